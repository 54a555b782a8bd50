import { type Code, expanded, MappedText, type Piece, textOf, written } from "../suite/code.js";
import type { Range } from "../suite/model.js";
import { isParameter, matchPattern, PARAMETER, parsePattern } from "../suite/pattern.js";
import type { CodeLine, Complain, Inline, TextLine, TypeMarkerNode, UseLine } from "../suite/syntax.js";
import { LIMITS, mebibytes } from "../support/limits.js";
import { didYouMean } from "../support/spelling.js";
import { DIRECTIVES, RESERVED } from "./keywords.js";
import { adviceOnForeignWord } from "./line-errors.js";
import type { Section } from "./section.js";
import { leadingRelation, readTypeLine, TYPE_USAGE } from "./type-directive.js";

const KEYWORDS = Object.keys(DIRECTIVES);

/** Charged for each macro call, so that many calls which yield little also reach the limit soon. */
const CALL_COST = 16;

export interface Macro {
  at: number;
  usage: string;
  pattern: string[];
  body: (CodeLine | UseLine)[];
}

/** The macro call that is being expanded. */
interface Call {
  at: number;
  depth: number;
  values: Map<string, Code>;
}

class Refusal extends Error {}

/** Turns code lines, TYPE lines and macro calls into a section's code and markers. */
export class Expander {
  readonly macros = new Map<string, Macro[]>();
  #useSize = 0;
  #fileSize = 0;

  constructor(
    private readonly text: string,
    private readonly complain: Complain,
  ) {}

  /** The caller fills the body. */
  define(line: TextLine): Macro {
    const name = /^[\p{L}_][\p{L}\p{N}_]*(?:-[\p{L}\p{N}_]+)*/u.exec(line.text)?.[0] ?? "";
    const pattern = parsePattern(line.text.slice(name.length));
    const macro: Macro = { at: line.at, usage: line.text, pattern, body: [] };
    const parameters = pattern.filter(isParameter);
    const key = name.toUpperCase();
    if (name === "") this.complain(line.textAt, "MACRO needs a name, as in MACRO SAME $a AS $b.");
    else if (RESERVED.has(key)) this.complain(line.textAt, `${key} is a keyword and cannot name a macro.`);
    else if (new Set(parameters).size < parameters.length) this.complain(line.textAt, "A parameter is named twice.");
    else this.macros.set(key, [macro, ...(this.macros.get(key) ?? [])]);
    return macro;
  }

  /** Whether the line names TYPE or a macro. Complains if it does not. */
  isKnown(line: UseLine): boolean {
    const name = line.name.toUpperCase();
    if (name === "TYPE" || this.macros.has(name)) return true;
    const known = [...KEYWORDS, "FAIL HERE", "WARN HERE", ...this.macros.keys()];
    const advice =
      name === "" ? "" : (/^(ONLY|TODO)$/.test(name) && adviceOnForeignWord(name)) || didYouMean(name, known);
    const what = name === "" ? "A keyword must follow ///." : `Unknown directive "${line.name.slice(0, 40)}".`;
    this.complain(
      line.keywordAt,
      `${what}${advice} For a remark, write // or /// COMMENT. For a line of code that starts with ///, write \\///.`,
    );
    return false;
  }

  add(section: Section, line: CodeLine | UseLine): void {
    this.#useSize = 0;
    try {
      this.#addLine(section, line, undefined);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.message !== "") this.complain(line.at, error.message);
    }
  }

  #addLine(section: Section, line: CodeLine | UseLine, call: Call | undefined): void {
    if (line.kind === "use") this.#addUse(section, line, call);
    else this.#addCode(section, line, call);
  }

  #addCode(section: Section, line: CodeLine, call: Call | undefined): void {
    let from = line.start;
    let hasCode = false;
    for (const inline of line.inlines) {
      hasCode ||= inline.start > line.at && this.text.slice(from, inline.start).trim() !== "";
      const ownLine = inline.kind === "marker" && !inline.exact && !hasCode;
      // A line that holds only a marker leaves no trace, as befits a directive.
      if (!ownLine) for (const piece of this.#take(from, inline.start, call)) section.add(piece);
      from = inline.end;
      if (inline.kind === "type-marker") section.add(this.#typeMarker(inline, call));
      if (inline.kind === "end-marker") {
        this.#close(section, inline, call);
        section.add(this.#blank(inline, call));
      }
      if (inline.kind !== "marker") continue;
      section.mark(
        inline,
        call !== undefined,
        inline.exact || (ownLine && !inline.elsewhere) ? undefined : (call?.at ?? line.at),
      );
      if (inline.exact || (call && !ownLine)) section.add(this.#blank(inline, call));
    }
    const first = line.inlines[0];
    if (first?.kind === "marker" && !first.exact && first.start === line.at) return;
    for (const piece of this.#take(from, line.end + 1, call)) section.add(piece);
  }

  #addUse(section: Section, line: UseLine, call: Call | undefined): void {
    const at = call?.at ?? line.at;
    const parts: Code[] = [];
    let from = line.textAt;
    for (const inline of line.inlines) {
      parts.push(this.#take(from, inline.start, call), [this.#blank(inline, call)]);
      if (inline.kind === "type-marker") this.complain(inline.start, "TYPE HERE stands in code, not in a directive.");
      from = inline.end;
    }
    const operands = new MappedText([...parts.flat(), ...this.#take(from, line.end, call)]);
    for (const inline of line.inlines) {
      if (inline.kind === "end-marker") {
        const before = operands.text.slice(0, inline.start - line.textAt).trimEnd();
        if (call) this.complain(call.at, "In a macro, TO HERE stands in code, not in a directive.");
        else this.#close(section, inline, call, line.textAt + before.length);
      }
      if (inline.kind !== "marker") continue;
      const gap = call || !inline.exact ? -1 : operands.text.slice(inline.end - line.textAt).search(/\S/);
      section.mark(inline, call !== undefined, gap < 0 ? at : inline.end + gap);
    }

    const name = line.name.toUpperCase();
    if (name === "TYPE") {
      const piece = readTypeLine(operands, at);
      if (piece) section.add(piece);
      else this.complain(call?.at ?? line.keywordAt, `This is no form of TYPE. ${TYPE_USAGE}`);
      return;
    }
    const macros = this.macros.get(name) ?? [];
    const depth = (call?.depth ?? 0) + 1;
    if (depth > LIMITS.macroDepth) {
      throw new Refusal(`Macros are nested more than ${LIMITS.macroDepth} deep here. Does ${name} use itself?`);
    }
    for (const macro of macros) {
      const bindings = matchPattern(macro.pattern, operands.text);
      if (!bindings) continue;
      this.#charge(CALL_COST);
      const values = new Map([...bindings].map(([key, { start, end }]) => [key, operands.slice(start, end)]));
      for (const bodyLine of macro.body) this.#addLine(section, bodyLine, { at, depth, values });
      return;
    }
    const usage = macros.map((macro) => macro.usage).join(" or ");
    if (call) throw new Refusal(`The expansion does not fit the macro ${name}. Write ${usage}.`);
    this.complain(line.keywordAt, `This does not fit the macro ${name}. Write ${usage}.`);
  }

  #close(section: Section, { start, end }: Range, call: Call | undefined, target?: number): void {
    const fault = section.close(call ? null : { start, end }, target);
    if (fault) this.complain(call?.at ?? start, fault);
  }

  #typeMarker({ start, typeStart, end }: TypeMarkerNode, call: Call | undefined): Piece {
    const slot = { start: typeStart, end: end - "*/".length };
    const named = leadingRelation(this.text.slice(slot.start, slot.end));
    const code = this.#take(slot.start + (named?.length ?? 0), slot.end, call);
    const expected = textOf(code).trim() === "" ? [] : code;
    const assertion = {
      kind: "marker",
      relation: named?.relation ?? "equals",
      expected,
      slot: call || named ? null : slot,
    } as const;
    return { ...expanded(" ", call?.at ?? start), assertion };
  }

  #blank(inline: Inline, call: Call | undefined): Piece {
    if (!call) return written(" ".repeat(inline.end - inline.start), inline.start);
    const kind = inline.kind === "end-marker" ? "end" : inline.kind === "marker" && (inline.exact ? "start" : "line");
    return { ...expanded(" ", call.at), ...(kind && { marker: kind }) };
  }

  /** The suite's text in a range; inside a macro, with the parameters replaced. */
  #take(start: number, end: number, call: Call | undefined): Code {
    const text = this.text.slice(start, end);
    if (!call) return [written(text, start)];
    this.#charge(text.length);
    const code: Code = [];
    let from = 0;
    for (const { 0: parameter, index } of text.matchAll(PARAMETER)) {
      const value = call.values.get(parameter);
      if (!value) continue;
      this.#charge(textOf(value).length);
      code.push({ ...expanded(text.slice(from, index), call.at), inBody: start + from });
      for (const piece of value) code.push(piece);
      from = index + parameter.length;
    }
    code.push({ ...expanded(text.slice(from), call.at), inBody: start + from });
    return code;
  }

  #charge(size: number): void {
    // The file's limit is reported once.
    if (this.#fileSize > LIMITS.expansionPerFile) throw new Refusal("");
    this.#useSize += size;
    this.#fileSize += size;
    if (this.#useSize > LIMITS.expansionPerUse) {
      this.#fileSize = Infinity;
      throw new Refusal(`This macro expands to more than the limit of ${mebibytes(LIMITS.expansionPerUse)}.`);
    }
    if (this.#fileSize > LIMITS.expansionPerFile) {
      throw new Refusal(`The file's macros expand to more than the limit of ${mebibytes(LIMITS.expansionPerFile)}.`);
    }
  }
}
