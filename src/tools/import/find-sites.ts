// Finds every assertion of a test file. What is found and has no form is refused, so none is lost.
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { type Chain, chainOf, type Reading } from "./chain.js";
import { CommentReader } from "./comments.js";
import { readExpectType } from "./expect-type.js";
import { childrenOf, commentsOf, descendantsOf, holds, isInList, namesIn, type Original, rangeOf } from "./original.js";
import { asItIs, type Detail, type Form, preceded, type Site, translated } from "./site.js";
import type { TstycheRules } from "./tool-settings.js";
import { runnerFeatureOf, type Tool, toolOf } from "./tools.js";
import { readArgument, readTsd } from "./tsd.js";
import { readTstyche } from "./tstyche.js";
import { claimOf, demandOf } from "./type-level.js";

const UNUSED_DIRECTIVE = 2578;
const UNUSED_ALIAS = 6196;
const DIRECTIVE = /^(\/\/\/?|\/\*+)\s*@ts-expect-error\b:?\s*(.*?)\s*(\*\/)?$/s;

/** A `@ts-expect-error`, and the line that it covers. */
interface Directive extends Range {
  remark: string;
  line: Range;
}

function directivesOf({ text }: Original, comments: Range[]): Directive[] {
  return comments.flatMap(({ start, end }) => {
    const remark = DIRECTIVE.exec(text.slice(start, end))?.[2];
    // The compiler looks past blank lines and `//` comments.
    const [, gap, line] = /^([^\n]*\n(?:[ \t]*(?:\/\/[^\n]*)?\r?\n)*)([^\r\n]*)/.exec(text.slice(end)) ?? [];
    if (remark === undefined || gap === undefined || line === undefined) return [];
    return { start, end, remark, line: { start: end + gap.length, end: end + gap.length + line.length } };
  });
}

/** What TSTyche wants to find in the message. `...` stands for any text, and `--` starts a remark. */
function wordingOf(remark: string): Detail {
  const parts = (remark.split("--")[0] ?? "").trim().split("...");
  const escaped = parts.map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return parts.length > 1 ? new RegExp(escaped.filter(Boolean).join(".*"), "s") : (parts[0] ?? "");
}

/** The whole of `expectTypeOf(a).toBeString()`, for its first name. */
function outermost(node: ts.Expression): ts.Expression {
  const { parent } = node;
  const goesOn = (ts.isCallExpression(parent) || ts.isPropertyAccessExpression(parent)) && parent.expression === node;
  return goesOn ? outermost(parent) : node;
}

function placeOf(node: ts.Node): Pick<Site, "start" | "end" | "stands" | "followsOpen"> | undefined {
  const { parent } = node;
  if (ts.isArrowFunction(parent) && parent.body === node) return { ...rangeOf(node), stands: "expression" };
  const statement = ts.isExpressionStatement(parent) ? parent : ts.isTypeAliasDeclaration(node) ? node : undefined;
  if (!statement) return undefined;
  if (!isInList(statement)) return { ...rangeOf(statement), stands: "expression" };
  const siblings = childrenOf(statement.parent);
  const before = siblings[siblings.indexOf(statement) - 1];
  const isClosed = !before || ts.isBlock(before) || ts.isFunctionDeclaration(before) || before.getText().endsWith(";");
  return { ...rangeOf(statement), stands: "statement", followsOpen: !isClosed };
}

export class SiteFinder {
  readonly sites: Site[] = [];
  readonly tools = new Set<Tool>();
  readonly #directives: Set<Directive>;

  /** The arguments that translations copy whole. */
  readonly #copied: Range[] = [];

  /** `tstyche` is given for a file that TSTyche checks. */
  constructor(
    private readonly original: Original,
    private readonly tstyche: TstycheRules | undefined,
  ) {
    const comments = commentsOf(original).sort((a, b) => a.start - b.start);
    this.#directives = new Set(directivesOf(original, comments));
    for (const statement of original.file.statements.filter((node) => !ts.isImportDeclaration(node))) {
      for (const name of namesIn(statement)) this.#readName(name);
      const nodes = descendantsOf(statement);
      for (const node of nodes) this.#readType(node);
      for (const call of nodes.filter(ts.isCallExpression)) this.#refuseIfHidden(call);
    }
    for (const directive of this.#directives) this.#addDirective(directive);
    this.sites.push(...new CommentReader(original, comments).sites);
    this.sites.sort((a, b) => a.start - b.start || b.end - a.end);
  }

  #readName(name: ts.Identifier): void {
    const node = outermost(name);
    const isDeclared =
      "name" in name.parent && name.parent.name === name && !ts.isShorthandPropertyAssignment(name.parent);
    const chain = isDeclared ? undefined : chainOf(this.original, node);
    const tool = chain && toolOf(chain.origin);
    const feature = chain && !tool && runnerFeatureOf(chain);
    if (chain && tool) this.#addCall(node, chain, tool);
    else if (feature)
      this.sites.push({
        ...rangeOf(node),
        stands: "inline",
        forms: [],
        obstacle: `${feature} needs its own test runner`,
      });
  }

  /** As plain code, a call of tsd or TSTyche would compile, and check next to nothing. */
  #refuseIfHidden(call: ts.CallExpression): void {
    const origin = chainOf(this.original, call)?.origin;
    if (origin && (toolOf(origin) || origin.module === "tstyche")) return;
    const owner = this.original.packageOfCallee(call) ?? "";
    const range = rangeOf(call);
    if (!["tsd", "tsd-lite", "tstyche"].includes(owner) || this.sites.some(({ start }) => start === range.start))
      return;
    const obstacle = `it reaches ${owner} by another way than an import from "${owner}"`;
    this.sites.push({ ...range, stands: "inline", forms: [], obstacle });
  }

  #read(chain: Chain, tool: Tool): Reading {
    if (tool === "tsd") return readTsd(this.original, chain);
    if (tool === "tstyche") return readTstyche(this.original, chain, this.tstyche?.rejectsAny ?? true);
    if (tool === "expectTypeOf") return readExpectType(this.original, chain);
    const [{ types, values: [value] = [] }] = chain.steps;
    return value && chain.steps.length === 1 ? readArgument(value, types[0]?.getText()) : { forms: [] };
  }

  #addCall(node: ts.Expression, chain: Chain, tool: Tool): void {
    const { original } = this;
    this.tools.add(tool);
    const place = placeOf(node);
    const range = place ?? rangeOf(node);
    const reading = place ? this.#read(chain, tool) : { forms: [], obstacle: "it is no statement of its own" };
    const staysTheSame = tool === "expectTypeOf" || tool === "assertType";
    const canStay = staysTheSame && original.isResolved(chain.root);
    const obstacle = staysTheSame
      ? `it has no translation, and ${chain.origin.module ?? tool} is not installed`
      : reading.obstacle;
    const inner = [...this.#directives].filter(({ start }) => holds(range, start));
    const above = [...this.#directives].find(({ line }) => holds(line, range.start));
    const site: Site = { stands: "inline", ...range, forms: [], obstacle };
    // What such a statement becomes ends in a semicolon.
    const follows = ({ end }: Site): boolean => end === node.parent.pos;
    if (this.sites.some((other) => follows(other) && other.forms[0]?.counts === "translated" && !staysTheSame))
      site.followsOpen = false;
    this.sites.push(site);
    const values = chain.steps.flatMap((step) => step.values ?? []).map(rangeOf);
    this.#copied.push(...values);
    // A translation may drop or move lines. Those of arguments that are copied whole keep their directives.
    const isCopied = ({ start }: Range): boolean => values.some((value) => holds(value, start));
    // An error on a later line of the assertion is not the one that is expected.
    const reported = tool === "expectTypeOf" ? node.end - 1 : (values[0]?.start ?? range.start);
    const isTangled =
      !inner.every(isCopied) ||
      (above &&
        (!place ||
          !holds(above.line, reported) ||
          this.original.text.slice(above.line.start, range.start).trim() !== ""));
    const isRed =
      canStay &&
      [range, above ?? range].some((part) =>
        original.errorsIn(part).some((code) => part === range || code === UNUSED_DIRECTIVE),
      );
    if (isTangled || isRed) {
      site.forms = canStay ? [asItIs(range)] : [];
      site.obstacle = "a @ts-expect-error covers only a part of it";
    } else if (!above) site.forms = [...reading.forms, ...(canStay ? [asItIs(range)] : [])];
    else this.#negate(site, above, reading.negated ?? [], canStay);
  }

  /** The site takes in the directive above it. */
  #negate(site: Site, directive: Directive, forms: Form[], canStay: boolean): void {
    this.#directives.delete(directive);
    const between = this.original.text
      .slice(directive.end, site.start)
      .split("\n")
      .map((line) => line.trim());
    const remarks = [directive.remark && `// ${directive.remark}`, ...between].filter(Boolean);
    site.start = directive.start;
    site.forms = forms.map((form) => preceded(form, () => remarks));
    if (canStay) site.forms.push(asItIs({ ...site }));
    site.obstacle = "it has no translation under @ts-expect-error";
  }

  #addDirective({ start, line, remark, end }: Directive): void {
    const { text } = this.original;
    const isAround = (site: Site): boolean =>
      this.#copied.some((value) => holds(site, value.start) && holds(value, start) && line.end <= value.end);
    const straddles = this.sites.some((site) => site.start < line.end && site.end > line.start && !isAround(site));
    const isOwnLine =
      /(^|\n)[ \t]*$/.test(text.slice(Math.max(0, start - 200), start)) && /^[ \t]*\r?\n/.test(text.slice(end));
    // The compiler alone does not check the text, so such a directive cannot be left.
    const wording = this.tstyche?.checksWording && !remark.startsWith("!") ? wordingOf(remark) : undefined;
    const range = { start, end: straddles || !isOwnLine ? end : line.end };
    const forms = wording === undefined ? [asItIs(range)] : [];
    const obstacle = wording ? "TSTyche checks its text, which no marker can here" : "TSTyche wants a text after it";
    if (range.end > end && wording !== "") {
      const kept = wording ? (/--+\s*(.*)/s.exec(remark)?.[1] ?? "") : remark.replace(/^!:?\s*/, "");
      const rest = { start: kept ? end : end + text.slice(end).search(/\S/), end: line.end };
      const expects = wording ? { details: [wording] } : {};
      forms.unshift(translated((copy) => [(kept && `// ${kept}`) + copy(rest)], { expects }));
    }
    this.sites.push({ ...range, stands: "inline", forms, obstacle });
  }

  #readType(node: ts.Node): void {
    const { original } = this;
    if (this.sites.at(-1)?.weight && holds(this.sites.at(-1) as Site, node.getStart())) return;
    if (ts.isTypeAliasDeclaration(node) && this.#addAlias(node)) return;
    if (demandOf(original, node) !== undefined)
      this.sites.push({ ...rangeOf(node), stands: "inline", forms: [asItIs(rangeOf(node))] });
  }

  /** `type cases = [Expect<…>, Expect<…>]`, if nothing uses the name. */
  #addAlias(node: ts.TypeAliasDeclaration): boolean {
    const { original } = this;
    const elements = ts.isTupleTypeNode(node.type) ? [...node.type.elements] : [node.type];
    const place = placeOf(node);
    if (node.typeParameters || !place || !elements[0] || !claimOf(original, elements[0])) return false;
    const symbol = original.symbolOf(node.name);
    if (original.names.some((name) => name !== node.name && original.symbolOf(name) === symbol)) return false;
    const above = [...this.#directives].find(({ line }) => holds(line, place.start));
    const range = { start: above?.start ?? place.start, end: place.end };
    const own = [...this.#directives].filter(({ start }) => holds(range, start));
    if (own.length > 0 && this.tstyche?.checksWording) return false;
    const [lines, helpers]: [string[], string[]] = [[], []];
    const used = new Set<Directive>();
    for (const element of elements) {
      const directive = own.find(({ line }) => holds(line, element.getStart()));
      const claim = claimOf(original, element, directive !== undefined);
      if (!claim || (directive && used.has(directive))) return false;
      if (directive) used.add(directive);
      const comments = ts.getLeadingCommentRanges(original.text, element.pos) ?? [];
      lines.push(
        ...comments.filter(({ pos }) => pos !== directive?.start).map(({ pos, end }) => original.text.slice(pos, end)),
      );
      if (directive?.remark) lines.push(`// ${directive.remark}`);
      const remark = /^,?[ \t]*(\/\/[^\r\n]*)/.exec(element === node.type ? "" : original.text.slice(element.end))?.[1];
      lines.push(claim.line + (remark ? ` ${remark}` : ""));
      if (claim.helper) helpers.push(claim.helper);
    }
    const isInstalled = original.isResolved(elements[0]);
    if (used.size < own.length || (isInstalled && original.errorsIn(range).some((code) => code !== UNUSED_ALIAS)))
      return false;
    for (const directive of own) this.#directives.delete(directive);
    const forms = [translated(() => lines, { helpers }), ...(isInstalled ? [asItIs(range)] : [])];
    this.sites.push({ ...place, ...range, forms, weight: elements.length });
    return true;
  }
}
