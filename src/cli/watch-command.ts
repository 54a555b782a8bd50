import { oneLine } from "../report/text.js";
import type { CheckOptions } from "../run/check-options.js";
import type { Tool } from "../tools/hooks/tool.js";
import { type Watcher, watch } from "../tools/watch/watch.js";
import { isTerminal } from "./progress-line.js";
import { complain, print, type Reporting, terminalStyle } from "./reporting.js";

/** Clears the screen and what has scrolled off it, so that no old failure is taken for a new one. */
const CLEAR_SCREEN = "\x1b[2J\x1b[3J\x1b[H";

export async function watchCommand(
  options: CheckOptions,
  reporting: Reporting,
  tools: Tool[],
  signal: AbortSignal,
): Promise<void> {
  const { emit, files, isPretty } = reporting;
  const say = (text: string): void => print(isPretty ? process.stdout : process.stderr, text);
  const hasScreen = isPretty && isTerminal(process.stdout);
  const watcher: Watcher = {
    emit,
    files,
    tools,
    say,
    complain,
    begin: (why) => say(hasScreen ? `${CLEAR_SCREEN}${why && `${oneLine(why)}\n`}` : why && `\n${oneLine(why)}\n`),
    // Without keys, only a change or Ctrl-C ends the waiting.
    nextOrder: () => new Promise(() => say("\nWatching for changes. Press Ctrl-C to stop.\n")),
    review: async (...given) => void (await (await import("./review-command.js")).reviewOn(...given, {}, signal)),
  };
  if (hasScreen && process.stdin.isTTY) {
    const [{ orderByKeys }, style] = [await import("./watch-keys.js"), await terminalStyle()];
    watcher.nextOrder = (filter, stop) => orderByKeys(filter, style, stop);
  }
  await watch(options, watcher, signal);
}
