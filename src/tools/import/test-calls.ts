// The calls of `describe`, `test` and the hooks, as a tree.
import * as ts from "typescript/ast";
import { chainOf } from "./chain.js";
import { descendantsOf, namesIn, type Original } from "./original.js";
import { type Row, rowsOf } from "./test-tables.js";
import { isRunner } from "./tools.js";

export type Callback = ts.ArrowFunction | ts.FunctionExpression;
export type HookKind = "beforeAll" | "beforeEach" | "afterEach" | "afterAll";

export interface Hook {
  kind: HookKind;
  callback: ts.Expression;
}

interface Entry {
  node: ts.Node;
  titles: string[];
  parent: Group | undefined;
  isSkipped: boolean;
}

export interface Group extends Entry {
  /** The group's statements that are no tests or hooks. */
  statements: ts.Node[];
  hooks: Hook[];
  children: (Group | Test)[];
}

export interface Test extends Entry {
  /** The test's function, which is undefined if there is an `obstacle`. */
  callback?: Callback;
  row?: Row;
  obstacle?: string;
}

const KINDS = new Map<string, "group" | "test" | HookKind>([
  ...["describe", "suite", "context"].map((name) => [name, "group"] as const),
  ...["test", "it", "default"].map((name) => [name, "test"] as const),
  ...(["beforeAll", "beforeEach", "afterEach", "afterAll"] as const).map((name) => [name, name] as const),
  ["before", "beforeAll"],
  ["after", "afterAll"],
]);
const HARMLESS_FLAGS = ["skip", "todo", "only", "concurrent", "sequential"];
/** A time limit below that of vitest and Jest is an assertion. */
const USUAL_TIME_LIMIT = 5000;

function isCallback(node: ts.Node): node is Callback {
  return ts.isArrowFunction(node) || ts.isFunctionExpression(node);
}

/** The words of an argument that is neither the title nor the code. */
function flagsIn(node: ts.Node): string[] {
  if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap(flagsIn);
  const text = node.getText();
  const limit = /^(?:timeout:\s*)?([\d_]+)$/.exec(text)?.[1];
  if (limit) return Number(limit.replaceAll("_", "")) < USUAL_TIME_LIMIT ? [`timeout: ${limit}`] : [];
  return /^retry:\s*\d+$/.test(text) ? [] : [text.replace(/:\s*true$/, "")];
}

function callOf(original: Original, node: ts.Node) {
  const statement = ts.isExpressionStatement(node) ? node.expression : node;
  const call = ts.isAwaitExpression(statement) ? statement.expression : statement;
  if (!ts.isCallExpression(call)) return undefined;
  // `test.each` may be a tag.
  const chain = chainOf(original, ts.isTaggedTemplateExpression(call.expression) ? call.expression.tag : call);
  const kind = chain && isRunner(chain.origin) && KINDS.get(chain.origin.name);
  if (!kind) return undefined;
  const [first, ...rest] = call.arguments;
  const isHook = kind !== "group" && kind !== "test";
  const callback = isHook ? first : call.arguments.find(isCallback);
  const steps = chain.steps.slice(1).filter(({ name }) => name !== "");
  return {
    kind,
    callback,
    title: first && ts.isStringLiteralLikeNode(first) ? first.text : (first?.getText() ?? ""),
    flags: [
      ...steps.map(({ name }) => name),
      ...(callback ? rest : []).filter((each) => each !== callback).flatMap(flagsIn),
    ],
    table: steps.find(({ name }) => name === "each")?.values?.[0],
  };
}

type Call = NonNullable<ReturnType<typeof callOf>>;

export class TestTree {
  readonly root: Group;

  /** `isVitest`: a parameter that is not used does not make the runner wait. */
  constructor(
    private readonly original: Original,
    private readonly isVitest: boolean,
  ) {
    const { file } = original;
    this.root = this.#group(
      { node: file, titles: [], parent: undefined, isSkipped: false },
      file.statements,
      undefined,
    );
  }

  /** `inherited`: why no test in it can be a case. */
  #group(entry: Entry, statements: readonly ts.Node[], inherited: string | undefined): Group {
    const { original } = this;
    const group: Group = { ...entry, statements: [], hooks: [], children: [] };
    const calls = statements.map((node) => ({ node, call: callOf(original, node) }));
    const isHook = (call: Call | undefined): call is Call & { kind: HookKind } =>
      call !== undefined && call.kind !== "group" && call.kind !== "test";
    let obstacle = inherited;
    for (const { call } of calls) {
      if (!isHook(call)) continue;
      const { kind, callback, flags } = call;
      if (flags.length > 0) obstacle ??= `${kind} with "${flags[0]}" has no translation`;
      else if (!callback || (isCallback(callback) && callback.parameters.length > 0))
        obstacle ??= `${kind} uses the test runner's context`;
      else group.hooks.push({ kind, callback });
    }
    for (const { node, call } of calls) {
      if (isHook(call)) continue;
      const inner = { node, titles: entry.titles, parent: group, isSkipped: entry.isSkipped };
      if (call) group.children.push(...this.#entries(inner, call, obstacle));
      else if (descendantsOf(node).some((each) => ts.isCallExpression(each) && callOf(original, each)))
        group.children.push({ ...inner, obstacle: "its tests are made by other code" });
      else group.statements.push(node);
    }
    return group;
  }

  #entries(
    outer: Entry,
    { kind, callback, title, flags, table }: Call,
    inherited: string | undefined,
  ): (Group | Test)[] {
    const isSkipped = outer.isSkipped || flags.includes("skip") || flags.includes("todo");
    const entry = { ...outer, titles: [...outer.titles, title], isSkipped };
    const refuse = (obstacle: string): Test[] => [{ ...entry, obstacle }];
    const flag = flags.find((name) => !HARMLESS_FLAGS.includes(name) && !(name === "each" && kind === "test"));
    if (flag !== undefined) return refuse(`a test with "${flag}" has no translation`);
    if (!callback || !isCallback(callback) || (kind === "group" && !ts.isBlock(callback.body)))
      return refuse("its code is not written in place");
    if (!flags.includes("each") && this.#usesContext(callback)) return refuse("it uses the test runner's context");
    if (kind === "group" && ts.isBlock(callback.body)) return [this.#group(entry, callback.body.statements, inherited)];
    if (inherited) return refuse(inherited);
    if (!flags.includes("each")) return [{ ...entry, callback }];
    const rows = table && rowsOf(table, callback, title);
    if (!rows) return refuse("its table is not written in place, row by row");
    return rows.map((row) => ({ ...entry, titles: [...outer.titles, row.title], callback, row }));
  }

  #usesContext({ parameters, body }: Callback): boolean {
    if (parameters.length === 0 || !this.isVitest) return parameters.length > 0;
    const own = parameters.flatMap(namesIn).flatMap((name) => this.original.symbolOf(name) ?? []);
    return namesIn(body).some((name) => own.some((symbol) => symbol === this.original.symbolOf(name)));
  }
}

export function isGroup(entry: Group | Test): entry is Group {
  return "children" in entry;
}

export function testsIn(entry: Group | Test): Test[] {
  return isGroup(entry) ? entry.children.flatMap(testsIn) : [entry];
}

/** From the file down. */
export function groupsAround({ parent }: Group | Test): Group[] {
  return parent ? [...groupsAround(parent), parent] : [];
}
