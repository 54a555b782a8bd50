import { type Code, MappedText, skipComments } from "../suite/code.js";
import { type ExpectedText, type Global, MARKER_KEYWORDS, type Settings, type Suite } from "../suite/model.js";
import type { CodeLine, Complain, Line, UseLine } from "../suite/syntax.js";
import { LIMITS, mebibytes } from "../support/limits.js";
import { Source } from "../support/source.js";
import { CaseBuilder } from "./case-builder.js";
import { Expander, type Macro } from "./expand.js";
import { idleDirectiveIn } from "./idle-directive.js";
import { checkLine, withoutConflictMarks } from "./line-errors.js";
import { parse } from "./parser.generated.js";
import { Section } from "./section.js";
import { applySetting, isSetting, NO_SETTINGS } from "./settings.js";
import { joinTypeLines } from "./type-directive.js";

/** Where the next code line goes. */
type Open =
  | { kind: "preamble"; section: Section }
  | { kind: "global"; section: Section }
  | { kind: "case"; section: Section }
  | { kind: "macro"; macro: Macro }
  | { kind: "text"; expected: ExpectedText }
  /** Below a FROM. A FILE has a section, for its line markers. */
  | { kind: "disk"; section?: Section };

/**
 * Reads a suite's text, whatever its line ends. What is wrong with it is in `errors`; nothing is thrown.
 * `allowsFile` admits a FILE whose extension is none of TypeScript's own.
 */
export function parseText(text: string, allowsFile: (name: string) => boolean = () => false): Suite {
  const source = normalSource(text);
  return buildSuite(source, linesOf(source.text), source.text.length, allowsFile);
}

export function normalSource(text: string): Source {
  const normal = text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
  return new Source(normal.endsWith("\n") ? normal : `${normal}\n`);
}

/** The lines between two starts of lines. `macros` has the names that are taken above, and gets those that the lines define. */
export function linesOf(text: string, from = 0, to = text.length, macros = new Set<string>()): Line[] {
  return parse(text.slice(0, to), { macros, peg$currPos: from });
}

export function buildSuite(source: Source, lines: Line[], end: number, allowsFile: (name: string) => boolean): Suite {
  return new SuiteBuilder(source, allowsFile).build(lines, end);
}

class SuiteBuilder {
  readonly #suite: Suite;
  readonly #text: string;
  readonly #expander: Expander;
  readonly #complain: Complain = (at, message) => void this.#suite.errors.push({ at, message });
  #open: Open = { kind: "preamble", section: new Section(0) };
  #case: CaseBuilder | undefined;
  #settings: Settings = NO_SETTINGS;
  #sharedStart = 0;
  /** The end of the last line that is neither blank nor a COMMENT. */
  #contentEnd = 0;
  readonly #globalBlocks: Code[] = [];
  #global: Global | null = null;
  #globalsInUse = 0;

  constructor(
    source: Source,
    private readonly allowsFile: (name: string) => boolean,
  ) {
    this.#text = source.text;
    this.#expander = new Expander(source.text, this.#complain);
    this.#suite = { source, cases: [], shared: [], macros: this.#expander.macros, comments: [], errors: [] };
  }

  build(all: Line[], end: number): Suite {
    const lines = withoutConflictMarks(all, this.#text, this.#complain);
    for (const line of joinTypeLines(lines, this.#text)) {
      checkLine(line, this.#text, this.#open.kind === "text", this.#complain);
      const open = this.#open;
      this.#read(line);
      if (line.kind !== "comment" && line.at < line.end) this.#contentEnd = line.end + 1;
      // The directive has not ended the block, so whatever follows it still counts as expected text.
      if (open.kind === "text" && line.kind !== "code" && this.#open === open) open.expected.interruptedAt ??= line.at;
      const limit = this.#limitPassed();
      if (limit) {
        this.#complain(line.at, `${limit} Split the file.`);
        break;
      }
    }
    this.#close(end);
    this.#suite.errors.sort((a, b) => a.at - b.at);
    return this.#suite;
  }

  #limitPassed(): string | undefined {
    if (this.#case && this.#suite.cases.length >= LIMITS.casesPerFile) {
      return `The file has more than the limit of ${LIMITS.casesPerFile} cases.`;
    }
    if (this.#globalsInUse <= LIMITS.globalsPerFile) return undefined;
    return `The versions of GLOBAL that cases see add up to more than the limit of ${mebibytes(LIMITS.globalsPerFile)}.`;
  }

  #read(line: Line): void {
    switch (line.kind) {
      case "code":
      case "use":
        this.#readCode(line);
        break;
      case "case":
        this.#close(line.start);
        if (line.start > this.#sharedStart) this.#suite.shared.push({ start: this.#sharedStart, end: line.start });
        this.#case = new CaseBuilder(line, this.#settings, this.#complain, this.allowsFile, this.#suite.source);
        this.#open = { kind: "case", section: this.#case.main };
        break;
      case "global":
        this.#close(line.start);
        this.#open = { kind: "global", section: new Section(line.at) };
        break;
      case "macro":
        this.#close(line.start);
        this.#open = { kind: "macro", macro: this.#expander.define(line) };
        break;
      case "comment":
        this.#suite.comments.push({ at: line.at, text: line.text });
        if (this.#case?.head.end === line.start - 1) this.#case.title ??= line.text || null;
        break;
      default:
        if (isSetting(line)) this.#readSetting(line);
        else this.#readCasePart(line);
    }
  }

  #readCode(line: CodeLine | UseLine): void {
    if (line.kind === "use" && !this.#expander.isKnown(line)) return;
    const open = this.#open;
    if (open.kind === "macro") {
      open.macro.body.push(line);
    } else if (open.kind === "disk") {
      this.#readBelowFrom(line, open.section);
    } else if (open.kind !== "text") {
      this.#expander.add(open.section, line);
    } else if (line.kind === "code" && !(line.inlines[0]?.kind === "marker" && this.#text.startsWith("///", line.at))) {
      const text = this.#text.slice(line.start, line.end).replace(/^(\s*)\\(\\*\/\/\/)/, "$1$2");
      open.expected.lines.push({ start: line.start, end: line.end, text });
    } else {
      this.#complain(
        line.at,
        "This directive cannot stand in OUTPUT or EMIT, or in any block of text. For a literal ///, write \\///.",
      );
    }
  }

  /** Text here would be neither compiled nor compared. */
  #readBelowFrom(line: CodeLine | UseLine, section: Section | undefined): void {
    const [first] = line.inlines;
    if (section && line.kind === "code" && first?.kind === "marker" && !first.exact && first.start === line.at) {
      for (const inline of line.inlines) if (inline.kind === "marker") section.mark(inline, false, section.at);
    } else if (!/^(\/\/(?!\/)|$)/.test(this.#text.slice(line.at, line.end))) {
      this.#complain(line.at, "FROM stands in place of the lines below it. Remove this one, or move it further up.");
      // One error is enough for all of them.
      this.#open = { kind: "case", section: new Section(line.at) };
    }
  }

  #readSetting(line: Line): void {
    if (this.#case) {
      const { settings, head } = this.#case;
      this.#case.settings = applySetting(settings, line, this.#complain, head.at) ?? settings;
    } else if (this.#open.kind === "macro" && this.#suite.cases.length > 0) {
      this.#complain(line.at, "A setting cannot be part of a macro. Move it into a case or a GLOBAL block.");
    } else {
      this.#settings = applySetting(this.#settings, line, this.#complain) ?? this.#settings;
    }
  }

  #readCasePart(line: Line): void {
    const builder = this.#case;
    if (!builder) {
      // GLOBAL is top level already.
      if (line.kind === "toplevel" && this.#open.kind === "global") return;
      const keyword = line.kind === "expectation" ? line.keyword : line.kind.toUpperCase();
      this.#complain(line.at, `${keyword} belongs in a case. Start one with PASS, FAIL or WARN.`);
    } else if (line.kind === "toplevel") this.#open = { kind: "case", section: builder.topLevel };
    else if (line.kind === "package") this.#open = { kind: "case", section: builder.openPackage(line) };
    else if (line.kind === "file") this.#open = { kind: line.from ? "disk" : "case", section: builder.openFile(line) };
    else if (line.kind === "expectation") {
      const expected = builder.expect(line);
      if (expected) this.#open = line.from ? { kind: "disk" } : { kind: "text", expected };
    }
  }

  /** Ends the open case, GLOBAL block, macro or preamble at `end`. */
  #close(end: number): void {
    const open = this.#open;
    if (this.#case) {
      const { cases, source } = this.#suite;
      if (this.#global !== cases.at(-1)?.global) this.#globalsInUse += this.#global?.size ?? 0;
      const place = { index: cases.length, line: source.position(this.#case.head.at).line, gap: this.#contentEnd, end };
      cases.push(this.#case.finish(place, this.#global));
      this.#case = undefined;
      this.#sharedStart = end;
    } else if (open.kind === "macro") {
      const { at, body } = open.macro;
      const text = body
        .map((line) => (line.kind === "use" ? line.name : this.#text.slice(line.start, line.end)))
        .join("\n");
      if (skipComments(text, 0) === text.length)
        this.#complain(at, "This macro has no code, so it would check nothing.");
    } else if (open.kind === "global" || open.kind === "preamble") {
      for (const { severity, range, target } of open.section.markers()) {
        const keyword = MARKER_KEYWORDS[severity];
        this.#complain(
          range?.start ?? target,
          `${keyword} HERE belongs in a ${severity === "note" ? "" : `${keyword} `}case.`,
        );
      }
      for (const { assertion, origin } of open.section.code)
        if (assertion?.kind === "marker") this.#complain(origin, "TYPE HERE belongs in a case.");
      if (open.kind === "global") this.#closeGlobal(open.section);
      else this.#closePreamble(open.section);
    }
  }

  #closeGlobal({ at, code }: Section): void {
    if (code.every((piece) => piece.text.trim() === "")) return;
    const size = code.reduce((sum, { text }) => sum + text.length, this.#global?.size ?? 0);
    const count = this.#globalBlocks.push(code);
    this.#global = { at, size, blocks: () => this.#globalBlocks.slice(0, count) };
  }

  #closePreamble({ code }: Section): void {
    const mapped = new MappedText(code);
    const nearMisses = [...mapped.text.matchAll(/\/\/.*|\/\*.*?\*\//g)]
      .flatMap(({ 0: text, index }) => idleDirectiveIn(mapped, { start: index, end: index + text.length }, this.#suite))
      .flatMap((mistake) => (mistake.kind === "near-directive" ? mistake : []));
    if (nearMisses.length > 0) this.#settings = { ...this.#settings, nearMisses };
    const offset = skipComments(mapped.text, 0);
    if (offset === mapped.text.length) return;
    const advice = "Start a case with /// PASS, share it under /// GLOBAL, or make it a remark with /// COMMENT.";
    this.#complain(mapped.locate(offset).origin, `This text stands outside any case. ${advice}`);
  }
}
