import type { TransformerConfig } from "../../../suite/model.js";
import type { Counted } from "../../../support/counts.js";
import type { Located, WrongType } from "../../../verdict/evidence.js";
import type { Job, Origin, Setup } from "../../seam/toolchain.js";
import { type Assembly, filesOf } from "../assemble/assembly.js";
import type { Linkable } from "../assemble/link.js";
import type { Output, RawDiagnostic } from "../engine/engine.js";
import type { Overlay } from "../project/program-opener.js";
import type { Project, Reach } from "../project/project.js";

export interface TypeScriptSetup extends Setup {
  /** Undefined if the case is not checked. */
  project: Project | undefined;
  transformers: TransformerConfig[];
  /** What a saved case needs to be checked as this one was. */
  origin: Origin;
}

export type TypeScriptJob = Job<TypeScriptSetup>;

/** One case, ready to compile. */
export interface Unit extends Linkable {
  assembly: Assembly;
  project: Project;
  reach: Reach;
  transformers: TransformerConfig[];
  emit: "never" | "if-clean" | "always";
  /** Equal for units whose programs have the same globals; undefined if it has globals of its own. */
  globalsKey: string | undefined;
  /** Its FILEs may change how the project's imports resolve. */
  shadows: boolean;
  /** Take no short cut. */
  plain: boolean;
  strict: boolean;
  /** The sources are checked in its own program, since its transformers may change their errors. */
  checksSources: boolean;
}

/** What a program has said of a unit's own files. */
export interface Compilation {
  raw: RawDiagnostic[];
  diagnostics: Located[];
  mistakes: WrongType[];
  doubt: string | undefined;
  outputs: Output[];
  /** Whether other cases were in the program. */
  shared: boolean;
  /** The files that the transformers were loaded from. */
  loaded: string[];
  ambient: string;
  /** What the compiler and the transformers printed. */
  log: string;
  /** What the transformers' own code has done, for coverage. */
  counts: Counted[] | undefined;
  durationMs: number;
}

/** What the units lay over the project. They have the same options. */
export function overlayOf(units: Pick<Unit, "assembly" | "project" | "shadows">[]): Overlay {
  const files: Record<string, string> = {};
  for (const { assembly } of units) for (const { path, mapped } of filesOf(assembly)) files[path] = mapped.text;
  const [first] = units;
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
