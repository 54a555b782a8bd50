import type { Children } from "../../../processes/children.js";
import type { Inspection } from "../../../processes/debugging.js";
import type { Case } from "../../../suite/model.js";
import type { Scratch } from "../../../support/scratch.js";
import type { CompilerFailure } from "../../../verdict/evidence.js";
import type { Compiled, PlacedSuite, Task } from "../../seam/toolchain.js";
import type { Preparation } from "./preparation.js";
import type { SourceFile } from "./source-files.js";

export interface DriverSetup {
  children: Children;
  cwd: string;
  jobs: number;
  timeoutMs: number;
  scratch: Scratch;
  coverage: boolean;
  inspection: Inspection | undefined;
}

export interface Driven
  extends Pick<
    Compiled,
    | "failure"
    | "diagnostics"
    | "emitted"
    | "allEmitted"
    | "repairs"
    | "runnable"
    | "dependencies"
    | "log"
    | "counts"
    | "doubt"
    | "durationMs"
    | "release"
  > {
  mapStack?: Compiled["mapStack"];
  /** What a saved folder holds besides the sources. */
  saved: Map<string, string>;
  /**
   * Compiles the case in a fresh process, alone or after the others. It is present if the case's process had compiled
   * others before.
   */
  afresh?(withNeighbours: boolean): Promise<Driven>;
}

/** A driver calls this for a case that Node is to run. */
export type Prepare = () => Promise<Preparation | CompilerFailure>;

/** One way to call another compiler: as a command, or as a module. */
export interface Driver {
  /** The files that it is made of, as far as they are known before any case. */
  readonly inputs: string[];
  /** Why the compiler cannot be used at all. */
  obstacle(): Promise<string | undefined>;
  /** Says why the driver cannot be used with the case's settings. */
  objectionTo?(file: PlacedSuite, testCase: Case): Promise<string | undefined>;
  /** What the case asks for that this driver cannot check. */
  refusals(task: Task): { at: number; message: string }[];
  compile(task: Task, files: SourceFile[], prepare: Prepare): Promise<Driven>;
  /** Ends the processes that have compiled something. */
  renew?(): void;
}

export function optionWords({ settings }: Case): string[] {
  return settings.options.flatMap(({ words }) => words);
}
