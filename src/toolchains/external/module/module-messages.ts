import type { Counted } from "../../../support/counts.js";

export type ModuleReply =
  /** A file of the compiler's own. */
  | { kind: "loaded"; file: string /** What it has become, if it is TypeScript. */; code?: string }
  | { kind: "ready" }
  | { kind: "result"; value: unknown; counts?: Counted[] }
  | { kind: "threw"; summary: string; stack: string };
