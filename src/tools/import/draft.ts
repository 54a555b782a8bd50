// The text of the suite, for one choice of forms and without markers. The same choices give the same text.
import { indentOf } from "../../suite/expected-text.js";
import type { Range } from "../../suite/model.js";
import type { Part } from "./layout.js";
import { holds } from "./original.js";
import type { FileReading, ToolImport } from "./reading.js";
import type { Form, Refusal, Site } from "./site.js";

/** A site in one case, or in GLOBAL. The range is the draft's. */
export interface Occurrence extends Range {
  key: string;
  site: Site;
  /** Those that can stand there. */
  forms: Form[];
  form: Form | undefined;
}

export interface Draft {
  text: string;
  occurrences: Occurrence[];
  /** Where the first line of each case starts. */
  heads: number[];
  refusals: Refusal[];
}

/** Which of its forms each occurrence takes, or why it is refused after all. */
export type Choices = Map<string, number | string>;

/** While the text is put together, `\0name\0` marks a place in it. No source file has a NUL. */
const mark = (name: string): string => `\0${name}\0`;

/** A TYPE HERE that does not hold fails any case, and `--update` leaves this form alone. */
function failing({ reason }: Refusal): string {
  return `;/* /// TYPE HERE SUBTYPE OF never */ ${JSON.stringify(`Not imported: ${reason}.`)};`;
}

function withoutBlankEnds(text: string): string {
  return text.replace(/^(\s*\n)/, "").trimEnd();
}

class Writer {
  readonly occurrences: Occurrence[] = [];
  readonly refusals: Refusal[] = [];
  /** What has been taken over as it is. */
  readonly #copied: (Range & { runs: boolean })[] = [];
  readonly #open = new Set<Site>();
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
    const { shared, cases, options, globals, imports, refusals } = this.reading;
    this.refusals.push(...refusals);
    const global = withoutBlankEnds(shared.map(this.#copy).join(""));
    const refused = this.refusals.slice();
    const noneRuns = cases.every(({ runs }) => !runs);
    const bodies = cases.map((each, index) => this.#case(each, index, noneRuns));
    if (refused.length > 0)
      bodies.push(`${mark("head")}/// PASS "shared code"\n${refused.map((each) => `  ${failing(each)}`).join("\n")}`);
    const needed = new Set(
      globals.uses
        .filter(({ at }) => !noneRuns && this.#copied.some((range) => range.runs && holds(range, at)))
        .map(({ name }) => name),
    );
    const added = needed.size > 0 ? `import { ${[...needed].join(", ")} } from "${globals.from}";\n` : "";
    const settings = [options.length > 0 && `/// OPTIONS ${options.join(" ")}`, noneRuns && "/// NORUN"]
      .filter(Boolean)
      .join("\n");
    let text = [settings, `/// GLOBAL\n${added}${global}`, ...bodies].filter(Boolean).join("\n\n");
    for (const [index, entry] of imports.entries()) {
      const kept = this.#pruned(entry, text);
      text = text.replace(new RegExp(`${mark(`import${index}`)}${kept ? "" : "[ \\t]*\\n?"}`), () => kept);
    }
    return `${text
      .replace(/^\/\/\/ GLOBAL\n\s*(?=\0head)/m, "")
      .replace(/^(\/\/\/ (GLOBAL|TOPLEVEL)\n)\n+/gm, "$1")
      .trimEnd()}\n`;
  }

  #case(
    { title, skip, runs, leads, parts, isTopLevel, refusal }: FileReading["cases"][number],
    index: number,
    noneRuns: boolean,
  ): string {
    this.#place = { name: String(index), runs, isShared: false };
    const before = this.refusals.length;
    if (refusal) this.refusals.push(refusal);
    const remarks = leads.map((range) => this.#indented(range));
    const body = parts.map((part) =>
      isTopLevel && typeof part !== "string" && "start" in part ? withoutBlankEnds(this.#copy(part)) : this.#part(part),
    );
    const indent = isTopLevel ? "" : "  ";
    const name = title === null ? "" : ` "${title.replace(/\s+/g, " ").replace(/["\\]/g, "\\$&")}"`;
    const lines = [
      `${mark("head")}/// PASS${name}${skip ? " skip" : ""}`,
      !runs && !noneRuns && `${indent}/// NORUN`,
      ...this.refusals.slice(before).map((each) => indent + failing(each)),
      isTopLevel && "/// TOPLEVEL",
      ...remarks,
      ...body,
    ];
    return lines.filter(Boolean).join("\n");
  }

  #part(part: Part): string {
    if (typeof part === "string") return part.replace(/^/gm, "  ");
    return "call" in part ? `  ;await (${this.#copy(part.call)})();` : this.#indented(part);
  }

  #indented(range: Range): string {
    const text = withoutBlankEnds(this.#copy(range));
    if (this.reading.templates.some(({ start }) => holds(range, start))) return text;
    const depth = Math.min(
      ...text
        .split("\n")
        .filter((line) => line.trim() !== "")
        .map((line) => indentOf(line).length),
    );
    return text.replace(/^.+$/gm, (line) => `  ${line.slice(depth)}`);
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
    this.#copied.push({ start, end, runs: this.#place.runs });
    return this.reading.text.slice(start, end).replace(/^([ \t]*)(\\*\/\/\/(?!\/|[ \t]*(<|$)))/gm, "$1\\$2");
  }

  #site(site: Site): string {
    const { name, runs, isShared } = this.#place;
    // A FAIL case is not run, and GLOBAL has no markers.
    const fits = ({ expects, needsCase, forbidsWarning }: Form): boolean =>
      isShared ? !expects && !needsCase && !forbidsWarning : !runs || typeof expects !== "object";
    const key = `${name}:${this.reading.sites.indexOf(site)}`;
    const forms = site.forms.filter(fits);
    const choice = this.choices.get(key) ?? 0;
    const form = typeof choice === "number" ? forms[choice] : undefined;
    const id = this.occurrences.push({ key, site, forms, form, start: 0, end: 0 }) - 1;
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
    const lines = form?.write(this.#copy) ?? (isRemark ? remark() : [this.#copy(site)]);
    this.#open.delete(site);

    const { text } = this.reading;
    const before = text.slice(text.lastIndexOf("\n", site.start - 1) + 1, site.start);
    const indent = indentOf(before.replace(/\S.*/, "x"));
    const joined = (margin: string): string => `${mark(`start${id}`)}${lines.join(`\n${margin}`)}${mark(`end${id}`)}`;
    if (site.stands === "inline" || (form?.counts !== "translated" && !isRemark)) return joined(indent);
    if (site.stands === "expression") return `{\n${indent}  ${joined(`${indent}  `)}\n${indent}}`;
    const first = lines.findIndex((line) => !line.startsWith("// "));
    if (site.followsOpen && /^(\/\*.*?\*\/\s*)?([([`<+-]|\/[^/*])/s.test(lines[first] ?? ""))
      lines[first] = `;${lines[first]}`;
    const isLast = /^[ \t]*(\n|$|\/\/)/.test(text.slice(site.end, site.end + 200));
    return `${before.trim() === "" ? "" : `\n${indent}`}${joined(indent)}${isLast ? "" : `\n${indent}`}`;
  }
}

export function draftOf(reading: FileReading, choices: Choices): Draft {
  const writer = new Writer(reading, choices);
  const { occurrences, refusals } = writer;
  const draft: Draft = { text: "", occurrences, refusals, heads: [] };
  for (const [index, piece] of writer.write().split("\0").entries()) {
    const [, edge, id] = (index % 2 === 1 && /^(start|end)(\d+)$/.exec(piece)) || [];
    const occurrence = occurrences[Number(id)];
    if (index % 2 === 0) draft.text += piece;
    else if (occurrence) occurrence[edge as "start" | "end"] = draft.text.length;
    else draft.heads.push(draft.text.length);
  }
  return draft;
}
