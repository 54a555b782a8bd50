// Which case each block and comment of a page belongs to.

import { inQuotes } from "../../suite/quoted-text.js";
import type { CaseLine, Complain, Line } from "../../suite/syntax.js";
import { isSetting } from "../settings.js";
import type { PageLine } from "./page.js";
import type { Passage } from "./passages.js";

export interface ReadPassage extends Passage {
  /** Reads the passage. `macros` has the names that are taken above it, and gets those that it defines. */
  read(macros: Set<string>): Line[];
}

function isBlank(line: Line): boolean {
  return line.kind === "code" && line.at === line.end;
}

function setsUp(line: Line): boolean {
  return isSetting(line) || line.kind === "comment" || isBlank(line);
}

function opensPart({ kind }: Line): boolean {
  return kind === "global" || kind === "macro" || kind === "case";
}

function headText({ expect, title, noLocation, skip, bug }: CaseLine): string {
  const quoted = title !== null && inQuotes(title);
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
  /** The block of each case that has one, by the same key. */
  readonly blocks = new Map<number, Passage>();
  /** Where the directives stand that were passed over with a block that `--examples` would not read either. */
  readonly passedOver: number[] = [];
  /** Settings for the next case. */
  #waiting: Line[] = [];
  /** Those of the page itself. A suite in a block has its own. */
  readonly #macros = new Set<string>();
  #open: CaseLine | undefined;
  /** The open case began in a comment, and has no block yet. */
  #awaitsBlock: { hasCode: boolean; firstLine: number } | undefined;
  /** The block that is passed over, for as long as what follows belongs to it. */
  #foreign: Passage | undefined;
  /** No paragraph and no case has come yet. */
  #isAtTop = true;

  constructor(
    passages: ReadPassage[],
    private readonly complain: Complain,
  ) {
    let shown = 0;
    for (const [index, passage] of passages.entries()) {
      while (shown <= index || passages[shown]?.kind === "comment") shown++;
      if (passage.kind === "comment") this.#readComment(passage, passages[index - 1], passages[shown]);
      else if (passage.kind === "heading") this.#giveUpWaiting();
      else if (passage.kind === "prose") this.#isAtTop = false;
      else if (passage.kind === "foreign") this.#passOver(passage);
      else this.#readBlock(passage);
    }
    this.#giveUpWaiting();
    this.#dropSettings();
  }

  /** Whether a comment of settings alone goes to what is open, and not to the next block. */
  #keepsSettings(previous: Passage | undefined, next: Passage | undefined): boolean {
    if (this.#awaitsBlock) return true;
    if (next?.extension) return false;
    if (previous?.kind === "code" && this.#open) return true;
    return next?.kind !== "foreign" && (previous?.kind === "foreign" || (this.#isAtTop && !this.#open));
  }

  #passOver(block: Passage): void {
    const awaiting = this.#awaitsBlock?.hasCode === false ? this.lines.splice(this.#awaitsBlock.firstLine) : [];
    if (awaiting.length > 0) this.#open = undefined;
    this.#awaitsBlock = undefined;
    this.#foreign = block;
    for (const line of [...this.#waiting.splice(0), ...awaiting]) this.#drop(line);
  }

  #drop({ kind, at }: Line): void {
    if (!this.#foreign?.extension && (kind === "case" || kind === "expectation")) this.passedOver.push(at);
  }

  #readComment(comment: ReadPassage, previous: Passage | undefined, next: Passage | undefined): void {
    const lines = comment.read(this.#macros);
    const first = lines.find((line) => !setsUp(line));
    const staysHere = first ? first.kind !== "case" : this.#keepsSettings(previous, next);
    const isForPage = first ? opensPart(first) : this.#isAtTop && previous?.kind !== "foreign";
    if (isForPage) this.#foreign = undefined;
    const leading = staysHere ? 0 : first ? lines.indexOf(first) : lines.length;
    this.#waiting.push(...lines.slice(0, leading).filter((line) => !isBlank(line)));
    for (const line of lines.slice(leading)) {
      if (line.kind === "case") {
        this.#giveUpWaiting();
        const firstLine = this.lines.length;
        this.#start({ ...line, title: line.title ?? comment.heading });
        this.#awaitsBlock = { hasCode: false, firstLine };
        continue;
      }
      if (this.#foreign && !opensPart(line)) {
        this.#drop(line);
        continue;
      }
      this.#add(line, comment);
      if (this.#awaitsBlock && !setsUp(line)) this.#awaitsBlock.hasCode ||= line.kind === "code" || line.kind === "use";
    }
  }

  #readBlock(block: ReadPassage): void {
    const { start: at, heading: title } = block;
    const lines = block.read(new Set());
    this.#isAtTop = false;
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
    if (this.#open && block.kind === "code") this.blocks.set(this.#open.at, block);
    // A block that is skipped may be anything but a suite.
    if (this.#open?.skip) return;
    for (const line of block.read(this.#macros)) this.#add(line, block);
  }

  #start(given: CaseLine): void {
    const { start, at } = this.#waiting[0] ?? given;
    const head = { ...given, start, at };
    this.#open = head;
    this.#foreign = undefined;
    this.ends.set(at, given.end);
    this.lines.push({ ...head, implied: headText(head) }, ...this.#waiting.splice(0));
    this.lines.push({ kind: "toplevel", start, at, end: at, keywordAt: at, stray: null, implied: "/// TOPLEVEL" });
  }

  #add(line: PageLine, { end }: Passage): void {
    if (opensPart(line)) {
      this.#foreign = undefined;
      this.#giveUpWaiting();
      this.#dropSettings();
      this.#open = line.kind === "case" ? line : undefined;
    }
    this.lines.push(line);
    if (this.#open) this.ends.set(this.#open.at, end);
  }

  /** Otherwise a FAIL that has lost its block would go to some later block. */
  #giveUpWaiting(): void {
    if (this.#open && !this.#open.skip && this.#awaitsBlock?.hasCode === false)
      this.complain(this.#open.keywordAt, "This case has no code: no block follows it.");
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
