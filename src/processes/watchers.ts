// A debugger and V8's counters, in a process that runs a user's transformer or compiler module.

import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Counted, CountedScript } from "../support/counts.js";
import { fileOfScript, startCounting } from "../support/counts.js";
import { isInNodeModules, isInside } from "../support/paths.js";
import type { Inspection } from "./debugging.js";
import { waitForDebugger } from "./debugging.js";

export interface WatcherSetup {
  coverage: boolean;
  inspection: Inspection | undefined;
}

/** The text of a file as it ran, with its source map inline. Undefined if that is the file itself. */
type CodeOf = (file: string) => string | undefined;

export interface Watchers {
  /** Only the first call of each does anything. */
  startCounting(): void;
  waitForDebugger(): void;
  /** The counts since the last call, but for packages and our own code. */
  takeCounts?(codeOf?: CodeOf): Counted[];
}

export function watchersArgument({ coverage, inspection }: WatcherSetup): string {
  return JSON.stringify({ coverage, port: inspection?.port });
}

export function watchersFrom(argument: string | undefined): Watchers {
  const { coverage, port }: { coverage?: boolean; port?: number } = JSON.parse(argument ?? "{}");
  const ours = path.dirname(fileURLToPath(import.meta.url));
  let take: (() => CountedScript[]) | undefined;
  let hasWaited = false;
  const takeCounts: Watchers["takeCounts"] = (codeOf) =>
    (take?.() ?? []).flatMap((script) => {
      const file = fileOfScript(script);
      return !file || isInNodeModules(file) || isInside(ours, file)
        ? []
        : { file, text: codeOf?.(path.normalize(file)), functions: script.functions };
    });
  return {
    startCounting() {
      if (coverage) take ??= startCounting();
    },
    waitForDebugger() {
      if (port !== undefined && !hasWaited) waitForDebugger(port);
      hasWaited = true;
    },
    takeCounts: coverage ? takeCounts : undefined,
  };
}
