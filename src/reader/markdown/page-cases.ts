// Which case each block and comment of a page belongs to.

import type { CaseLine, Complain, Line } from "../../suite/syntax.js";
import { isSetting } from "../settings.js";
import type { PageLine } from "./page.js";
import type { Passage } from "./passages.js";

export interface ReadPassage extends Passage {
  /** `macros` has the names that are taken above it, and gets those that it defines. */
  read(macros: Set<string>): Line[];
}

function isBlank(line: Line): boolean {
  return line.kind === "code" && line.at === line.end;
}

function setsUp(line: Line): boolean {
  return isSetting(line) || line.kind === "comment" || isBlank(line);
}

function headText({ expect, title, noLocation, skip, bug }: CaseLine): string {
  const quoted = title !== null && `"${title.replace(/["\\]/g, "\\$&")}"`;
  const words = [
    expect.toUpperCase(),
    quoted,
    noLocation && "no-location",
    skip && "skip",
    bug && "bug",
    bug?.reference,
  ];
  return `/// ${words.filter(Boolean).join(" ")}`;
}

/** Sorts the passages into the page's own suite and those that stand in blocks. */
export class PageCases {
  readonly lines: PageLine[] = [];
  readonly suites: Line[][] = [];
  /** Where the last block or comment of each case ends, by the place of its first line. */
  readonly ends = new Map<number, number>();
  /** Settings for the next case. */
  #waiting: Line[] = [];
  /** Those of the page itself. A suite in a block has its own. */
  readonly #macros = new Set<string>();
  #open: CaseLine | undefined;
  /** The open case began in a comment, and has no block yet. */
  #awaitsBlock: { hasCode: boolean } | undefined;

  constructor(
    passages: ReadPassage[],
    private readonly complain: Complain,
  ) {
    for (const [index, passage] of passages.entries()) {
      if (passage.kind === "comment") {
        const isShown = ({ kind }: Passage): boolean => kind !== "comment";
        this.#readComment(passage, passages[index - 1], passages.slice(index + 1).find(isShown));
      } else if (passage.kind === "other") this.#giveUpWaiting();
      else if (passage.kind !== "prose") this.#readBlock(passage);
    }
    this.#giveUpWaiting();
    this.#dropSettings();
  }

  #readComment(comment: ReadPassage, previous: Passage | undefined, next: Passage | undefined): void {
    const lines = comment.read(this.#macros);
    const first = lines.find((line) => !setsUp(line));
    const precedesBlock = next?.kind === "code";
    const staysHere = first
      ? first.kind !== "case"
      : this.#awaitsBlock || (!precedesBlock && (!this.#open || previous?.kind === "code"));
    const leading = staysHere ? 0 : first ? lines.indexOf(first) : lines.length;
    this.#waiting.push(...lines.slice(0, leading).filter((line) => !isBlank(line)));
    for (const line of lines.slice(leading)) {
      if (line.kind === "case") {
        this.#giveUpWaiting();
        this.#start({ ...line, title: line.title ?? comment.heading });
        this.#awaitsBlock = { hasCode: false };
        continue;
      }
      this.#add(line, comment);
      if (this.#awaitsBlock && !setsUp(line)) this.#awaitsBlock.hasCode ||= line.kind === "code" || line.kind === "use";
    }
  }

  #readBlock(block: ReadPassage): void {
    const { start: at, heading: title } = block;
    const lines = block.read(new Set());
    const isSuite = block.kind === "suite" || (lines.find((line) => !isBlank(line))?.kind ?? "code") !== "code";
    if (isSuite && !this.#awaitsBlock) {
      this.#dropSettings();
      this.suites.push(lines);
      this.#add({ kind: "global", start: at, at, end: at, keywordAt: at, stray: null, implied: "/// GLOBAL" }, block);
      return;
    }
    const place = { start: at, at, end: at, keywordAt: at, stray: null };
    if (this.#awaitsBlock) this.lines.push({ ...place, kind: "toplevel", implied: "" });
    else this.#start({ ...place, kind: "case", expect: "pass", title, skip: false, noLocation: false, bug: null });
    const inner = this.#awaitsBlock && isSuite && lines.find(({ kind }) => kind === "case");
    if (inner && !this.#open?.skip)
      this.complain(inner.at, "This block has cases of its own, so a comment above it can only skip it.");
    this.#awaitsBlock = undefined;
    if (this.#open) this.ends.set(this.#open.at, block.end);
    // A block that is skipped may be anything but a suite.
    if (this.#open?.skip) return;
    for (const line of block.read(this.#macros)) this.#add(line, block);
  }

  #start(given: CaseLine): void {
    const { start, at } = this.#waiting[0] ?? given;
    const head = { ...given, start, at };
    this.#open = head;
    this.ends.set(at, given.end);
    this.lines.push({ ...head, implied: headText(head) }, ...this.#waiting.splice(0));
    this.lines.push({ kind: "toplevel", start, at, end: at, keywordAt: at, stray: null, implied: "/// TOPLEVEL" });
  }

  #add(line: PageLine, { end }: Passage): void {
    if (line.kind === "global" || line.kind === "macro" || line.kind === "case") {
      this.#giveUpWaiting();
      this.#dropSettings();
      this.#open = line.kind === "case" ? line : undefined;
    }
    this.lines.push(line);
    if (this.#open) this.ends.set(this.#open.at, end);
  }

  /** Otherwise a FAIL that was meant for a block in another language would go to some later block. */
  #giveUpWaiting(): void {
    if (this.#open && !this.#open.skip && this.#awaitsBlock?.hasCode === false)
      this.complain(this.#open.keywordAt, "This case has no code: no ts, typescript or tsx block follows it.");
    this.#awaitsBlock = undefined;
  }

  #dropSettings(): void {
    const [first] = this.#waiting.splice(0).filter(({ kind }) => kind !== "comment");
    if (first)
      this.complain(
        first.at,
        "No block follows that this setting could hold for. For all later ones, put it under GLOBAL.",
      );
  }
}
