import type { Thrown } from "../../verdict/evidence.js";

/** What the process of a case tells the runner. */
export type ProcessReply =
  | { kind: "ready" | "settled" }
  | { kind: "loaded"; file: string }
  | { kind: "detached"; pid: number }
  | { kind: "exit"; message: string; stack: string }
  | Thrown;
