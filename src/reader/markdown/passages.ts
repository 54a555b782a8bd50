// Finds what failhere reads of a Markdown page: code blocks, and comments that start with a directive.
import type { Nodes } from "mdast";
import type { Range } from "../../suite/model.js";
import type { Complain } from "../../suite/syntax.js";
import { applyEdits, type Edit } from "../../support/edits.js";
import { Source } from "../../support/source.js";
import { DIRECTIVES } from "../keywords.js";
import { blanks, type Dialect, isContainerTag, isIndented, parsePage, withoutFrontMatter } from "./dialects.js";

/** The part of a line that is suite text. */
export interface Row extends Range {
  line: number;
  /** Where the marks of the lists and quotes around it end. From there to `start` there can only be a `<!--`. */
  margin: number;
  /** The row's margin has a star, which a new line repeats, as it does not a list's bullet. */
  inDocComment?: boolean;
}

export interface Passage extends Range {
  /** A `foreign` block is passed over. */
  kind: "code" | "suite" | "comment" | "foreign" | "heading" | "prose";
  rows: Row[];
  heading: string | null;
  /** The extension that the file of a JavaScript or TypeScript block would have. */
  extension?: string;
  /** The block holds code that even `--examples` does not read, which a note counts. */
  isUnread?: boolean;
  /** The text that follows the opening fence. */
  info?: string;
  /** The block is read as TypeScript, but may have been written as JavaScript. */
  allowsImplicitAny?: boolean;
}

const EXTENSIONS = new Map([
  ["typescript", "ts"],
  ["javascript", "js"],
  ...["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "cjs"].map((name) => [name, name] as const),
]);

/** Fences that hold scripts under another name, or inside another notation. */
const UNREAD =
  /^(mdx-code-block|(type|java)scriptreact|es(6|m)|node|d\.ts|(diff[- ]|language-|\{code(-block|-cell)?\}\s+)([jt]sx?|(type|java)script))(?![\w-])/i;

const KEYWORDS = Object.keys(DIRECTIVES).join("|");
/** A slash too few or too many would leave an OUTPUT unchecked in silence. */
const NEAR_DIRECTIVE = new RegExp(`^[\\s-]*(/{1,2}|/{4,})\\s*(${KEYWORDS})\\b`);
/** `// /// FAIL` is the way to switch a directive off. */
const LATE_DIRECTIVE = new RegExp(`(?<!/|//[ \\t]+)///[ \\t]*(${KEYWORDS})\\b`);
const OWN_LINE = "A comment that starts with a directive needs a line of its own.";
const NOT_FIRST = "A directive counts only at the very start of a comment, as in <!-- /// NORUN -->.";

/** What a fenced block is, by the text behind its fence. */
export function fenceKind(info: string, dialect: Dialect): Pick<Passage, "kind" | "extension" | "info" | "isUnread"> {
  const language = /^\{?\s*\.?([\w-]+)/.exec(info)?.[1]?.toLowerCase() ?? "";
  const plain = EXTENSIONS.get(language);
  // JetBrains' editors write `typescript jsx`.
  const extension = plain?.length === 2 && /^\w+\s+[jt]sx(\s|$)/i.test(info) ? `${plain}x` : plain;
  const isUnread = UNREAD.test(info) || (!plain && EXTENSIONS.has(language.split("-")[0] ?? ""));
  const isRead = dialect === "commonmark" ? /^tsx?$/.test(extension ?? "") && !/^\{\s/.test(info) : extension;
  return { kind: language === "testsuite" ? "suite" : isRead ? "code" : "foreign", extension, info, isUnread };
}

/** A shebang is allowed only at the start of a file, where generated code stands. */
export function withoutShebang(source: Source, rows: Row[]): Row[] {
  const [first] = rows;
  return first && source.text.slice(first.start, first.end).trimStart().startsWith("#!") ? rows.slice(1) : rows;
}

/** Each node comes before those inside it. */
function* descendants(root: Nodes, goesInto: (node: Nodes) => boolean = () => true): Generator<Nodes> {
  for (const stack = [root]; stack.length > 0; ) {
    const node = stack.pop() as Nodes;
    yield node;
    if ("children" in node && goesInto(node)) for (const child of node.children.toReversed()) stack.push(child);
  }
}

function plainText(heading: Nodes): string {
  const words = [...descendants(heading)].map((node) =>
    node.type === "text" || node.type === "inlineCode" ? node.value : "alt" in node ? node.alt : "",
  );
  return words.join("").replaceAll("\n", " ").trim();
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
  const comment = /^\s*\{/.test(whole) ? /(\{\s*\/\*)([\s\S]*?)(\*\/\s*\}|$)/g : /(<!--)([\s\S]*?)(-->|$)/g;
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

/** A comment inside a paragraph or a heading is no directive, however much it looks like one. */
function complainOfInline(
  block: Nodes,
  text: string,
  isMdx: boolean,
  complainAt: (node: Nodes, message: string) => void,
): void {
  const inner = [...descendants(block)];
  for (const node of inner) {
    if (node.type !== "html" || !node.value.startsWith("<!--")) continue;
    if (/^<!--\s*\/\/\//.test(node.value)) complainAt(node, OWN_LINE);
    else if (hidesDirective(node.value.slice("<!--".length))) complainAt(node, NOT_FIRST);
  }
  const own = text.slice(block.position?.start.offset, block.position?.end.offset);
  if (isMdx && /\{\s*\/\*\s*\/\/\//.test(own.replace(/`[^`]*`/g, "")))
    complainAt(block, `${OWN_LINE} End it with */}.`);
}

export function passagesOf(source: Source, dialect: Dialect, complain: Complain): Passage[] {
  const passages: Passage[] = [];
  let heading: string | null = null;

  /** Inside a tag, indentation is only layout. */
  const isLayout = (line: number): boolean => {
    let above = line - 1;
    while (above > 1 && source.lineText(above).trim() === "") above--;
    return dialect === "sites" && [above, line].some((each) => isContainerTag(source.lineText(each)));
  };
  const read = (text: string, linesAbove: number): void => {
    const own = new Source(text);
    // The text may lack the margins of the page's lines, but each of its lines ends as the page's does.
    const placeOf = (offset = 0): number => {
      const { line } = own.position(offset);
      const toEnd = own.lineStart(line) + own.lineText(line).length - offset;
      const start = source.lineStart(line + linesAbove);
      return Math.max(start, start + source.lineText(line + linesAbove).length - toEnd);
    };
    const isText = ({ type }: Nodes): boolean => type === "paragraph" || type === "heading";
    const blocks = [...descendants(parsePage(text, dialect), (each) => !isText(each))];
    // A tag ends a paragraph however far it is indented. No extension can say that, so the text is read again without it.
    const tags = blocks.flatMap(({ type, position }): Edit[] => {
      const from = own.lineStart((position?.start.line ?? 0) + 1);
      const lines =
        type === "paragraph" && dialect === "sites" ? text.slice(from, position?.end.offset).split("\n") : [];
      const index = lines.findIndex((line) => isContainerTag(line) && !/<!--|-->/.test(line));
      if (index < 0) return [];
      const end = from + lines.slice(0, index + 1).join("\n").length;
      const tag = lines[index]?.replace(/^[^<]*/, "") ?? "";
      return [[end - tag.length, end, blanks(tag)]];
    });
    if (tags.length > 0) {
      read(applyEdits(text, tags), linesAbove);
      return;
    }
    for (const node of blocks) {
      const first = (node.position?.start.line ?? 1) + linesAbove;
      const range = { start: placeOf(node.position?.start.offset), end: placeOf(node.position?.end.offset) };
      if (isText(node)) {
        if (node.type === "heading") heading = plainText(node) || null;
        complainOfInline(node, text, dialect === "mdx", ({ position }, message) =>
          complain(placeOf(position?.start.offset), message),
        );
        passages.push({ ...range, kind: node.type === "heading" ? "heading" : "prose", rows: [], heading });
      } else if (node.type === "html") {
        for (const comment of commentsIn(source, rowsOf(source, first, node.value), complain))
          passages.push({ ...comment, kind: "comment", heading });
      } else if (node.type === "code" && isIndented(node) && isLayout(first)) {
        read(node.value, first - 1);
      } else if (node.type === "code") {
        const fence = fenceKind([node.lang, node.meta].filter(Boolean).join(" "), dialect);
        const literal = fence.kind === "foreign" || node.value === "" ? "" : `${node.value}\n`;
        passages.push({
          ...range,
          ...fence,
          rows: withoutShebang(source, rowsOf(source, first + 1, literal)),
          heading,
        });
      }
    }
  };
  read(withoutFrontMatter(source.text), 0);
  return passages;
}
