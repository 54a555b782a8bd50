// The text of the suite, for one choice of forms and without markers. The same choices give the same text.

import { indentOf } from "../../suite/expected-text.js";
import type { Range } from "../../suite/model.js";
import { inQuotes } from "../../suite/quoted-text.js";
import type { CaseLayout, Part } from "./layout.js";
import { holds } from "./original.js";
import type { FileReading, ToolImport } from "./reading.js";
import { type Form, type Line, type Refusal, type Site, sharedForm } from "./site.js";

/** A site in one case, or in GLOBAL. The range is the draft's. */
export interface Occurrence extends Range {
  key: string;
  site: Site;
  /** The forms that can stand in the occurrence's place. */
  forms: Form[];
  form: Form | undefined;
  /** Where the assertion itself starts, after the guards. */
  main: number;
}

export interface Draft {
  text: string;
  occurrences: Occurrence[];
  /** Where the first line of each case starts. */
  heads: number[];
  /** The guards that repeat an earlier one. Each has to be checked, since the form of that one may yet change. */
  repeats: Range[];
  refusals: Refusal[];
}

/** Which of its forms each occurrence takes, or why it is refused after all. */
export type Choices = Map<string, number | string>;

/** While the text is put together, `\0name\0` marks a place in it. No source file has a NUL. */
const mark = (name: string): string => `\0${name}\0`;

/** A TYPE HERE that does not hold fails any case. `--update` leaves this form alone, and reports show just its text. */
function failing({ reason }: Refusal): string {
  return `/* /// TYPE HERE SUBTYPE OF never */ ${JSON.stringify(`Not imported: ${reason}.`)};`;
}

function withoutBlankEnds(text: string): string {
  return text.replace(/^(\s*\n)/, "").trimEnd();
}

/** Starts with a character that would continue a statement which has no semicolon. */
const CONTINUES = /^((?:\s|\/\/[^\n]*\n|\0[^\0]*\0)*)((?:\/\*.*?\*\/\s*)?(?:[([`<+-]|\/[^/*]))/s;

/** Pieces of code that did not follow each other in the original. */
function closed(pieces: string[]): string[] {
  return pieces.map((piece, index) => {
    const isOpen = index > 0 && !/[;{](\s|\0[^\0]*\0)*$/.test(pieces[index - 1] ?? "");
    return isOpen ? piece.replace(CONTINUES, "$1;$2") : piece;
  });
}

function optionsOf({ options, types }: FileReading): string[] {
  return types.length > 0 ? [...options, `--types ${types}`] : options;
}

class Writer {
  readonly occurrences: Occurrence[] = [];
  readonly refusals: Refusal[] = [];
  /** What has been taken over as it is. */
  readonly #copied: Range[] = [];
  readonly #open = new Set<Site>();
  /** The keys of the guards so far. */
  readonly #guards = new Set<string>();
  /** What has been left out knowingly. */
  readonly #replaced: Range[] = [];
  /** What is written anew, in the order of the text. */
  readonly #rewritten: (ToolImport | Site)[];
  #place = { name: "global", runs: true, isShared: true };

  constructor(
    private readonly reading: FileReading,
    private readonly choices: Choices,
  ) {
    this.#rewritten = [...reading.imports, ...reading.sites].sort((a, b) => a.start - b.start);
  }

  write(): string {
    const options = optionsOf(this.reading);
    const { shared, cases, globals, imports, refusals } = this.reading;
    this.refusals.push(...refusals);
    const global = withoutBlankEnds(closed(shared.map(this.#copy)).join(""));
    const refused = this.refusals.slice();
    const noneRuns = cases.every(({ runs }) => !runs);
    const bodies = cases.map((each, index) => this.#case(each, index, noneRuns));
    const lost = this.#lostSites();
    this.refusals.push(...lost);
    refused.push(...lost);
    if (refused.length > 0)
      bodies.push(`${mark("head")}/// PASS "shared code"\n${refused.map((each) => `  ${failing(each)}`).join("\n")}`);
    const needed = new Set(
      globals.uses
        .filter(({ at }) => this.reading.runs && this.#copied.some((range) => holds(range, at)))
        .map(({ name }) => name),
    );
    const added = needed.size > 0 ? `import { ${[...needed].join(", ")} } from "${globals.from}";\n` : "";
    const settings = [options.length > 0 && `/// OPTIONS ${options.join(" ")}`, noneRuns && "/// NORUN"]
      .filter(Boolean)
      .join("\n");
    const helpers = [...new Set(this.occurrences.flatMap(({ form }) => form?.helpers ?? []))].join("\n");
    const declarations = [global, helpers].filter(Boolean).join("\n\n");
    let text = [settings, `/// GLOBAL\n${added}${declarations}`, ...bodies].filter(Boolean).join("\n\n");
    for (const [index, entry] of imports.entries()) {
      const kept = this.#pruned(entry, text);
      text = text.replace(new RegExp(`${mark(`import${index}`)}${kept ? "" : "[ \\t]*\\n?"}`), () => kept);
    }
    return `${text
      .replace(/^\/\/\/ GLOBAL\n\s*(?=\0head)/m, "")
      .replace(/^(\/\/\/ (GLOBAL|TOPLEVEL)\n)\n+/gm, "$1")
      .trimEnd()}\n`;
  }

  /** The assertions that stand where no part of the suite has copied them. */
  #lostSites(): Refusal[] {
    const written = new Set(this.occurrences.map(({ site }) => site));
    return this.reading.sites
      .filter((site) => site.weight !== 0 && !written.has(site))
      .filter(({ start }) => !this.#replaced.some((range) => holds(range, start)))
      .map(({ start, forms, obstacle }) => ({
        at: start,
        reason: (forms.length === 0 && obstacle) || "it has no translation in this place",
      }));
  }

  #case(
    { title, skip, excusesRefusals, runs, parts, isTopLevel, refusal, replaces }: CaseLayout,
    index: number,
    noneRuns: boolean,
  ): string {
    this.#place = { name: String(index), runs, isShared: false };
    if (this.reading.hasTests) this.#guards.clear();
    const before = this.refusals.length;
    if (refusal) this.refusals.push(refusal);
    if (replaces) this.#replaced.push(replaces);
    const body = closed(parts.map((part) => this.#part(part, isTopLevel ? "" : "  ")).filter(Boolean));
    if (skip || excusesRefusals) this.refusals.length = before;
    const indent = isTopLevel ? "" : "  ";
    const name = title === null ? "" : ` ${inQuotes(title.replace(/\s+/g, " "))}`;
    const lines = [
      `${mark("head")}/// PASS${name}${skip ? " skip" : ""}`,
      !runs && !noneRuns && `${indent}/// NORUN`,
      ...this.refusals.slice(before).map((each) => indent + failing(each)),
      isTopLevel && "/// TOPLEVEL",
      ...body,
    ];
    return lines.filter(Boolean).join("\n");
  }

  #part(part: Part, indent: string): string {
    const { text: source, templates } = this.reading;
    const pieces = [part].flat();
    const ranges = pieces.filter((piece) => typeof piece !== "string");
    const copied = pieces.map((piece) => (typeof piece === "string" ? piece : this.#copy(piece))).join("");
    const start = ranges[0]?.start ?? 0;
    // A piece starts within a line, whose indentation its later lines have.
    const margin =
      Array.isArray(part) && ranges[0] ? indentOf(source.slice(source.lastIndexOf("\n", start) + 1, start + 1)) : "";
    const text = withoutBlankEnds(margin + copied);
    if (templates.some((template) => ranges.some((range) => holds(range, template.start)))) return text;
    const lines = text.split("\n").filter((line) => line.trim() !== "");
    const depth = Math.min(...lines.map((line) => indentOf(line).length));
    return text.replace(/^.+$/gm, (line) => indent + line.slice(depth));
  }

  #pruned({ names, tail, isTypeOnly, start, end }: ToolImport, rest: string): string {
    // Types are written without being copied.
    const isUsed = (name: string, uses: number[]): boolean =>
      uses.some((at) => this.#copied.some((range) => holds(range, at))) ||
      (/^[A-Z]/.test(name) &&
        rest.split("\n").some((line) => line.includes("/// TYPE") && line.split(/[^\w$]+/).includes(name)));
    const kept = names.filter(({ name, uses }) => uses === "kept" || isUsed(name, uses));
    // That package refuses to be loaded outside Jest.
    if (/["']@jest\/globals["']/.test(tail) && kept.length === 1 && kept[0]?.text === "expect")
      return `import { expect }${tail.replace("@jest/globals", "expect")}`;
    if (kept.length === names.length) return this.reading.text.slice(start, end);
    const pad = /\{\s/.test(this.reading.text.slice(start, end)) ? " " : "";
    const named = kept.filter(({ isNamed }) => isNamed).map(({ text }) => text);
    const clause = [
      ...kept.filter(({ isNamed }) => !isNamed).map(({ text }) => text),
      ...(named.length > 0 ? [`{${pad}${named.join(", ")}${pad}}`] : []),
    ];
    return clause.length > 0 ? `import ${isTypeOnly ? "type " : ""}${clause.join(", ")}${tail}` : "";
  }

  readonly #copy = ({ start, end }: Range): string => {
    const { imports } = this.reading;
    let text = "";
    let from = start;
    for (const inner of this.#rewritten) {
      if (inner.start < from || inner.end > end || ("forms" in inner && this.#open.has(inner))) continue;
      text +=
        this.#raw(from, inner.start) + ("forms" in inner ? this.#site(inner) : mark(`import${imports.indexOf(inner)}`));
      from = inner.end;
    }
    return text + this.#raw(from, end);
  };

  #raw(start: number, end: number): string {
    this.#copied.push({ start, end });
    return this.reading.text.slice(start, end).replace(/^([ \t]*)(\\*\/\/\/(?!\/|[ \t]*(<|$)))/gm, "$1\\$2");
  }

  /** With `mayContinue`, the statement before them has no semicolon. */
  #lines(written: Line[], id: number, mayContinue: boolean): string[] {
    const main = written.findLastIndex((line) => typeof line !== "string") + 1;
    let isOpen = mayContinue;
    return written.map((line, index) => {
      const { text, key } = typeof line === "string" ? { text: line, key: undefined } : line;
      const isRepeat = key !== undefined && this.#guards.has(key);
      if (key !== undefined) this.#guards.add(key);
      const safe = isOpen && !text.startsWith("//") ? text.replace(CONTINUES, "$1;$2") : text;
      if (!isRepeat && !text.startsWith("// ")) isOpen = false;
      if (isRepeat) return mark("repeat") + safe + mark("repeated");
      return index === main ? mark(`main${id}`) + safe : safe;
    });
  }

  #site(site: Site): string {
    const { name, runs, isShared } = this.#place;
    const key = `${name}:${this.reading.sites.indexOf(site)}`;
    // A FAIL case is not run.
    const forms = site.forms.flatMap(
      (form) => (isShared ? sharedForm(form) : runs && form.expects ? undefined : form) ?? [],
    );
    const choice = this.choices.get(key) ?? 0;
    const form = typeof choice === "number" ? forms[choice] : undefined;
    const id = this.occurrences.push({ key, site, forms, form, start: 0, main: 0, end: 0 }) - 1;
    if (!form)
      this.refusals.push({
        at: site.start,
        reason: typeof choice === "string" ? choice : (site.obstacle ?? "it has no translation"),
      });
    this.#open.add(site);
    // As a remark, what is refused needs no import, which could fail all other cases.
    const isRemark = !form && site.stands !== "inline";
    const remark = (): string[] =>
      this.reading.text
        .slice(site.start, site.end)
        .split("\n")
        .map((line) => `// ${line.trim()}`);
    const written = form?.write(this.#copy) ?? (isRemark ? remark() : [this.#copy(site)]);
    this.#open.delete(site);
    if (isRemark || form?.counts === "nothing") this.#replaced.push(site);
    const mayContinue = site.stands === "statement" && site.followsOpen && form?.counts === "translated";
    const lines = this.#lines(written, id, Boolean(mayContinue));

    const { text } = this.reading;
    const before = text.slice(text.lastIndexOf("\n", site.start - 1) + 1, site.start);
    const indent = indentOf(before.replace(/\S.*/, "x"));
    const joined = (margin: string): string => `${mark(`start${id}`)}${lines.join(`\n${margin}`)}${mark(`end${id}`)}`;
    if (site.stands === "inline" || (form?.counts !== "translated" && !isRemark)) return joined(indent);
    if (site.stands === "expression") return `{\n${indent}  ${joined(`${indent}  `)}\n${indent}}`;
    const isLast = /^[ \t]*(\n|$|\/\/)/.test(text.slice(site.end, site.end + 200));
    return `${before.trim() === "" ? "" : `\n${indent}`}${joined(indent)}${isLast ? "" : `\n${indent}`}`;
  }
}

export function draftOf(reading: FileReading, choices: Choices): Draft {
  const writer = new Writer(reading, choices);
  const { occurrences, refusals } = writer;
  const draft: Draft = { text: "", occurrences, refusals, heads: [], repeats: [] };
  for (const [index, piece] of writer.write().split("\0").entries()) {
    const [, edge, id] = (index % 2 === 1 && /^(start|main|end)(\d+)$/.exec(piece)) || [];
    const occurrence = occurrences[Number(id)];
    if (index % 2 === 0) draft.text += piece;
    else if (occurrence) occurrence[edge as "start" | "main" | "end"] = draft.text.length;
    else if (piece === "repeat") draft.repeats.push({ start: draft.text.lastIndexOf("\n") + 1, end: 0 });
    else if (piece === "repeated") (draft.repeats.at(-1) as Range).end = draft.text.length + 1;
    else draft.heads.push(draft.text.length);
  }
  return draft;
}

/** The starts of the cases that have such an occurrence. GLOBAL has no start, and stands as undefined. */
function casesWith({ heads, occurrences }: Draft, isMeant: (each: Occurrence) => unknown): Set<number | undefined> {
  return new Set(occurrences.filter(isMeant).map(({ start }) => heads.findLast((head) => head <= start)));
}

/** The draft with FAIL where errors are expected. A case that fails is compiled again, alone, and that takes long. */
export function probeText(draft: Draft): string {
  const failing = casesWith(draft, ({ form }) => form?.expects);
  return draft.text.replace(/^\/\/\/ PASS/gm, (head, at: number) => (failing.has(at) ? "/// FAIL" : head));
}

/** As `probeText`, but skips each case that has no form to be chosen and no error to be marked. */
export function searchText(draft: Draft): string {
  const wanted = casesWith(draft, ({ forms, form }) => forms.length > 1 || form?.expects);
  // What is open in GLOBAL may show in any case.
  const isSkipped = (head: string, at: number): boolean =>
    !wanted.has(at) && !wanted.has(undefined) && !head.endsWith(" skip");
  return probeText(draft).replace(/^\/\/\/ PASS.*/gm, (head, at: number) =>
    isSkipped(head, at) ? `${head} skip` : head,
  );
}
