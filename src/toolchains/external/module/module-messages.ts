export type ModuleReply =
  /** A file of the compiler's own. */
  | { kind: "loaded"; file: string }
  | { kind: "ready" }
  | { kind: "result"; value: unknown }
  | { kind: "threw"; summary: string; stack: string };
