// What the comments of an example claim, and of which code.
import type { Range } from "../../../suite/model.js";
import { openBrackets } from "../../../suite/pattern.js";
import { parseExpression } from "../../../support/babel.js";
import { type Comment, closest, endOf, type Node, type Place, parseCode, startOf } from "./syntax.js";

/** A claim's range is that of the claimed text, which may go on over several comments. */
interface Claim extends Range {
  text: string;
}

export interface ValueClaim extends Claim {
  /** An expression, or the variable that `statement` declares. */
  subject: Node;
  statement?: Node;
}

export interface TypeClaim extends Claim {
  subject: Place;
  /** The subject is the name alone, though a longer expression starts with it. */
  isName: boolean;
}

export interface Claims {
  values: ValueClaim[];
  types: TypeClaim[];
  /** How many claims are prose, or belong to nothing. */
  unchecked: number;
}

const ARROW = /^\s*=>\s*/;
/** Spellings that are not read. They are counted, since their writer may think that they are. */
const OTHER_CLAIM = /^[\s/*]*(?:[-=]+>|[→⇒]|\$ExpectError)/;
const QUERY = /^\s*\^\?\s*/;
const EXPECT_TYPE = /^\s*\$ExpectType\b\s*/;
/** What an editor's hover shows before the type. */
const HOVER_HEAD =
  /^(?:(?:const|let|var|using|\((?:property|parameter|alias|getter|setter)\))\s[^:]*:|(?:\(alias\) )?type\s[^=]*=)\s*/;
const HOVER_FUNCTION = /^(?:(?:\(alias\) )?function|\(method\))\s[^(]*?([\w$]+)\??(<.*?>)?(?=\()/;

export function countClaims(text: string): number {
  return text.match(/\/[/*]+\s*([-=]+>|[→⇒]|\^\?|\$Expect(Type|Error))/g)?.length ?? 0;
}

function isLiteral(node: Node | null): boolean {
  switch (node?.type) {
    case "Identifier":
      return ["undefined", "NaN", "Infinity"].includes(node.name);
    case "UnaryExpression":
      return "+-".includes(node.operator) && isLiteral(node.argument);
    case "TemplateLiteral":
      return node.expressions.length === 0;
    case "ArrayExpression":
      return node.elements.every((element) => element === null || isLiteral(element));
    case "ObjectExpression":
      return node.properties.every(
        (entry) => entry.type === "ObjectProperty" && !entry.computed && isLiteral(entry.value),
      );
    default:
      return /^(String|Numeric|Boolean|Null|BigInt|RegExp)Literal$/.test(node?.type ?? "");
  }
}

/** The length of the literal that the text is, without a semicolon, a full stop or a remark behind it. */
function literalLength(text: string): number | undefined {
  for (const candidate of [text, text.replace(/[;,.]\s*(\/\/.*)?$/, "")]) {
    const node = parseExpression(candidate);
    if (node) return isLiteral(node) ? (node.extra?.parenthesized ? candidate.length : endOf(node)) : undefined;
  }
  return undefined;
}

function typeLength(text: string): number | undefined {
  const head = "type T = ";
  const file = parseCode(head + text, "a.ts");
  const [alias, more] = file?.program.body ?? [];
  const isType = alias?.type === "TSTypeAliasDeclaration" && !more && !file?.errors?.length;
  return isType ? endOf(alias.typeAnnotation) - head.length : undefined;
}

/** `(a: A): R` as `(a: A) => R`. */
function asFunctionType(signature: string): string {
  const colon = [...signature.matchAll(/\):/g)].find(({ index }) => openBrackets(signature.slice(0, index + 1)) === 0);
  return colon ? `${signature.slice(0, colon.index)}) =>${signature.slice(colon.index + 2)}` : signature;
}

function loggedBy(node: Node): Node[] | undefined {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { object, property } = node.callee;
  const isLog = object.type === "Identifier" && object.name === "console" && property.type === "Identifier";
  return isLog && /^(log|info|debug|warn|error)$/.test(property.name) ? node.arguments : undefined;
}

const STATEMENT = /^(ExpressionStatement|VariableDeclaration|ReturnStatement|TSTypeAliasDeclaration)$/;

class ClaimFinder {
  readonly claims: Claims = { values: [], types: [], unchecked: 0 };
  /** The text with blanks for its comments. */
  readonly #code: string;
  readonly #byEnd = new Map<number, Place>();

  constructor(
    private readonly text: string,
    private readonly places: Place[],
    private readonly comments: Comment[],
  ) {
    const gap = (index: number): string => text.slice(comments[index - 1]?.end ?? 0, comments[index]?.start);
    const blank = (comment: Comment): string => text.slice(comment.start, comment.end).replace(/[^\n]/g, " ");
    this.#code = comments.map((comment, index) => gap(index) + blank(comment)).join("") + gap(comments.length);
    for (const place of places)
      if (STATEMENT.test(place.node.type) || loggedBy(place.node)) this.#byEnd.set(endOf(place.node), place);
    for (const [index, comment] of comments.entries()) {
      const isChecked = comment.type === "CommentLine" ? this.#read(comment, index) : undefined;
      if (!(isChecked ?? !OTHER_CLAIM.test(comment.value))) this.claims.unchecked++;
    }
  }

  /** False for a claim that cannot be checked, and undefined for any other comment. */
  #read(comment: Comment, index: number): boolean | undefined {
    const { value } = comment;
    const [head] = ARROW.exec(value) ?? QUERY.exec(value) ?? EXPECT_TYPE.exec(value) ?? [];
    if (head === undefined) return undefined;
    if (QUERY.test(value)) return this.#readQuery(comment, index, head.length);
    const isAbove = EXPECT_TYPE.test(value) && this.#before(startOf(comment)).trim() === "";
    const place = isAbove
      ? this.#statementAfter(endOf(comment))
      : this.#endingBefore(startOf(comment), ARROW.test(value));
    if (!place) return false;
    const { node } = place;
    const declarator = node.type === "VariableDeclaration" ? node.declarations.at(-1) : undefined;
    const name =
      node.type === "TSTypeAliasDeclaration" ? node.id : declarator?.id.type === "Identifier" && declarator.id;
    const own =
      node.type === "ExpressionStatement" ? node.expression : node.type === "ReturnStatement" ? node.argument : node;
    const subject = name || (declarator ? declarator.init : own);
    if (!subject) return false;
    if (EXPECT_TYPE.test(value) || node.type === "TSTypeAliasDeclaration")
      return this.#addType(this.#claimed(index, head.length, typeLength), subject, false);
    const [logged = subject, ...more] = loggedBy(subject) ?? [];
    const claim = this.#claimed(index, head.length, literalLength);
    if (!claim || more.length > 0 || logged.type === "SpreadElement") return false;
    this.claims.values.push({ ...claim, subject: logged, statement: name ? node : undefined });
    return true;
  }

  #readQuery(comment: Comment, index: number, skipped: number): boolean {
    const caret = this.text.indexOf("^", startOf(comment));
    const column = this.#before(caret).length;
    // It points past other lines of comments, at the nearest code above.
    const codeEnd = this.#code.slice(0, caret - column).trimEnd().length;
    const target = codeEnd - this.#before(codeEnd).length + column;
    const name = this.places.findLast(
      ({ node }) => node.type === "Identifier" && startOf(node) <= target && target < startOf(node) + node.name.length,
    );
    const hover = comment.value.slice(skipped);
    const signature = HOVER_FUNCTION.exec(hover);
    const head = signature
      ? signature[0].length - (signature[2]?.length ?? 0)
      : (HOVER_HEAD.exec(hover)?.[0].length ?? 0);
    const measure = (text: string): number | undefined =>
      signature ? typeLength(asFunctionType(text)) && text.length : typeLength(text);
    const claim = this.#claimed(index, skipped + head, measure);
    const typed = claim && signature ? { ...claim, text: asFunctionType(claim.text) } : claim;
    return name !== undefined && target < codeEnd && this.#addType(typed, name.node, true);
  }

  #addType(claim: Claim | undefined, node: Node, isName: boolean): boolean {
    const subject = this.places.find((place) => place.node === node);
    if (claim && subject) this.claims.types.push({ ...claim, subject, isName });
    return claim !== undefined;
  }

  /** The text of a comment, with that of those directly under it for as long as it is not whole. */
  #claimed(index: number, skipped: number, measure: (text: string) => number | undefined): Claim | undefined {
    let start = startOf(this.comments[index] as Comment) + "//".length + skipped;
    let [text, open] = ["", 0];
    for (let last = index; ; last++) {
      const [comment, next] = [this.comments[last] as Comment, this.comments[last + 1]];
      const whole = this.text.slice(start + text.length, endOf(comment));
      const line = text === "" ? whole.trimStart() : whole;
      const isFirst = text === "";
      start += whole.length - line.length;
      text += line;
      open += openBrackets(line);
      const between = next?.type === "CommentLine" ? this.text.slice(endOf(comment), startOf(next)) : "";
      const isLast = !/^\n[ \t]*$/.test(between) || (text !== "" && open <= 0);
      // Measuring at every line would take time by the square of the claim's length.
      const length = text !== "" && (isFirst || isLast) ? measure(text) : undefined;
      if (length !== undefined) return { start, end: start + length, text: text.slice(0, length) };
      if (isLast) return undefined;
      if (text === "") start += between.length + "//".length;
      else text += `${between}  `;
    }
  }

  #before(offset: number): string {
    return this.#code.slice(this.#code.lastIndexOf("\n", offset - 1) + 1, offset);
  }

  /** In `.then((x) => console.log(x));` it is what is printed that a value is claimed of. */
  #endingBefore(offset: number, prefersLog: boolean): Place | undefined {
    const end = this.#code.slice(0, offset).trimEnd().length;
    for (let inner = end; prefersLog && /[ ;,)}]/.test(this.#code.charAt(inner - 1)); inner--) {
      const place = this.#byEnd.get(inner);
      const isInCallback = closest(place, ({ node }) => node.type.includes("Function")) !== undefined;
      if (place && loggedBy(place.node) && isInCallback) return place;
    }
    return this.#byEnd.get(end);
  }

  #statementAfter(offset: number): Place | undefined {
    const start = offset + (/^\s*(export\s+)?/.exec(this.#code.slice(offset))?.[0].length ?? 0);
    return this.places.find(({ node }) => startOf(node) === start && STATEMENT.test(node.type));
  }
}

export function claimsIn(text: string, places: Place[], comments: Comment[]): Claims {
  return countClaims(text) === 0
    ? { values: [], types: [], unchecked: 0 }
    : new ClaimFinder(text, places, comments).claims;
}
