import type { Readable } from "node:stream";
import { withoutDebuggerLines } from "./debugging.js";

const KEPT = 16_384;

/** Keeps the start of what a compiler's process prints. Each call of the result takes what has come since the last. */
export function collectLog(...streams: (Readable | null)[]): () => string {
  let log = "";
  for (const stream of streams) {
    stream?.setEncoding("utf8").on("data", (chunk: string) => {
      if (log.length < KEPT) log = (log + chunk).slice(0, KEPT);
    });
  }
  return () => {
    const taken = withoutDebuggerLines(log);
    log = "";
    return taken;
  };
}
