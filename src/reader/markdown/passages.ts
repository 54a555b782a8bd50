// Finds what failhere reads of a Markdown page: code blocks, and comments that start with a directive.
import { createRequire } from "node:module";
import type * as CommonMark from "commonmark";
import type { Range } from "../../suite/model.js";
import type { Complain } from "../../suite/syntax.js";
import type { Source } from "../../support/source.js";
import { DIRECTIVES } from "../keywords.js";

/** The part of a line that is suite text. */
export interface Row extends Range {
  line: number;
  /** Where the marks of the lists and quotes around it end. From there to `start` there can only be a `<!--`. */
  margin: number;
}

export interface Passage extends Range {
  /** `other` is a heading or a block in another language. */
  kind: "code" | "suite" | "comment" | "other" | "prose";
  rows: Row[];
  heading: string | null;
}

const KINDS = new Map<string, Passage["kind"]>([
  ["ts", "code"],
  ["tsx", "code"],
  ["typescript", "code"],
  ["testsuite", "suite"],
]);

/** A slash too few or too many would leave an OUTPUT unchecked in silence. */
const NEAR_DIRECTIVE = new RegExp(`^\\s*(/{1,2}|/{4,})\\s*(${Object.keys(DIRECTIVES).join("|")})\\b`);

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
function rowsOf(source: Source, firstLine: number, literal: string): Row[] {
  const texts = literal === "" ? [] : literal.replace(/\n$/, "").split("\n");
  return texts.map((text, index) => {
    const line = firstLine + index;
    const whole = source.lineText(line);
    const end = source.lineStart(line) + whole.length;
    // What is left of a tab in the margin has become spaces.
    const start = end - (whole.endsWith(text) ? text : text.trimStart()).length;
    return { line, margin: start, start, end };
  });
}

function commentsIn(source: Source, rows: Row[], complain: Complain): (Range & { rows: Row[] })[] {
  const from = rows[0]?.start ?? 0;
  const found: (Range & { rows: Row[] })[] = [];
  for (const match of source.text.slice(from, rows.at(-1)?.end).matchAll(/<!--([\s\S]*?)(-->|$)/g)) {
    const start = from + match.index;
    const inner = { start: start + "<!--".length, end: start + "<!--".length + (match[1]?.length ?? 0) };
    const own = rows
      .filter((row) => row.end >= inner.start && row.start <= inner.end)
      .map((row) => ({ ...row, start: Math.max(row.start, inner.start), end: Math.min(row.end, inner.end) }));
    const text = own.map((row) => source.text.slice(row.start, row.end)).join("\n");
    if (NEAR_DIRECTIVE.test(text)) complain(start, "This looks like a directive but is not one. Write three slashes.");
    if (!/^\s*\/\/\/(?!\/)/.test(text)) continue;
    if (match[2] === "") complain(start, "This comment is never closed. End it with -->.");
    else if (found.at(-1)?.rows.at(-1)?.line === own[0]?.line) complain(start, OWN_LINE);
    else found.push({ start, end: start + match[0].length, rows: own });
  }
  return found;
}

const OWN_LINE = "A comment that starts with a directive needs a line of its own.";

export function passagesOf(source: Source, complain: Complain): Passage[] {
  const { Parser }: typeof CommonMark = createRequire(import.meta.url)("commonmark");
  const passages: Passage[] = [];
  let heading: string | null = null;
  let searched = 0;
  for (const node of descendants(new Parser().parse(source.text))) {
    if (node.type === "html_inline" && /^<!--\s*\/\/\//.test(node.literal ?? "")) {
      searched = Math.max(searched, passages.at(-1)?.start ?? 0);
      searched += Math.max(0, source.text.slice(searched).search(/<!--[\s>]*\/\/\//));
      complain(searched++, OWN_LINE);
    }
    if (!["heading", "paragraph", "code_block", "html_block"].includes(node.type)) continue;
    const [[first, column], [last]] = node.sourcepos;
    const range = {
      start: source.lineStart(first) + column - 1,
      end: source.lineStart(last) + source.lineText(last).length,
    };
    if (node.type === "heading") heading = plainText(node) || null;
    if (node.type === "html_block") {
      const comments = commentsIn(source, rowsOf(source, first, node.literal ?? ""), complain);
      for (const comment of comments) passages.push({ ...comment, kind: "comment", heading });
      continue;
    }
    const kind = KINDS.get(/^\{?\.?([\w-]+)/.exec(node.info ?? "")?.[1]?.toLowerCase() ?? "");
    const rows = kind ? rowsOf(source, first + 1, node.literal ?? "") : [];
    passages.push({ ...range, kind: kind ?? (node.type === "paragraph" ? "prose" : "other"), rows, heading });
  }
  return passages;
}
