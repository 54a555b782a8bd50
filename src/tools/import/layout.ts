// Which parts of a test file become GLOBAL, and which become cases.
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { chainOf } from "./chain.js";
import { isRunner } from "./find-sites.js";
import { descendantsOf, holds, namesIn, type Original, rangeOf } from "./original.js";
import type { Site } from "./site.js";

/** Text of the original, text that is added, or a hook's function. */
export type Part = Range | string | { call: Range };

export interface CaseLayout {
  title: string | null;
  /** Comments that stood above the test. */
  leads: Range[];
  parts: Part[];
  /** The code that it is made of. */
  nodes: ts.Node[];
  isTopLevel: boolean;
  skip: boolean;
  /** Why the test cannot be a case. */
  refusal?: { at: number; reason: string };
}

export interface Layout {
  shared: Range[];
  cases: CaseLayout[];
  hasTests: boolean;
}

type Callback = ts.ArrowFunction | ts.FunctionExpression;

interface TestCall {
  kind: "group" | "test" | "before" | "after";
  flags: string[];
  title: string;
  callback: Callback | undefined;
}

/** What the `describe`s around a test give it. */
interface Scope {
  titles: string[];
  skip: boolean;
  statements: ts.Statement[];
  hooks: TestCall[];
}

const KINDS = new Map<string, TestCall["kind"]>([
  ...["describe", "suite", "context"].map((name) => [name, "group"] as const),
  ...["test", "it", "default"].map((name) => [name, "test"] as const),
  ...["beforeEach", "beforeAll", "before"].map((name) => [name, "before"] as const),
  ...["afterEach", "afterAll", "after"].map((name) => [name, "after"] as const),
]);
const HARMLESS_FLAGS = ["skip", "todo", "only", "concurrent", "sequential"];

function testCallOf(original: Original, node: ts.Node): TestCall | undefined {
  const call = ts.isExpressionStatement(node) ? node.expression : node;
  // `test.each` may be a tag.
  const callee =
    ts.isCallExpression(call) && ts.isTaggedTemplateExpression(call.expression) ? call.expression.tag : call;
  const chain = ts.isCallExpression(call) && chainOf(original, callee as ts.Expression);
  const kind = chain && isRunner(chain.origin) && KINDS.get(chain.origin.name);
  if (!kind || !ts.isCallExpression(call)) return undefined;
  const [title] = call.arguments;
  const options = call.arguments
    .filter(ts.isObjectLiteralExpression)
    .flatMap(({ properties }) => properties.map((each) => each.getText().replace(/:\s*true$/, "")));
  return {
    kind,
    flags: [
      ...chain.steps.slice(1).map(({ name }) => name),
      ...options.filter((text) => !/^(timeout|retry)\b/.test(text)),
    ],
    title: title && ts.isStringLiteralLikeNode(title) ? title.text : (title?.getText() ?? ""),
    callback: call.arguments.find(
      (each): each is Callback => ts.isArrowFunction(each) || ts.isFunctionExpression(each),
    ),
  };
}

/** From the line after the statement before it, with the comment behind it. */
function withComments(text: string, node: ts.Node): Range {
  const endOfLine = (at: number): number =>
    at + (/^[ \t]*(\/\/[^\n]*|\/\*[^\n]*?\*\/[ \t]*)?\r?(\n|$)/.exec(text.slice(at))?.[0].length ?? 0);
  const isFirst = node.pos === 0 || text[node.pos - 1] === "{";
  return { start: isFirst ? node.pos : endOfLine(node.pos), end: endOfLine(node.end) };
}

function declaredBy(statements: readonly ts.Node[]): string[] {
  return statements.flatMap((node) => {
    if (ts.isVariableStatement(node))
      return node.declarationList.declarations.flatMap(({ name }) => namesIn(name).map(({ text }) => text));
    return "name" in node && node.name ? (node.name as ts.Node).getText() : [];
  });
}

class TestReader {
  readonly cases: CaseLayout[] = [];

  constructor(private readonly original: Original) {}

  /** Returns the statements that are no tests. */
  read(statements: readonly ts.Statement[], outer: Scope, isTop = false): ts.Statement[] {
    const { original } = this;
    const calls = new Map(statements.map((node) => [node, testCallOf(original, node)]));
    const hidesTest = (node: ts.Node): boolean =>
      descendantsOf(node).some((inner) => ts.isCallExpression(inner) && testCallOf(original, inner));
    const plain = statements.filter((node) => !calls.get(node) && !hidesTest(node));
    const hooks = [...calls.values()].flatMap((call) =>
      call?.kind === "before" || call?.kind === "after" ? call : [],
    );
    const scope = {
      ...outer,
      statements: isTop ? [] : [...outer.statements, ...plain],
      hooks: [...outer.hooks, ...hooks],
    };
    const before = this.cases.length;
    for (const [node, call] of calls) {
      if (plain.includes(node) || (call && hooks.includes(call) && call.callback)) continue;
      const titles = call ? [...scope.titles, call.title] : scope.titles;
      const inner = {
        ...scope,
        titles,
        skip: scope.skip || Boolean(call?.flags.some((flag) => flag === "skip" || flag === "todo")),
      };
      const reason = this.#obstacle(call, inner);
      const lead = { start: withComments(original.text, node).start, end: node.getStart() };
      const first = this.cases.length;
      if (reason || !call?.callback) {
        const refusal = inner.skip ? undefined : { at: node.getStart(), reason: reason ?? "" };
        const parts = [original.text.slice(node.getStart(), node.end).replace(/^/gm, "// ")];
        this.cases.push({
          title: titles.join(" > ") || null,
          parts,
          nodes: [],
          leads: [],
          isTopLevel: false,
          skip: inner.skip,
          refusal,
        });
      } else if (call.kind === "test") this.#addTest(call.callback, inner);
      else this.read(ts.isBlock(call.callback.body) ? call.callback.body.statements : [], inner);
      const opening = this.cases[first];
      if (original.text.slice(lead.start, lead.end).trim() !== "") opening?.leads.unshift(lead);
    }
    // A `describe` may hold assertions and no test.
    if (!isTop && plain.length > 0 && this.cases.slice(before).every(({ skip, refusal }) => skip || refusal))
      this.#addTest(undefined, scope);
    return plain;
  }

  #obstacle(call: TestCall | undefined, { hooks }: Scope): string | undefined {
    if (!call) return "its tests are made by other code";
    const flag = call.flags.find((name) => !HARMLESS_FLAGS.includes(name));
    if (flag !== undefined) return `a test with "${flag}" has no translation`;
    if (!call.callback || (call.kind === "group" && !ts.isBlock(call.callback.body)))
      return "its code is not written in place";
    const usesContext = ({ parameters, body }: Callback): boolean => {
      const own = parameters.flatMap(namesIn).map((name) => this.original.symbolOf(name));
      return namesIn(body).some((name) => own.includes(this.original.symbolOf(name) ?? (null as never)));
    };
    return [call, ...hooks].some(({ callback }) => callback && usesContext(callback))
      ? "it uses the test runner's context"
      : undefined;
  }

  #addTest(callback: Callback | undefined, { titles, skip, statements, hooks }: Scope): void {
    const { text } = this.original;
    const body = callback?.body;
    const own = !body ? [] : ts.isBlock(body) ? [{ start: body.getStart() + 1, end: body.end - 1 }] : [rangeOf(body)];
    const called = (kind: TestCall["kind"]): Part[] =>
      hooks.flatMap((hook) => (hook.kind === kind && hook.callback ? { call: rangeOf(hook.callback) } : []));
    const after = called("after");
    // Each `describe`, and the test, had a scope of its own.
    const parts: Part[] = [];
    const seen = new Set<string>();
    let depth = 0;
    const enter = (nodes: readonly ts.Node[]): void => {
      const names = declaredBy(nodes);
      if (names.some((name) => seen.has(name))) {
        parts.push("{");
        depth++;
      }
      for (const name of names) seen.add(name);
    };
    for (const level of new Set(statements.map(({ parent }) => parent))) {
      const nodes = statements.filter(({ parent }) => parent === level);
      enter(nodes);
      for (const node of nodes) for (const { text: name } of namesIn(node)) seen.add(name);
      parts.push(...nodes.map((node) => withComments(text, node)));
    }
    parts.push(...called("before"));
    if (body && ts.isBlock(body) && hooks.length === 0) enter(body.statements);
    parts.push(
      ...(hooks.length > 0 ? ["await (async () => {", ...own, "})();", ...after] : own),
      ...Array(depth).fill("}"),
    );
    const nodes = [...statements, ...hooks.flatMap((hook) => hook.callback ?? []), ...(body ? [body] : [])];
    this.cases.push({ title: titles.join(" > "), parts, nodes, leads: [], isTopLevel: false, skip });
  }
}

/** The statements before which a file can be cut: a comment opens a section, and no name is used on both sides. */
function cutsOf(original: Original, statements: ts.Statement[], sites: Site[]): number[] {
  const isAmbient = (node: ts.Node): boolean =>
    ts.isModuleDeclaration(node) && !/^(export )?(declare )?namespace/.test(node.getText());
  if (statements.some((node) => isAmbient(node) || ts.isImportDeclaration(node))) return [];
  const spans = new Map<unknown, { first: number; last: number; binds: boolean }>();
  for (const [index, statement] of statements.entries()) {
    // Any other statement could narrow the type of an import for those after it.
    const isInert =
      sites.some((site) => site.stands === "statement" && holds(site, statement.getStart())) ||
      declaredBy([statement]).length > 0;
    for (const name of namesIn(statement)) {
      const [declared] = original.declarationsOf(name);
      const isImport =
        declared &&
        declared.getSourceFile() === original.file &&
        declared.getStart() < (statements[0]?.getStart() ?? 0);
      if (declared?.getSourceFile() !== original.file) continue;
      const isCalled = ts.isCallExpression(name.parent) && name.parent.expression === name;
      const known = spans.get(declared) ?? { first: index, last: index, binds: false };
      spans.set(declared, {
        ...known,
        last: index,
        binds: known.binds || !isImport || (!isInert && !isCalled && !ts.isTypeReferenceNode(name.parent)),
      });
    }
  }
  const bound = [...spans.values()].filter(({ binds }) => binds);
  return statements.flatMap((node, index) => {
    const opensSection = /\n[ \t]*\r?\n[ \t]*\/\/(?![ \t]*(@ts-|eslint-))/.test(
      original.text.slice(node.pos, node.getStart()),
    );
    return index > 0 && opensSection && !bound.some(({ first, last }) => first < index && index <= last) ? index : [];
  });
}

function sectionsOf(original: Original, sites: Site[], name: string): Layout {
  const { text, file } = original;
  const imports = file.statements.findIndex((node) => !ts.isImportDeclaration(node));
  const statements = imports < 0 ? [] : file.statements.slice(imports);
  const starts = [0, ...cutsOf(original, statements, sites)];
  const startOf = (index: number | undefined): number =>
    index === undefined || !statements[index] ? text.length : withComments(text, statements[index]).start;
  const cases = starts.map((first, index): CaseLayout => {
    const part = { start: starts.length > 1 ? startOf(first) : 0, end: startOf(starts[index + 1]) };
    const heading = /^\s*\/\/[ \t=-]*(?!@ts-|eslint-)(\w[^\r\n]*?)[ \t=.:-]*\r?\n/.exec(
      starts.length > 1 ? text.slice(part.start) : "",
    )?.[1];
    return {
      title: heading ?? name,
      parts: [part],
      nodes: statements.slice(first, starts[index + 1]),
      leads: [],
      isTopLevel: true,
      skip: false,
    };
  });
  return { shared: starts.length > 1 ? [{ start: 0, end: startOf(0) }] : [], cases, hasTests: false };
}

export function layOut(original: Original, sites: Site[], name: string): Layout {
  const reader = new TestReader(original);
  const plain = reader.read(original.file.statements, { titles: [], skip: false, statements: [], hooks: [] }, true);
  if (reader.cases.length === 0) return sectionsOf(original, sites, name);
  // Assertions between the tests need a case, where they can have markers. Nothing can refer to such a statement.
  const isAssertion = (node: ts.Statement): boolean =>
    (ts.isBlock(node) || ts.isExpressionStatement(node)) &&
    sites.some((site) => site.start < node.end && site.end > node.getStart() && site.forms.length > 0);
  const loose = plain.filter(isAssertion);
  const rangesOf = (nodes: ts.Node[]): Range[] => nodes.map((node) => withComments(original.text, node));
  const first: CaseLayout[] =
    loose.length > 0
      ? [{ title: name, parts: rangesOf(loose), nodes: loose, leads: [], isTopLevel: false, skip: false }]
      : [];
  const cases = [...first, ...reader.cases];
  // Shared code is checked only with a case.
  if (cases.every(({ skip }) => skip))
    cases.push({ title: name, parts: [], nodes: [], leads: [], isTopLevel: false, skip: false });
  return { shared: rangesOf(plain.filter((node) => !loose.includes(node))), cases, hasTests: true };
}
