import type * as Native from "typescript/async";

/** So many recent snapshots stay, besides the open one, the largest, and the first, which holds the standard library. */
const MOST_RECENT = 2;
/** Checkers that have worked for this long may hold hundreds of megabytes, and parsing again is cheap beside that. */
const HEAVY_MS = 500;

export interface Kept {
  snapshot: Native.Snapshot;
  /** How many files on disk the snapshot's program has. */
  size: number;
  /** How long the snapshot's checkers have worked. */
  workedMs: number;
}

/** A live snapshot keeps its parsed files for the next, but also all that its checkers have made. */
export class KeptSnapshots {
  #all: Kept[] = [];

  add(snapshot: Native.Snapshot): Kept {
    const kept = { snapshot, size: 0, workedMs: 0 };
    this.#all.push(kept);
    return kept;
  }

  /** Releases those that are not worth their memory. Of the light ones the largest stays: it holds the project's files. */
  releaseBefore(open: Kept): void {
    const earlier = this.#all.slice(1, this.#all.indexOf(open));
    const light = earlier.filter(({ workedMs }) => workedMs < HEAVY_MS);
    const largest = light.findLast((kept) => light.every(({ size }) => size <= kept.size));
    const staying = [largest, ...light.filter((kept) => kept !== largest).slice(-MOST_RECENT)];
    const released = earlier.filter((kept) => !staying.includes(kept));
    for (const { snapshot } of released) void snapshot.dispose().catch(() => {});
    this.#all = this.#all.filter((kept) => !released.includes(kept));
  }
}
