// The line at the bottom of `--watch`, and its keys.
import { createPrompt, useKeypress } from "@inquirer/core";
import input from "@inquirer/input";
import type { Style } from "../report/terminal/style.js";
import { oneLine } from "../report/text.js";
import { parseFilter } from "../run/check-options.js";
import { messageOf } from "../support/errors.js";
import type { Order } from "../tools/watch/watch.js";
import { asked, HIDE_CURSOR, keyLine } from "./key-line.js";

const KEYS = { a: "all", f: "failed", t: "filter", r: "review", q: "quit" } as const;
const MEANINGS = { a: "run all", f: "run what failed", t: "filter by title", r: "review", q: "quit" };

const askKey = createPrompt<Order["kind"], { text: string }>(({ text }, done) => {
  useKeypress(({ name, ctrl }, readline) => {
    readline.clearLine(0);
    if (!ctrl && Object.hasOwn(KEYS, name)) done(KEYS[name as keyof typeof KEYS]);
  });
  return text + HIDE_CURSOR;
});

function validate(text: string): true | string {
  try {
    return parseFilter(text) && true;
  } catch (error) {
    return messageOf(error);
  }
}

/** `stop` takes the line away, since a file has changed. It does not interrupt whoever is typing a filter. */
export async function orderByKeys(filter: RegExp | undefined, { palette }: Style, stop: AbortSignal): Promise<Order> {
  const only = filter ? ` Only titles that match ${oneLine(String(filter))} are checked.` : "";
  const text = `\nWatching for changes.${only}\n${keyLine(MEANINGS, palette)}`;
  const kind = await asked(askKey({ text }, { signal: stop, clearPromptOnDone: true }));
  if (kind !== "filter") return { kind };
  const typed = asked(input({ message: "Title pattern (empty for all):", validate }));
  return { kind, filter: typed.then((pattern) => (pattern === "" ? undefined : parseFilter(pattern))) };
}
