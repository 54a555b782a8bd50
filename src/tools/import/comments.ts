// Assertions that stand in comments: `$ExpectType` and `^?` are translated, and their kin refused.
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { openBrackets } from "../../suite/pattern.js";
import { typeMarker } from "./claims.js";
import { ancestorsOf, descendantsOf, holds, isInList, type Original, rangeOf } from "./original.js";
import { type Site, translated } from "./site.js";

/** Those of dtslint, Flow, twoslash, dts-jest, typings-tester, checkdts, rustc, clang and FileCheck. */
const OTHER_ASSERTIONS =
  /^(\$\w*Expect\w*|~[\^|v]* *[A-Z]+|\^[|!]|@errors:|@dts-jest|@expect-?error|typings:expect-error|THROWS\b|expected-(error|warning)\b|CHECK(-[A-Z]+)?:)/;

/** What an editor shows before a name's type. */
const QUICK_INFO = /^(?:(?:const|let|var|\((?:property|parameter)\)) (?:\S+\.)?([\w$]+)\??:|type ([\w$]+) =)\s*/;

const lineStart = (text: string, at: number): number => text.lastIndexOf("\n", at - 1) + 1;

function bodyOf(text: string, { start, end }: Range): string {
  return text
    .slice(start, end)
    .replace(/^\/[/*]+\s*|\s*\*\/$/g, "")
    .trimEnd();
}

/** Takes the comment out, with its line if that has nothing else. */
function removal(text: string, { start, end }: Range): Site {
  const before = text.slice(lineStart(text, start), start);
  const range = { start: start - (before.length - before.trimEnd().length), end };
  if (before.trim() === "" && text[end] === "\n") range.end++;
  return { ...range, stands: "inline", weight: 0, forms: [{ counts: "nothing", write: () => [""] }] };
}

function marking(node: ts.Node, types: string[]): Site {
  const range = rangeOf(node);
  const { parent } = node;
  // A marker takes the longest expression that starts there.
  const isCutShort = ts.isExpression(parent) && parent.getStart() === range.start;
  // A parenthesis there could continue the statement before.
  const startsStatement = ancestorsOf(node).some(
    (each) => ts.isExpressionStatement(each) && isInList(each) && each.getStart() === range.start,
  );
  const forms = types.flatMap((type) => {
    const marker = typeMarker("EQUALS", type);
    if (!marker) return [];
    const open = (text: string): string => (isCutShort ? `${startsStatement ? ";" : ""}(${text})` : text);
    return translated((copy) => [open(`${marker} ${copy(range)}`)], { needsCase: true });
  });
  return { ...range, stands: "inline", forms, obstacle: "its type cannot stand in a marker" };
}

export class CommentReader {
  readonly sites: Site[] = [];
  #nodes: ts.Node[] | undefined;

  constructor(
    private readonly original: Original,
    private readonly comments: Range[],
  ) {
    for (const comment of comments) {
      const body = bodyOf(original.text, comment);
      const type = /^\$ExpectType\s+(.+)$/s.exec(body)?.[1];
      const other = /^@tstyche[ -]*(?!if\b)\w+/i.exec(body)?.[0] ?? OTHER_ASSERTIONS.exec(body)?.[0];
      if (type) this.#readExpectType(comment, type);
      else if (/^\^\?\s*\S/.test(body)) this.#readQuery(comment, body.slice(2).trim());
      else if (other)
        this.#refuse(comment, `the comment "${other}" has no translation${/fixme/.test(other) ? "; write bug" : ""}`);
    }
  }

  #refuse(comment: Range, obstacle: string): void {
    this.sites.push({ ...comment, stands: "inline", forms: [], obstacle });
  }

  #firstNode(test: (node: ts.Node) => boolean): ts.Node | undefined {
    this.#nodes ??= descendantsOf(this.original.file).slice(1);
    return this.#nodes.find(test);
  }

  /** It is about the first node of its line, or of the next if it has a line to itself. */
  #readExpectType(comment: Range, type: string): void {
    const { text } = this.original;
    const own = lineStart(text, comment.start);
    const start = text.slice(own, comment.start).trim() === "" ? text.indexOf("\n", comment.end) + 1 : own;
    const line = { start, end: `${text}\n`.indexOf("\n", start) };
    let node = this.#firstNode((each) => !ts.isSourceFile(each) && each.pos < line.end && holds(line, each.getStart()));
    if (node && ts.isVariableStatement(node)) {
      const [only, other] = node.declarationList.declarations;
      node = other ? undefined : only?.initializer;
    } else if (node && ts.isExpressionStatement(node)) node = node.expression;
    else if (node && ts.isTypeAliasDeclaration(node)) node = node.name;
    const isAssignment = node && ts.isBinaryExpression(node) && /^(,|[^=!<>]*=)$/.test(node.operatorToken.getText());
    if (!node || !ts.isExpression(node) || isAssignment) this.#refuse(comment, "$ExpectType has no translation here");
    else this.sites.push(marking(node, type.split(/\s*\|\|\s*/)), removal(text, comment));
  }

  /** It is about the name above its caret. */
  #readQuery(comment: Range, first: string): void {
    const { text } = this.original;
    const own = lineStart(text, comment.start);
    const at = lineStart(text, own - 1) + text.indexOf("^?", comment.start) - own;
    const node = this.#firstNode((each) => ts.isIdentifier(each) && at < own && each.end > at && each.getStart() <= at);
    let [shown, last] = [first, comment];
    for (const next of this.comments.filter(({ start }) => start > comment.start)) {
      if (openBrackets(shown) <= 0 || text.slice(last.end, next.start).trim() !== "") break;
      [shown, last] = [`${shown} ${bodyOf(text, next)}`, next];
    }
    const [prefix = "", value, name = value] = QUICK_INFO.exec(shown) ?? [];
    const isType = name ? name === node?.getText() : !/^(function|class|interface|enum|type|\(\w+\) [\w$])/.test(shown);
    if (!node || !isType) this.#refuse(comment, "this ^? has no translation");
    else this.sites.push(marking(node, [shown.slice(prefix.length)]), removal(text, { ...comment, end: last.end }));
  }
}
