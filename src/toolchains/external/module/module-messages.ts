import type { Counted } from "../../../support/counts.js";
import type { ThrownError } from "../../../verdict/evidence.js";
import type { CompileInput } from "../language/compiler-entry.js";

/** With `preparesFor`, an extension, our own module only loads what such a case would need. */
export type ModuleRequest = CompileInput & { preparesFor?: string };

export type ModuleReply =
  /** A file of the compiler's own. */
  | { kind: "loaded"; file: string /** What it has become, if it is TypeScript. */; code?: string }
  | { kind: "ready" }
  | { kind: "result"; value: unknown; counts?: Counted[] }
  | { kind: "threw"; summary: string; stack: string; thrown?: ThrownError };
