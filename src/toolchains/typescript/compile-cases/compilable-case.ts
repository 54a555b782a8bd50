import type { TransformerConfig } from "../../../suite/model.js";
import type { Counted } from "../../../support/counts.js";
import type { CompilerFailure, Located, WrongType } from "../../../verdict/evidence.js";
import { type Assembly, filesOf } from "../assemble/assembly.js";
import type { Linkable } from "../assemble/link.js";
import type { View } from "../check-sources/project-sources.js";
import type { EmitRule } from "../config/compiler-options.js";
import type { Output, RawDiagnostic } from "../engine/engine.js";
import type { Reach } from "../follow-imports/import-explorer.js";
import type { Overlay } from "../open-program/program-opener.js";
import type { Project } from "../project/project.js";
import type { TypeScriptTask } from "../set-up/typescript-setup.js";

/** A case that has been parsed, assembled and had its imports followed. Nothing changes it afterwards. */
export interface CompilableCase extends Linkable {
  readonly task: TypeScriptTask;
  /** Why the case cannot be compiled, if parsing it or following its imports has failed. */
  readonly failure: CompilerFailure | undefined;
  readonly assembly: Assembly;
  /** Gives the assembly in which each package imports all that it can see. */
  withAllNames(): Assembly;
  readonly view: View;
  /** Whether the project declares types that the case can use without importing them. */
  readonly hasGlobals: boolean;
  readonly project: Project;
  readonly reach: Reach;
  readonly transformers: TransformerConfig[];
  /** When the case needs what is emitted: for a run, or for an expectation. */
  readonly needsOutput: EmitRule;
  /** The time limit for compiling the case. */
  readonly timeoutMs: number;
  /** The key is equal for cases whose programs have the same globals, and undefined for a case with globals of its own. */
  readonly globalsKey: string | undefined;
  /** Whether the case's FILEs may change how the project's imports resolve. */
  readonly shadows: boolean;
  readonly noShortCuts: boolean;
  readonly strict: boolean;
  /** Whether the sources are checked in the case's own program, since its transformers may change their errors. */
  readonly checksSources: boolean;
  /** Whether the case was one of several in a step that crashed or took too long, and so gets a step of its own. */
  readonly isSuspect?: boolean;
}

/** Cases that are compiled in one program. */
export type Group = [CompilableCase, ...CompilableCase[]];

/** What a program has said of a case's own files. */
export interface ProgramResult {
  raw: RawDiagnostic[];
  diagnostics: Located[];
  mistakes: WrongType[];
  doubt: string | undefined;
  outputs: Output[];
  /** Whether other cases were in the program. */
  shared: boolean;
  /** Whether a neighbour may have taken an error from the case, by getting it first. */
  isSpoiled: boolean;
  /** The files that the transformers were loaded from. */
  loaded: string[];
  ambient: string;
  /** What the compiler and the transformers printed. */
  log: string;
  /** What the transformers' own code has done, for coverage. */
  counts: Counted[] | undefined;
  /** The case's share of the program's time, and the longest step up to its own. */
  durationMs: number;
  mostMs: number;
}

/** What the cases lay over the project. They have the same options. */
export function overlayOf(cases: Pick<CompilableCase, "assembly" | "project" | "shadows">[]): Overlay {
  const files: Record<string, string> = {};
  for (const { assembly } of cases) for (const { path, mapped } of filesOf(assembly)) files[path] = mapped.text;
  const [first] = cases;
  if (!first) return { files, hidden: [], options: {}, shadows: false };
  const { assembly, project, shadows } = first;
  const implied = Object.entries(assembly.impliedOptions).filter(
    ([name]) => project.options.values[name] === undefined,
  );
  const hasFiles = assembly.files.some(({ role }) => role === "file");
  return {
    files,
    hidden: assembly.hidden,
    options: { ...Object.fromEntries(implied), ...assembly.requiredOptions },
    shadows,
    hasFiles,
  };
}
