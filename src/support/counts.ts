// V8's counters for the code that has run.

import path from "node:path";
import { fileURLToPath } from "node:url";
import { remember } from "./collections.js";
import { slashed } from "./paths.js";
import { Source } from "./source.js";

export interface CountedRange {
  startOffset: number;
  endOffset: number;
  count: number;
}

export interface CountedFunction {
  functionName: string;
  isBlockCoverage: boolean;
  ranges: CountedRange[];
}

export interface CountedScript {
  url: string;
  functions: CountedFunction[];
}

/** The counts of one module, at offsets into `text`. Without one, it was loaded from disk as it is. */
export interface Counted {
  file: string;
  text?: string;
  map?(): string | undefined;
  functions: CountedFunction[];
}

/** Starts counting in this process. Each call of the result takes what has run since the last. */
export function startCounting(): () => CountedScript[] {
  const session = new (process.getBuiltinModule("node:inspector").Session)();
  session.connect();
  session.post("Profiler.enable");
  session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
  return () => {
    let scripts: CountedScript[] = [];
    // Within one thread, the answer comes at once.
    session.post("Profiler.takePreciseCoverage", (_error, taken) => {
      scripts = taken.result;
    });
    return scripts;
  };
}

/** The path of a script that is a file, with forward slashes. */
export function fileOfScript({ url }: CountedScript): string | undefined {
  return url.startsWith("file:") ? slashed(fileURLToPath(url)) : path.isAbsolute(url) ? slashed(url) : undefined;
}

/**
 * From the offsets of a text as it ran to those of the text that it was made from. They have the same lines, but for
 * `linesAbove` and any at the end. Within an edited line, what follows the last edit counts from the line's end.
 */
export function aligner(
  ran: string,
  original: string,
  linesAbove = 0,
): (functions: CountedFunction[]) => CountedFunction[] {
  const [from, to] = [new Source(ran), new Source(original)];
  const align = (offset: number): number => {
    const { line, column } = from.position(offset);
    if (line <= linesAbove) return 0;
    const [edited, plain] = [from.lineText(line), to.lineText(line - linesAbove)];
    const isBeforeEdits = plain.startsWith(edited.slice(0, column - 1));
    const moved = isBeforeEdits ? column - 1 : Math.max(0, plain.length - edited.length + column - 1);
    return Math.min(original.length, to.lineStart(line - linesAbove) + moved);
  };
  const known = new Map<number, number>();
  const at = (offset: number): number => remember(known, offset, () => align(offset));
  return (functions) =>
    functions.map((counted) => ({
      ...counted,
      ranges: counted.ranges.map(({ startOffset, endOffset, count }) => ({
        startOffset: at(startOffset),
        endOffset: at(endOffset),
        count,
      })),
    }));
}
