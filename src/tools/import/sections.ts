// A file without tests is cut into cases. What several of them need goes to GLOBAL, if it means the same there.
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { type CaseLayout, evaluatedIn, isConstant, type Layout, Needs, targetOf } from "./layout.js";
import { namesIn, type Original, withComments } from "./original.js";
import { assertionsIn, type Site } from "./site.js";

/** Where no comment opens a section, a blank line does after this many assertions. */
const LONG_SECTION = 15;
const HEADING = /\/\/[ \t=-]*(?!@ts|eslint-|\$|\^)(\w[^\n]*?)[ \t=.:-]*\n/;
const AFTER_BLANK_LINE = new RegExp(`^[ \\t]*\\n\\s*${HEADING.source}`);

function isEverywhere(node: ts.Node): boolean {
  const isAmbient = ts.isModuleDeclaration(node) && (ts.isStringLiteral(node.name) || node.name.text === "global");
  return isAmbient || ts.isImportDeclaration(node);
}

function isHoisted(node: ts.Node): boolean {
  return ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isFunctionDeclaration(node);
}

/** The names whose types a statement may change for those after it. */
function narrowedBy(original: Original, statement: ts.Node, isAssertion: boolean): ts.Identifier[] {
  const nodes = evaluatedIn(statement);
  const branches = (node: ts.Node): boolean =>
    ts.isThrowStatement(node) || ts.isIfStatement(node) || ts.isSwitchStatement(node) || ts.isWhileStatement(node);
  if (nodes.some(branches)) return namesIn(statement);
  return nodes.flatMap((node) => {
    const isCall = !isAssertion && ts.isCallExpression(node) && ts.isExpressionStatement(node.parent);
    const changed = targetOf(node) ?? (isCall && original.isAssertion(node) ? node : undefined);
    return changed ? namesIn(changed) : [];
  });
}

class Cutter {
  readonly statements: ts.Node[];
  readonly ranges: Range[];
  /** Those that may stand in GLOBAL. */
  readonly movable: Set<ts.Node>;
  readonly needs: Needs;
  /** Pairs of places between which no cut can be made. */
  readonly #bonds: [number, number][] = [];

  constructor(
    private readonly original: Original,
    private readonly sites: Site[],
  ) {
    const statements: ts.Node[] = [...original.file.statements];
    const needs = new Needs(original);
    this.statements = statements;
    this.needs = needs;
    this.ranges = statements.map((node) => withComments(original.text, node));
    const last = this.ranges.at(-1);
    if (last) last.end = original.text.length;

    const users = new Map(statements.map((node): [ts.Node, number[]] => [node, []]));
    for (const [index, node] of statements.entries())
      for (const needed of needs.of(node)) users.get(needed)?.push(index);
    const isDeclaration = (node: ts.Node, index: number): boolean => {
      const isValue = ts.isVariableStatement(node) || ts.isClassDeclaration(node) || ts.isEnumDeclaration(node);
      const isUnset =
        ts.isVariableStatement(node) &&
        !isConstant(node) &&
        !node.getText().startsWith("declare") &&
        node.declarationList.declarations.some(({ initializer }) => !initializer);
      const isInOrder = users.get(node)?.every((user) => user > index);
      return isHoisted(node) || (isValue && !isUnset && Boolean(isInOrder) && !needs.narrows(node));
    };
    this.movable = new Set(
      statements.filter(
        (node, index) => this.#count(index) === 0 && (isEverywhere(node) || isDeclaration(node, index)),
      ),
    );
    for (const [index, node] of statements.entries()) {
      const isAssertion = sites.some(({ start, stands }) => stands === "statement" && start === node.getStart());
      for (const name of narrowedBy(original, node, isAssertion)) this.#bindNarrowed(name, index);
    }
    for (let size = -1; size !== this.movable.size; ) {
      size = this.movable.size;
      for (const node of this.movable)
        if ([...needs.of(node)].some((needed) => !this.movable.has(needed))) this.movable.delete(node);
    }
    for (const [index, node] of statements.entries()) {
      const places = [index, ...(users.get(node) ?? [])];
      if (this.movable.has(node)) continue;
      this.#bonds.push(isEverywhere(node) ? [0, statements.length] : [Math.min(...places), Math.max(...places)]);
    }
  }

  #bindNarrowed(name: ts.Identifier, index: number): void {
    const { original, statements } = this;
    const owners = this.needs.declaring(name);
    // An import is the same in each case. Assigning to a property of a function declares that property.
    for (const owner of owners) if (!isEverywhere(owner)) this.movable.delete(owner);
    if (!owners.some(ts.isImportDeclaration)) return;
    const use = original.names.findLast((other) => original.symbolOf(other) === original.symbolOf(name));
    this.#bonds.push([index, statements.findIndex(({ end }) => end >= (use?.end ?? 0))]);
  }

  #count(index: number): number {
    return assertionsIn(this.sites, this.ranges[index] as Range).length;
  }

  /** The index of each section's first statement. */
  starts(): number[] {
    const starts = [0];
    let count = 0;
    for (const [index, node] of this.statements.entries()) {
      const lead = this.original.text.slice(this.ranges[index]?.start, node.getStart());
      const opens = AFTER_BLANK_LINE.test(lead) || (count >= LONG_SECTION && /^[ \t]*\n/.test(lead));
      if (index > 0 && opens && !this.#bonds.some(([first, last]) => first < index && index <= last)) {
        starts.push(index);
        count = 0;
      }
      count += this.#count(index);
    }
    return starts;
  }
}

function joined(ranges: Range[]): Range[] {
  const result: Range[] = [];
  for (const range of ranges) {
    const last = result.at(-1);
    if (last?.end === range.start) last.end = range.end;
    else result.push({ ...range });
  }
  return result;
}

export function sectionsOf(original: Original, sites: Site[], name: string, runs: boolean): Layout {
  const { text, file } = original;
  const whole: Layout = {
    shared: [],
    cases: [{ title: name, parts: [{ start: 0, end: text.length }], runs, isTopLevel: true }],
    hasTests: false,
  };
  // Code that runs may leave anything behind for the code after it. Pragmas hold for the file that they open.
  const [first] = file.statements;
  const hasPragma =
    first && !isEverywhere(first) && /\/\/\/ *<|@(ts-nocheck|jsx)/.test(text.slice(0, first.getStart()));
  if (runs || hasPragma) return whole;
  const cutter = new Cutter(original, sites);
  const { statements, ranges, movable, needs } = cutter;
  const starts = cutter.starts();
  const sectionOf = new Map(statements.map((node, index) => [node, starts.findLast((start) => start <= index)]));
  const moved = new Set(statements.filter(isEverywhere));
  for (const node of statements)
    for (const needed of needs.of(node))
      if (movable.has(needed) && sectionOf.get(needed) !== sectionOf.get(node)) moved.add(needed);
  for (const node of moved) for (const needed of needs.of(node)) moved.add(needed);

  const rangesOf = (test: (node: ts.Node) => boolean): Range[] =>
    joined(ranges.filter((_, index) => test(statements[index] as ts.Node)));
  const cases = starts.flatMap((start): CaseLayout[] => {
    const parts = rangesOf((node) => !moved.has(node) && sectionOf.get(node) === start);
    const opening = statements.slice(start).find((node) => !isEverywhere(node));
    if (parts.length === 0 || !opening) return [];
    const heading = HEADING.exec(text.slice(withComments(text, opening).start, opening.getStart()))?.[1];
    const line = text.slice(0, opening.getStart()).split("\n").length;
    return [{ title: heading ?? `${name}, from line ${line}`, parts, runs, isTopLevel: true }];
  });
  return cases.length > 1 ? { shared: rangesOf((node) => moved.has(node)), cases, hasTests: false } : whole;
}
