// Finds what failhere reads of a Markdown page: code blocks, and comments that start with a directive.
import { createRequire } from "node:module";
import type * as CommonMark from "commonmark";
import type { Range } from "../../suite/model.js";
import type { Complain } from "../../suite/syntax.js";
import { Source } from "../../support/source.js";
import { DIRECTIVES } from "../keywords.js";
import { asCommonMark, type Dialect, isContainerTag } from "./dialects.js";

/** The part of a line that is suite text. */
export interface Row extends Range {
  line: number;
  /** Where the marks of the lists and quotes around it end. From there to `start` there can only be a `<!--`. */
  margin: number;
  /** Its margin has a star, which a new line repeats, as it does not a list's bullet. */
  inDocComment?: boolean;
}

export interface Passage extends Range {
  /** A `foreign` block is passed over. */
  kind: "code" | "suite" | "comment" | "foreign" | "heading" | "prose";
  rows: Row[];
  heading: string | null;
  /** For a block of JavaScript or TypeScript: the extension that its file would have. */
  extension?: string;
  /** All that follows the opening fence. */
  info?: string;
  /** It is read as TypeScript, but may have been written as JavaScript. */
  allowsImplicitAny?: boolean;
}

const EXTENSIONS = new Map([
  ["typescript", "ts"],
  ["javascript", "js"],
  ...["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "cjs"].map((name) => [name, name] as const),
]);

const KEYWORDS = Object.keys(DIRECTIVES).join("|");
/** A slash too few or too many would leave an OUTPUT unchecked in silence. */
const NEAR_DIRECTIVE = new RegExp(`^[\\s-]*(/{1,2}|/{4,})\\s*(${KEYWORDS})\\b`);
/** `// /// FAIL` is the way to switch a directive off. */
const LATE_DIRECTIVE = new RegExp(`(?<!/|//[ \\t]+)///[ \\t]*(${KEYWORDS})\\b`);
const OWN_LINE = "A comment that starts with a directive needs a line of its own.";
const NOT_FIRST = "A directive counts only at the very start of a comment, as in <!-- /// NORUN -->.";

/** What a fenced block is, by the text behind its fence. */
export function fenceKind(info: string, dialect: Dialect): Pick<Passage, "kind" | "extension" | "info"> {
  const language = /^\{?\s*\.?([\w-]+)/.exec(info)?.[1]?.toLowerCase() ?? "";
  const extension = EXTENSIONS.get(language);
  const isRead = dialect === "commonmark" ? /^tsx?$/.test(extension ?? "") && !/^\{\s/.test(info) : extension;
  return { kind: language === "testsuite" ? "suite" : isRead ? "code" : "foreign", extension, info };
}

/** A shebang is allowed only at the start of a file, where generated code stands. */
export function withoutShebang(source: Source, rows: Row[]): Row[] {
  const [first] = rows;
  return first && source.text.slice(first.start, first.end).trimStart().startsWith("#!") ? rows.slice(1) : rows;
}

function* descendants(root: CommonMark.Node): Generator<CommonMark.Node> {
  const walker = root.walker();
  for (let step = walker.next(); step; step = walker.next()) if (step.entering) yield step.node;
}

function plainText(heading: CommonMark.Node): string {
  const words = [...descendants(heading)].map(({ type, literal }) =>
    type === "softbreak" ? " " : type === "text" || type === "code" ? literal : "",
  );
  return words.join("").trim();
}

/** The parser gives a block's text without margins, and no columns. Each of its lines ends the page's line. */
function rowsOf(parsed: Source, firstLine: number, literal: string): Row[] {
  const texts = literal === "" ? [] : literal.replace(/\n$/, "").split("\n");
  return texts.map((text, index) => {
    const line = firstLine + index;
    const whole = parsed.lineText(line);
    const end = parsed.lineStart(line) + whole.length;
    // What is left of a tab in the margin has become spaces.
    const start = end - (whole.endsWith(text) ? text : text.trimStart()).length;
    return { line, margin: start, start, end };
  });
}

/** A block that is commented out takes its markers with it. */
function hidesDirective(comment: string): boolean {
  return LATE_DIRECTIVE.test(comment.split(/```|~~~|<!--/, 1)[0] ?? "");
}

/** The comments that start with a directive. */
export function commentsIn(source: Source, rows: Row[], complain: Complain): (Range & { rows: Row[] })[] {
  const from = rows[0]?.start ?? 0;
  const whole = source.text.slice(from, rows.at(-1)?.end ?? 0);
  const comment = /^\s*\{\/\*/.test(whole) ? /(\{\/\*)([\s\S]*?)(\*\/\}|$)/g : /(<!--)([\s\S]*?)(-->|$)/g;
  const found: (Range & { rows: Row[] })[] = [];
  const indexAt = (at: number): number => source.position(at).line - (rows[0]?.line ?? 0);
  for (const { 0: all, 1: opening = "", 2: body = "", 3: closing, index } of whole.matchAll(comment)) {
    const start = from + index;
    const inner = { start: start + opening.length, end: start + opening.length + body.length };
    const own = rows
      .slice(indexAt(inner.start), indexAt(inner.end) + 1)
      .map((row) => ({ ...row, start: Math.max(row.start, inner.start), end: Math.min(row.end, inner.end) }));
    const text = own.map((row) => source.text.slice(row.start, row.end)).join("\n");
    if (NEAR_DIRECTIVE.test(text)) complain(start, "This looks like a directive but is not one. Write three slashes.");
    else if (!/^\s*\/\/\/(?!\/)/.test(text)) {
      if (hidesDirective(text)) complain(start, NOT_FIRST);
    } else if (closing === "") complain(start, "This comment is never closed. End it with -->.");
    else if (found.at(-1)?.rows.at(-1)?.line === own[0]?.line) complain(start, OWN_LINE);
    else found.push({ start, end: start + all.length, rows: own });
  }
  return found;
}

/** The parser gives no place for a comment inside a paragraph, so it is searched for from `from` on. */
function complainOfInline({ text }: Source, html: string, from: number, complain: Complain): number {
  const isFirst = /^<!--\s*\/\/\//.test(html);
  if (!isFirst && !(html.startsWith("<!--") && hidesDirective(html.slice("<!--".length)))) return from;
  const at = Math.max(from, text.indexOf(html.split("\n", 1)[0] ?? "", from));
  complain(at, isFirst ? OWN_LINE : NOT_FIRST);
  return at + 1;
}

export function passagesOf(source: Source, dialect: Dialect, complain: Complain): Passage[] {
  const { Parser }: typeof CommonMark = createRequire(import.meta.url)("commonmark");
  const parsed = new Source(asCommonMark(source.text, dialect));
  const passages: Passage[] = [];
  let heading: string | null = null;
  let searched = 0;

  /** MDX has no indented code, and inside a tag, indentation is only layout. */
  const isLayout = (line: number): boolean => {
    let above = line - 1;
    while (above > 1 && source.lineText(above).trim() === "") above--;
    return dialect === "mdx" || (dialect === "sites" && isContainerTag(source.lineText(above)));
  };
  const read = (text: string, linesAbove: number): void => {
    for (const node of descendants(new Parser().parse(text))) {
      const literal = node.literal ?? "";
      if (node.type === "html_inline")
        searched = complainOfInline(source, literal, Math.max(searched, passages.at(-1)?.start ?? 0), complain);
      if (!["heading", "paragraph", "code_block", "html_block"].includes(node.type)) continue;
      const [first, last] = [node.sourcepos[0][0] + linesAbove, node.sourcepos[1][0] + linesAbove];
      const range = {
        start: source.lineStart(first) + (linesAbove > 0 ? 0 : node.sourcepos[0][1] - 1),
        end: source.lineStart(last) + source.lineText(last).length,
      };
      if (node.type === "heading") heading = plainText(node) || null;
      if (node.type === "html_block") {
        for (const comment of commentsIn(source, rowsOf(parsed, first, literal), complain))
          passages.push({ ...comment, kind: "comment", heading });
      } else if (node.type !== "code_block") {
        passages.push({ ...range, kind: node.type === "heading" ? "heading" : "prose", rows: [], heading });
      } else if (node.info === null && isLayout(first)) {
        read(literal, first - 1);
      } else {
        const fence = fenceKind(node.info ?? "", dialect);
        const rows = fence.kind === "foreign" ? [] : withoutShebang(source, rowsOf(parsed, first + 1, literal));
        passages.push({ ...range, ...fence, rows, heading });
      }
    }
  };
  read(parsed.text, 0);
  return passages;
}
