// Goes through the changes in a terminal, with a key for each decision.
import { createPrompt, useKeypress, useState } from "@inquirer/core";
import { changeText } from "../report/changes/alike-failures.js";
import { paintDiff, wrapped } from "../report/frame.js";
import { heading, type Style } from "../report/terminal/style.js";
import { indented, oneLine, plural } from "../report/text.js";
import type { Change } from "../tools/review/changes.js";
import { asked, HIDE_CURSOR, keyLine } from "./key-line.js";

/** The lines of the screen that are not the example's. */
const OTHER_LINES = 10;

interface Place {
  /** Whether each change that has been decided on is accepted, in the order of the changes. */
  decisions: boolean[];
  /** The index of the case that shows the change. */
  example: number;
  /** How often the next page of a long example has been asked for. */
  turns?: number;
}

function changeScreen(changes: Change[], { decisions, example, turns = 0 }: Place, { palette }: Style): string {
  const change = changes[decisions.length] as Change;
  const shown = change.cases[example] as Change["cases"][number];
  const { columns, rows } = process.stdout;
  const lines = wrapped(paintDiff(shown.example(), palette, true).replaceAll("\t", "    "), (columns || 80) - 2).split(
    "\n",
  );
  const room = Math.max(4, (rows || 24) - OTHER_LINES);
  const pages = Math.ceil(lines.length / room);
  const page = turns % pages;
  const diff = lines.slice(page * room, (page + 1) * room);
  if (pages > 1) diff.push(palette.yellow(`page ${page + 1} of ${pages}; Space shows the next`));
  return [
    `${palette.bold(`Change ${decisions.length + 1} of ${changes.length}`)}, in ${plural(change.cases.length, "case")}  ${palette.dim(change.id)}`,
    `  ${palette.cyan(oneLine(changeText(change, Math.floor((columns || 80) / 2) - 4)))}`,
    `  ${heading(shown, palette)}  ${palette.dim(`(case ${example + 1} of ${change.cases.length})`)}\n${indented(diff.join("\n"), "  ")}`,
    keyLine({ a: "accept", r: "reject", "n p": "next, previous case", b: "back", q: "finish" }, palette),
  ].join("\n\n");
}

function lastScreen(changes: Change[], { decisions }: Place, { palette }: Style): string {
  const accepted = decisions.filter(Boolean).length;
  const keys = { Enter: accepted > 0 ? "write" : "leave", b: "back", "Ctrl-C": "write nothing" };
  return `${accepted} of ${plural(changes.length, "change")} accepted.\n\n${keyLine(keys, palette)}`;
}

const ask = createPrompt<boolean[], { changes: Change[]; style: Style }>(({ changes, style }, done) => {
  const [place, setPlace] = useState<Place>({ decisions: [], example: 0 });
  const { decisions, example } = place;
  const count = changes[decisions.length]?.cases.length;
  useKeypress(({ name, ctrl }, readline) => {
    readline.clearLine(0);
    if (ctrl) return;
    if (name === "b" || name === "up") setPlace({ decisions: decisions.slice(0, -1), example: 0 });
    else if (name === "q" || (count === undefined && name === "return")) done(decisions);
    else if (count === undefined) return;
    else if (name === "a" || name === "r") setPlace({ decisions: [...decisions, name === "a"], example: 0 });
    else if (name === "space") setPlace({ ...place, turns: (place.turns ?? 0) + 1 });
    else if (name === "n" || name === "right") setPlace({ decisions, example: (example + 1) % count });
    else if (name === "p" || name === "left") setPlace({ decisions, example: (example + count - 1) % count });
  });
  return (count === undefined ? lastScreen : changeScreen)(changes, place, style) + HIDE_CURSOR;
});

/** The ids that are accepted. Rejects on Ctrl-C. */
export async function chooseByKeys(changes: Change[], style: Style, signal: AbortSignal): Promise<string[]> {
  const decisions = await asked(ask({ changes, style }, { signal, clearPromptOnDone: true }));
  return changes.filter((_, index) => decisions[index]).map(({ id }) => id);
}
