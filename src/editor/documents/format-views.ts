// What an editor can show of the format itself, for any compiler.
import {
  type CodeLens,
  type DocumentSymbol,
  type FoldingRange,
  type Position,
  SymbolKind,
} from "vscode-languageserver/node";
import { DIRECTIVES } from "../../reader/keywords.js";
import type { Case, Range, Suite } from "../../suite/model.js";
import { lineAround, rangeIn } from "./positions.js";

export const COMMANDS = {
  runCase: "failhere.runCase",
  runFile: "failhere.runFile",
  applyFix: "failhere.applyFix",
} as const;

const MARKERS: Record<string, { usage: string; help: string }> = {
  "FAIL HERE": {
    usage: '/* /// FAIL HERE [code] ["message" | /pattern/] [IF condition] */',
    help: "An error must start at the next token.",
  },
  "WARN HERE": {
    usage: '/* /// WARN HERE [code] ["message" | /pattern/] [IF condition] */',
    help: "A warning must start at the next token.",
  },
  "NOTE HERE": {
    usage: '/* /// NOTE HERE ["message" | /pattern/] */',
    help: "A diagnostic's note must start at the next token.",
  },
  "FAIL ELSEWHERE": {
    usage: '/// FAIL ELSEWHERE [code] ["message" | /pattern/]',
    help: "An error must be reported that has no place in the case's files.",
  },
  "WARN ELSEWHERE": {
    usage: '/// WARN ELSEWHERE [code] ["message" | /pattern/]',
    help: "A warning must be reported that has no place in the case's files.",
  },
  "TO HERE": {
    usage: "/* /// TO HERE */",
    help: "The diagnostic of the nearest open marker must end right before this.",
  },
  "FAIL THROWN": DIRECTIVES["FAIL THROWN"] as { usage: string; help: string },
  "TYPE HERE": {
    usage: "/* /// TYPE HERE [relation] type */",
    help: "What starts at the next token must have this type. --update fills it in.",
  },
};

function described({ usage, help }: { usage: string; help: string }): string {
  return `\`\`\`testsuite\n${usage.startsWith("/") ? "" : "/// "}${usage}\n\`\`\`\n${help}`;
}

/** The directives and the macros that are known at `at`, with what is said of each. A macro wins. */
export function vocabulary({ macros, source, cases }: Suite, at: number): Map<string, string> {
  const words = new Map(Object.entries(DIRECTIVES).map(([name, entry]) => [name, described(entry)]));
  for (const [name, definitions] of macros) {
    const texts = definitions
      .filter((macro) => macro.at <= at)
      .map((macro) => {
        const text = source.text.slice(macro.at, cases.find(({ start }) => start > macro.at)?.start);
        return text.split(/\n(?=[ \t]*\/\/\/[ \t]*(?:MACRO|GLOBAL)\b)/i, 1)[0]?.trimEnd();
      });
    if (texts.length > 0) words.set(name, `\`\`\`testsuite\n${texts.reverse().join("\n")}\n\`\`\``);
  }
  return words;
}

export function markerHelp(): [name: string, markdown: string][] {
  return Object.entries(MARKERS).map(([name, entry]) => [name, described(entry)]);
}

export function hoverFormat(
  suite: Suite,
  at: number,
  { character }: Position,
): { markdown: string; range: Range } | undefined {
  const start = at - character;
  const line = suite.source.text.slice(start, suite.source.text.indexOf("\n", at));
  for (const { 0: whole, 1: marker, 2: directive, index } of line.matchAll(
    /\/\/\/\s*((?:FAIL|WARN|NOTE|TYPE|TO)\s+(?:HERE|ELSEWHERE|THROWN))\b|^\s*\/\/\/\s*([\p{L}\p{N}_-]+)/giu,
  )) {
    const range = {
      start: start + index + whole.length - (marker ?? directive ?? "").length,
      end: start + index + whole.length,
    };
    const known = marker
      ? MARKERS[marker.toUpperCase().replace(/\s+/, " ")]
      : MARKERS[`${directive} ${/^\s+(\w+)/.exec(line.slice(whole.length))?.[1]}`.toUpperCase()];
    const markdown = known ? described(known) : vocabulary(suite, at).get(directive?.toUpperCase() ?? "");
    if (markdown && range.start <= at && at <= range.end) return { markdown, range };
  }
  return undefined;
}

function extentOf({ source }: Suite, { start, end }: Range): Range {
  return { start, end: start + source.text.slice(start, end).trimEnd().length };
}

export function symbolsOf(suite: Suite): DocumentSymbol[] {
  return suite.cases.map((testCase) => {
    const keyword = testCase.expect.toUpperCase();
    const [range, selectionRange] = [
      rangeIn(suite.source, extentOf(suite, testCase)),
      rangeIn(suite.source, lineAround(suite.source, testCase.at)),
    ];
    return {
      name: testCase.title?.trim() || `${keyword} (line ${testCase.line})`,
      detail: keyword,
      kind: SymbolKind.Function,
      range,
      selectionRange,
    };
  });
}

export function foldsOf(suite: Suite): FoldingRange[] {
  const ranges = [...suite.shared, ...suite.cases]
    .sort((a, b) => a.start - b.start)
    .map((part) => rangeIn(suite.source, extentOf(suite, part)));
  return ranges
    .filter(({ start, end }) => end.line > start.line)
    .map(({ start, end }) => ({ startLine: start.line, endLine: end.line }));
}

export function lensesOf(suite: Suite, uri: string): CodeLens[] {
  const lens = ({ at }: Case, title: string, command: string, ...more: number[]): CodeLens => ({
    range: rangeIn(suite.source, lineAround(suite.source, at)),
    command: { title, command, arguments: [uri, ...more] },
  });
  return suite.cases.flatMap((testCase) => [
    lens(testCase, "Run this case", COMMANDS.runCase, testCase.line),
    ...(testCase.index === 0 ? [lens(testCase, "Run this file", COMMANDS.runFile)] : []),
  ]);
}
