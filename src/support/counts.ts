// V8's counters for the code that has run.

import path from "node:path";
import { fileURLToPath } from "node:url";
import { slashed } from "./paths.js";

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
