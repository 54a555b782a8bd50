// Each test becomes a case, with the code and the hooks of the groups around it.
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { type CaseLayout, declaredBy, isConstant, type Layout, Needs, type Part } from "./layout.js";
import { namesIn, type Original, rangeOf, withComments } from "./original.js";
import { assertionsIn, type Site, sharedForm } from "./site.js";
import { type Group, groupsAround, type Hook, type HookKind, isGroup, type Test, testsIn } from "./test-calls.js";
import { bondOf, changedIn, clashIn, groupsIn, mayReturn } from "./test-order.js";

export interface Running {
  /** Whether the file's tool runs it. */
  runs: boolean;
  /**
   * Whether the runner is vitest, which calls after-hooks from the last to the first, and then what the before-hooks
   * have returned.
   */
  isVitest: boolean;
  /** Whether the runner is TSTyche, which does not even compile a skipped test. */
  isTstyche: boolean;
}

const HOOK_NAMES: Record<HookKind, string> = {
  beforeAll: "setUpAll",
  beforeEach: "setUp",
  afterEach: "tearDown",
  afterAll: "tearDownAll",
};

const titleOf = ({ titles }: Group | Test): string => titles.join(" > ");

/** The code of one case: first all that the groups declare, and then the calls in the runner's order. */
class Script {
  readonly parts: Part[] = [];
  readonly isTopLevel: boolean;
  readonly #hookNames = new Map<Hook, string>();
  readonly #counts = new Map<string, number>();
  readonly #seen = new Set<string>();
  /** In the flow of its declaration, even in a function that is called at once, it would be narrowed or unassigned. */
  readonly #hasVariable: boolean;
  #depth = 0;

  constructor(
    private readonly original: Original,
    private readonly sites: Site[],
    private readonly running: Running,
    private readonly tests: Test[],
    groups: Group[],
    elsewhere: Set<ts.Node>,
  ) {
    const ownOf = (group: Group): ts.Node[] => group.statements.filter((node) => !elsewhere.has(node));
    const statements = groups.flatMap(ownOf);
    this.isTopLevel = statements.some((node) => /^(export|declare|namespace)\s/.test(node.getText()));
    for (const group of groups) this.#declare(ownOf(group), group.hooks);
    const [only] = tests;
    const body = only?.callback?.body;
    this.#hasVariable = statements.some((node) => ts.isVariableStatement(node) && !isConstant(node));
    const isPlain =
      tests.length === 1 && !only?.row && this.#hookNames.size === 0 && !this.#hasVariable && !this.isTopLevel;
    if (isPlain && body) {
      if (ts.isBlock(body)) this.#enter(body.statements);
      this.parts.push(ts.isBlock(body) ? { start: body.getStart() + 1, end: body.end - 1 } : this.#resultOf(body));
    } else if (groups[0] && only) this.#runGroup(groups[0]);
    for (; this.#depth > 0; this.#depth--) this.parts.push(["}"]);
  }

  /** The runner waits for what a test returns, and a query or a request may not even start before that. */
  #resultOf(body: ts.Node): Part {
    const isTypeAssertion = assertionsIn(this.sites, rangeOf(body)).some(
      ({ forms, start, end }) => forms.length > 0 && start <= body.getStart() && end >= body.end,
    );
    return this.running.runs && !isTypeAssertion ? ["return ", rangeOf(body), ";"] : [rangeOf(body)];
  }

  #newName(wanted: string): string {
    const count = (this.#counts.get(wanted) ?? 0) + 1;
    this.#counts.set(wanted, count);
    return this.original.freeName(count > 1 ? `${wanted}${count}` : wanted);
  }

  /** Each group, and the test, had a scope of its own. */
  #enter(statements: readonly ts.Node[]): void {
    if (!declaredBy(statements).some((name) => this.#seen.has(name))) return;
    this.parts.push(["{"]);
    this.#depth++;
  }

  #declare(statements: ts.Node[], hooks: Hook[]): void {
    this.#enter(statements);
    this.parts.push(...statements.map((node) => withComments(this.original.text, node)));
    for (const hook of hooks) {
      const name = this.#newName(HOOK_NAMES[hook.kind]);
      this.#hookNames.set(hook, name);
      this.parts.push([`const ${name} = `, rangeOf(hook.callback), ";"]);
    }
    for (const node of [...statements, ...hooks.map(({ callback }) => callback)])
      for (const { text } of namesIn(node)) this.#seen.add(text);
  }

  get #wait(): string {
    return this.running.runs ? "await" : "void";
  }

  #around(groups: Group[], before: HookKind, after: HookKind, run: () => void): void {
    const { isVitest, runs } = this.running;
    const of = ({ hooks }: Group, wanted: HookKind): Hook[] => hooks.filter(({ kind }) => kind === wanted);
    const cleanUps: string[] = [];
    for (const hook of groups.flatMap((group) => of(group, before))) {
      const call = `${this.#wait} ${this.#hookNames.get(hook)}();`;
      const name = runs && isVitest && mayReturn(hook.callback) && this.#newName("cleanUp");
      if (name) cleanUps.unshift(name);
      this.parts.push([name ? `const ${name}: unknown = ${call}` : call]);
    }
    run();
    for (const hook of groups
      .toReversed()
      .flatMap((group) => (isVitest ? of(group, after).reverse() : of(group, after))))
      this.parts.push([`${this.#wait} ${this.#hookNames.get(hook)}();`]);
    for (const name of cleanUps) this.parts.push([`if (typeof ${name} === "function") await ${name}();`]);
  }

  #runGroup(group: Group): void {
    this.#around([group], "beforeAll", "afterAll", () => {
      for (const child of group.children.filter((each) => testsIn(each).some((test) => this.tests.includes(test)))) {
        if (isGroup(child)) this.#runGroup(child);
        else this.#runTest(child);
      }
    });
  }

  #runTest(test: Test): void {
    const { callback, row } = test;
    if (this.tests.length > 1) this.parts.push([`// ${titleOf(test).replace(/\s+/g, " ")}`]);
    let values: (string | Range)[] = row?.values.map(rangeOf) ?? [];
    if (row?.within) {
      const { table, index, isSpread } = row.within;
      const name = this.#newName("row");
      const isTuples = isSpread && !ts.isAsExpression(table);
      const end = `${isTuples ? " satisfies ([] | unknown[])[]" : ""}).slice(${index})[0]!;`;
      this.parts.push([`const ${name} = (`, rangeOf(table), end]);
      values = values.map((_, column) => (isSpread ? `${name}[${column}]` : name));
    }
    const list = values.flatMap((value, index) => (index > 0 ? [", ", value] : [value]));
    this.#around(groupsAround(test), "beforeEach", "afterEach", () => {
      if (!callback) return;
      const call = ["(", rangeOf(callback), ")(", ...list, ")"];
      const name = this.#hasVariable && this.#newName("body");
      const hasParameters = callback.parameters.length > 0;
      if (name)
        this.parts.push([`const ${name} = `, ...(hasParameters ? ["() => ", ...call] : [rangeOf(callback)]), ";"]);
      this.parts.push([`${this.#wait} `, ...(name ? [`${name}()`] : call), ";"]);
    });
  }
}

class CaseWriter {
  constructor(
    private readonly original: Original,
    private readonly sites: Site[],
    private readonly running: Running,
    /** The statements that stand in GLOBAL, or in a case of their own. */
    private readonly elsewhere: Set<ts.Node>,
  ) {}

  /** `done`: the tests that a group further out has put in one case. */
  casesOf(group: Group, name: string, done: Test[] = []): CaseLayout[] {
    const { original, running } = this;
    const live = testsIn(group).filter((test) => test.callback && !test.isSkipped);
    const bond = running.runs && done.length === 0 && bondOf(original, group, live);
    const title = titleOf(group) || name;
    const cases: CaseLayout[] = [];
    const clash = bond && clashIn(original, group, live);
    if (clash) {
      const reason = `its tests depend on each other through ${bond}, and cannot share a case since "${clash}" has two meanings`;
      cases.push({ title, parts: [], runs: false, refusal: { at: group.node.getStart(), reason } });
    } else if (bond) cases.push(this.script(title, live, [...groupsAround(group), ...groupsIn(group)], true));
    const together = bond && !clash ? live : done;
    for (const child of group.children) {
      const own = isGroup(child)
        ? this.casesOf(child, name, together)
        : together.includes(child)
          ? []
          : [this.#caseOf(child)];
      const lead = { start: withComments(original.text, child.node).start, end: child.node.getStart() };
      const isFirst = group.children.find(({ node }) => node === child.node) === child;
      if (isFirst && !own[0]?.skip && original.text.slice(lead.start, lead.end).trim() !== "")
        own[0]?.parts.unshift(lead);
      cases.push(...own);
    }
    // A group may hold assertions and no test. Shared code, too, is checked only with a case.
    const hasCode = !group.parent || group.statements.length + group.hooks.length > 0;
    const isChecked = together.length > 0 || cases.some(({ skip, refusal }) => !skip && !refusal);
    const isWanted = group.parent ? !(group.isSkipped && running.isTstyche) : cases.every(({ skip }) => skip);
    if (hasCode && !isChecked && isWanted)
      cases.push(this.script(title, [], [...groupsAround(group), group], running.runs));
    return cases;
  }

  script(title: string, tests: Test[], groups: Group[], runs: boolean): CaseLayout {
    const { original, sites, running, elsewhere } = this;
    const { parts, isTopLevel } = new Script(original, sites, { ...running, runs }, tests, groups, elsewhere);
    return { title, parts, isTopLevel, runs };
  }

  #caseOf(test: Test): CaseLayout {
    const { node, obstacle, isSkipped } = test;
    const { runs, isTstyche } = this.running;
    const hasAssertion = assertionsIn(this.sites, rangeOf(node)).some(({ forms }) => forms.length > 0);
    // The compiler knows nothing of skipping, so a skipped test is still compiled.
    const isSilent = isSkipped && (isTstyche || !hasAssertion);
    if (obstacle === undefined) {
      const skip = isSkipped && isTstyche;
      const script = this.script(titleOf(test), [test], groupsAround(test), runs && !isSkipped);
      if (isSkipped && runs) script.parts.unshift(["// The test is skipped, so it is only compiled."]);
      return { ...script, skip, excusesRefusals: isSilent };
    }
    const skip = isSilent && (isTstyche || this.original.errorsIn(rangeOf(node)).length === 0);
    return {
      title: titleOf(test) || null,
      parts: [[node.getText().replace(/^/gm, "// ")]],
      runs: false,
      skip,
      refusal: skip ? undefined : { at: node.getStart(), reason: obstacle },
      replaces: rangeOf(node),
    };
  }
}

/** Of the file's own statements, those that every case must have a copy of, since GLOBAL's names are imported. */
function unshareable(original: Original, root: Group, sites: Site[], runs: boolean): Set<ts.Node> {
  const needs = new Needs(original);
  const inTests = [...root.children.map(({ node }) => node), ...root.hooks.map(({ callback }) => callback)];
  const assigned = new Set(inTests.flatMap(changedIn).flatMap((name) => needs.declaring(name)));
  const needsCase = ({ forms }: Site): boolean => forms.length > 0 && !forms.some(sharedForm);
  const kept = new Set(
    root.statements.filter(
      (node) =>
        (ts.isVariableStatement(node) && !isConstant(node) && assigned.has(node)) ||
        needs.narrows(node) ||
        assertionsIn(sites, withComments(original.text, node)).some(needsCase),
    ),
  );
  const isEvaluated = (node: ts.Node): boolean => ts.isVariableStatement(node) || declaredBy([node]).length === 0;
  for (let size = -1; size !== kept.size; ) {
    size = kept.size;
    for (const node of root.statements.filter((each) => !ts.isImportDeclaration(each))) {
      const mustWait = runs && isEvaluated(node) && [...kept].some(({ pos }) => pos < node.pos);
      if (mustWait || [...needs.of(node)].some((needed) => kept.has(needed))) kept.add(node);
    }
  }
  return kept;
}

export function casesOf(original: Original, root: Group, sites: Site[], name: string, running: Running): Layout {
  // Assertions between the tests get a case, where they can have markers. Nothing can refer to such a statement.
  // Where the file runs, any other code in it may be there for the tests.
  const isAssertion = (node: ts.Node): boolean =>
    (ts.isBlock(node) || ts.isExpressionStatement(node)) &&
    assertionsIn(sites, withComments(original.text, node)).some(
      ({ forms, start, end }) => forms.length > 0 && (!running.runs || (start <= node.getStart() && end >= node.end)),
    );
  const loose = root.statements.filter(isAssertion);
  const others = root.statements.filter((node) => !loose.includes(node));
  const kept = unshareable(original, { ...root, statements: others }, sites, running.runs);
  const shared = others.filter((node) => !kept.has(node));
  const writerWithout = (nodes: ts.Node[]): CaseWriter => new CaseWriter(original, sites, running, new Set(nodes));
  const opening =
    loose.length > 0 ? [writerWithout(shared).script(name, [], [{ ...root, hooks: [] }], running.runs)] : [];
  const cases = [...opening, ...writerWithout([...shared, ...loose]).casesOf(root, name)];
  return { shared: shared.map((node) => withComments(original.text, node)), cases, hasTests: true };
}
