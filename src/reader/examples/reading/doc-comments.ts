// The `@example` sections of a source file's doc comments, as the passages of a page.

import type { Range } from "../../../suite/model.js";
import type { Complain } from "../../../suite/syntax.js";
import { isDeclarationFile } from "../../../support/paths.js";
import type { Source } from "../../../support/source.js";
import { commentsIn, fenceKind, type Passage, type Row, withoutShebang } from "../../markdown/passages.js";
import { countClaims } from "./claims.js";
import { endOf, type File, isJavaScript, parseCode, startOf } from "./syntax.js";

const FENCE = /^\s*(`{3,}(?=[^`]*$)|~{3,})\s*(.*)$/;
const TAG = /^\s*@(\w+)(?![\w(./-])\s*/;
/** The text before an `@example` that does not start its line, and is not quoted as code. */
const BEFORE_EXAMPLE = /^(?:[^`]|`[^`]*`)*?\s(?=@example(?:\s|$))/;
const DECORATED_CLASS = /^(?:\s*@[\w$.]+(?:\(.*\))?)+\s+(?:(?:export|default|abstract)\s+)*class\s+[\w$]+.*\{/;
const DECLARED =
  /^\s*(?:(?:export|default|declare|async|abstract|static|public|protected|private|readonly|get|set|const|let|var|function\*?|class|interface|type|enum|namespace)\s+)*([\p{ID_Continue}$#]+)/u;

function docComments({ text }: Source, file: File | undefined): Range[] {
  if (!file)
    return [...text.matchAll(/^([ \t]*)\/\*\*[\s\S]*?\*\//gm)].map(({ 0: all, 1: margin = "", index }) => ({
      start: index + margin.length,
      end: index + all.length,
    }));
  const all = (file.comments ?? []).map((comment) => ({ start: startOf(comment), end: endOf(comment) }));
  return all.filter(({ start }) => text.startsWith("/**", start));
}

function rowsOf(source: Source, comment: Range): Row[] {
  const [from, to] = [comment.start + "/**".length, comment.end - "*/".length];
  const rows: Row[] = [];
  for (let line = source.position(from).line; source.lineStart(line) <= to; line++) {
    const lineStart = source.lineStart(line);
    const [start, end] = [Math.max(from, lineStart), Math.min(to, lineStart + source.lineText(line).length)];
    const margin = start + (/^[ \t]*\* ?/.exec(source.text.slice(start, end))?.[0].length ?? 0);
    rows.push({ line, margin, start: margin, end, inDocComment: true });
  }
  return rows;
}

interface Fence {
  marks: string;
  info: string;
  opening: Row;
  rows: Row[];
}

interface Example {
  /** What follows `@example` on its line. */
  head: Row;
  parts: (Row | Fence)[];
}

function from(row: Row, length: number): Row {
  return { ...row, margin: row.start + length, start: row.start + length };
}

/** The rows, with the captions of examples taken out. A caption may span lines, and start below its tag. */
function withoutCaptions(rows: Row[], textOf: (row: Row) => string): Row[] {
  const kept = [...rows];
  for (const [index, row] of kept.entries()) {
    const tag = /@example\s*(?=<caption>|$)/.exec(textOf(row));
    const opens = tag && (textOf(row).includes("<caption>") || /^\s*<caption>/.test(textOf(kept[index + 1] ?? row)));
    const last = opens ? kept.findIndex((each, at) => at >= index && textOf(each).includes("</caption>")) : -1;
    const closing = kept[last];
    if (!tag || !closing || kept.slice(index + 1, last + 1).some((each) => /^\s*@example\b/.test(textOf(each))))
      continue;
    const rest = from(closing, /^.*?<\/caption>\s*/.exec(textOf(closing))?.[0].length ?? 0);
    kept.splice(index, last - index + 1, { ...row, end: row.start + tag.index + tag[0].length }, rest);
  }
  return kept;
}

/** An example ends at the next tag that is not in a fence. `outside` gets the fences that lie in no example. */
function examplesIn(rows: Row[], textOf: (row: Row) => string, outside: Fence[]): Example[] {
  const examples: Example[] = [];
  let example: Example | undefined;
  let fence: Fence | undefined;
  const isDecorator = (index: number): boolean => DECORATED_CLASS.test(rows.slice(index).map(textOf).join("\n"));
  for (let [index, row] of rows.entries()) {
    if (!fence && !example) row = from(row, BEFORE_EXAMPLE.exec(textOf(row))?.[0].length ?? 0);
    const tag = fence ? null : TAG.exec(textOf(row));
    if (tag && (tag[1] === "example" || !example || !isDecorator(index))) {
      row = from(row, tag[0].length);
      example = tag[1] === "example" ? { head: row, parts: [] } : undefined;
      if (example) examples.push(example);
    }
    const [, marks, info = ""] = FENCE.exec(textOf(row)) ?? [];
    if (fence && marks?.startsWith(fence.marks) && info === "") fence = undefined;
    else if (fence) fence.rows.push(row);
    else {
      fence = marks ? { marks, info, opening: row, rows: [] } : undefined;
      if (fence && !example) outside.push(fence);
      // What follows a caption on the line of the tag takes the place of the empty rest of that line.
      if (example?.head.line === row.line) Object.assign(example, { head: row, parts: [] });
      example?.parts.push(fence ?? row);
    }
  }
  return examples;
}

/** The runs of rows before, between and after the fences. */
function unfenced(parts: Example["parts"]): Row[][] {
  const runs: Row[][] = [[]];
  for (const part of parts) {
    if ("marks" in part) runs.push([]);
    else runs.at(-1)?.push(part);
  }
  return runs;
}

/** Without the indentation that all of them have, which would be part of a string that spans lines. */
function dedented(rows: Row[], textOf: (row: Row) => string): Row[] {
  const indents = rows.map((row) => textOf(row).search(/\S/)).filter((indent) => indent >= 0);
  const least = indents.reduce((a, b) => Math.min(a, b), Infinity);
  return rows.map((row) => from(row, Math.min(least, row.end - row.start)));
}

export function examplePassages(source: Source, name: string, file: File | undefined, complain: Complain): Passage[] {
  const textOf = ({ start, end }: Row): string => source.text.slice(start, end);
  const language = /\.[jt]sx$/.test(name) ? name.slice(-3) : isJavaScript(name) ? "js" : "ts";
  const parses = (rows: Row[]): boolean =>
    parseCode(rows.map(textOf).join("\n"), name.replace(".d.", "."))?.errors?.length === 0;

  /** As it stands, a call in Markdown's backticks would be a template literal, which always passes. */
  const withoutBackticks = (rows: Row[]): Row[] => {
    const inner = rows.map((row) => {
      const [, before, code] = /^(\s*`)([^`]*[\w$>]\([^`]*)`\s*$/.exec(textOf(row)) ?? [];
      if (before && code) return { ...from(row, before.length), end: row.start + before.length + code.length };
      return textOf(row).trim() === "" ? row : undefined;
    });
    return inner.every((row) => row !== undefined) ? inner : rows;
  };

  const passagesOf = ({ head, parts }: Example, heading: string | null): Passage[] => {
    const block = (info: string, start: number, all: Row[]): Passage => {
      const kind = fenceKind(info || language, "sites");
      const rows = kind.kind === "foreign" ? [] : withoutShebang(source, dedented(all, textOf));
      return {
        ...kind,
        start,
        end: all.at(-1)?.end ?? start,
        rows,
        heading,
        allowsImplicitAny: !info && isDeclarationFile(name),
      };
    };
    const plain = parts.filter((part) => "line" in part);
    const comments = commentsIn(
      source,
      plain.length < parts.length || /^\s*<!--/.test(plain.map(textOf).join("")) ? plain : [],
      complain,
    );
    const found: Passage[] = comments.map((comment) => ({ ...comment, kind: "comment", heading }));
    for (const part of parts) if ("marks" in part) found.push(block(part.info, part.opening.start, part.rows));
    for (const run of unfenced(parts)) {
      const lastComment = comments.findLast(({ start }) => start <= (run.at(-1)?.end ?? 0));
      const code = run.filter(({ start }) => start >= (lastComment?.end ?? 0));
      // Beside a fence it is prose, unless it claims something.
      if (plain.length < parts.length && !code.some((row) => countClaims(textOf(row).replace(/`[^`]*`/g, "")) > 0))
        continue;
      const written = code.filter((row) => textOf(row).trim() !== "");
      const isTitle =
        written.length > 1 &&
        written[0] === head &&
        /^[\p{L}][^=({;]*$/u.test(textOf(head)) &&
        !/^(const|let|var|import|await)\b/.test(textOf(head));
      const [first, last] = [
        written[
          isTitle && (parses(written.slice(1)) || !parses(written)) && !/^\s*\./.test(textOf(written[1] as Row)) ? 1 : 0
        ],
        written.at(-1),
      ];
      if (first && last)
        found.push(
          block("", (run[0] ?? head).start, withoutBackticks(code.slice(code.indexOf(first), code.indexOf(last) + 1))),
        );
    }
    // As prose does, the tag keeps a setting from holding for the whole file, and a heading from reaching the next example.
    const edge = { start: head.start, end: head.start, rows: [], heading };
    return [{ ...edge, kind: "heading" }, { ...edge, kind: "prose" }, ...found.sort((a, b) => a.start - b.start)];
  };

  return docComments(source, file).flatMap((comment) => {
    const heading = DECLARED.exec(source.text.slice(comment.end, comment.end + 500))?.[1] ?? null;
    const outside: Fence[] = [];
    const examples = examplesIn(withoutCaptions(rowsOf(source, comment), textOf), textOf, outside);
    const unread = outside.flatMap(({ info }): Passage[] => {
      const { extension, isUnread } = fenceKind(info || language, "sites");
      return extension || isUnread
        ? [{ kind: "prose", start: comment.start, end: comment.start, rows: [], heading, isUnread: true }]
        : [];
    });
    return [...unread, ...examples.flatMap((example) => passagesOf(example, heading))];
  });
}
