// A context is made in V8's old space, so all that a case leaves behind looks alive to a scavenge, which copies it
// twice. A full collection between two cases frees it where it lies, and costs only what the process keeps.
import v8 from "node:v8";
import vm from "node:vm";

/** Well within the young space that context-queue.ts asks for, so that no scavenge comes first. */
const MOST_GARBAGE_BYTES = 40 * 1024 * 1024;
/** A process that keeps more is better off with scavenges. */
const MOST_KEPT_BYTES = 64 * 1024 * 1024;

// Only for a moment, or each context would have a global `gc`.
v8.setFlagsFromString("--expose-gc");
const collect: () => void = vm.runInNewContext("gc");
v8.setFlagsFromString("--no-expose-gc");

let keptBytes = 0;

const usedBytes = (): number => v8.getHeapStatistics().used_heap_size;

export function collectBetweenCases(): void {
  if (keptBytes > MOST_KEPT_BYTES || usedBytes() - keptBytes < MOST_GARBAGE_BYTES) return;
  collect();
  keptBytes = usedBytes();
}
