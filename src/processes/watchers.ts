// A debugger and V8's counters, in a process that runs a user's transformer or compiler module.

import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Counted, CountedScript } from "../support/counts.js";
import { fileOfScript, startCounting } from "../support/counts.js";
import { isInNodeModules, isInside, slashed } from "../support/paths.js";
import type { Inspection } from "./debugging.js";
import { waitForDebugger } from "./debugging.js";
import { Tracer } from "./tracer.js";

export interface WatcherSetup {
  coverage: boolean;
  /** With this, the counts are traces for `fuzz`, which take in packages too. One is taken after so many programs. */
  programsPerTrace?: number;
  inspection: Inspection | undefined;
}

/** The text of a file as it ran, with its source map inline. Undefined if that is the file itself. */
type CodeOf = (file: string) => string | undefined;

export interface Watchers {
  /** Starts V8's counting. As with `waitForDebugger`, only the first call does anything. */
  startCounting(): void;
  waitForDebugger(): void;
  /** The counts since the last call, but for packages and our own code. */
  takeCounts?(codeOf?: CodeOf): Counted[];
}

export function watchersArgument({ coverage, programsPerTrace, inspection }: WatcherSetup): string {
  return JSON.stringify({ coverage, programsPerTrace, port: inspection?.port });
}

/** `host` is the file of the compiler that runs a transformer, which is no part of it. */
export function watchersFrom(argument: string | undefined, host = ""): Watchers {
  const { coverage, programsPerTrace, port }: Partial<WatcherSetup> & { port?: number } = JSON.parse(argument ?? "{}");
  const tracer = programsPerTrace ? new Tracer(programsPerTrace) : undefined;
  const ours = path.dirname(fileURLToPath(import.meta.url));
  let take: (() => CountedScript[]) | undefined;
  let hasWaited = false;
  const takeCounts: Watchers["takeCounts"] = (codeOf) =>
    (take && tracer?.isDue() !== false ? take() : []).flatMap((script) => {
      const file = fileOfScript(script);
      if (!file || isInside(ours, file) || file === slashed(host)) return [];
      if (tracer) return tracer.trace(file, script.functions);
      return isInNodeModules(file) ? [] : { file, text: codeOf?.(path.normalize(file)), functions: script.functions };
    });
  return {
    startCounting() {
      if (coverage || tracer) take ??= startCounting();
    },
    waitForDebugger() {
      if (port !== undefined && !hasWaited) waitForDebugger(port);
      hasWaited = true;
    },
    takeCounts: coverage || tracer ? takeCounts : undefined,
  };
}
