// After an edit to a source, a run that has the cache finds what `tsc` finds from nothing, and prints what Node prints.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import ts from "typescript-6.0";
import { expect, test } from "vitest";
import { NATIVE, outcomes, project, SEED, SWEEP, start, TS59, TS60 } from "../helpers.js";
import { onBothKinds } from "./on-compilers.js";

const SOURCES = {
  "src/session.ts": `let user: string | undefined = "guest";
export const currentUser = () => user;
export function signOut(): void {
  void 0;
}
export function greet(name: string, times = 1) {
  const parts: string[] = [];
  for (let count = 0; count < times; count++) parts.push(name);
  return parts.join(", ");
}`,
  "src/cart.ts": `export class Cart {
  private total: number = 0;
  readonly items: string[] = [];
  add(item: string, price: number): this {
    this.items.push(item);
    this.total = price as never;
    return this;
  }
}`,
  "src/limits.ts": "export const PAGE = 10 + 10;",
  "src/pick.ts": `export function sideOf(isLeft: boolean): "left" | "right" {
  return isLeft ? "left" : "right";
}
/** @internal */
export const retries: number = 3;
export const enum Colour { Red = 1, Green = 2 }
export interface Line { item: string; price: number; note?: string }
export const lineOf = (item: string): Line => ({ item, price: item.length * 2 });`,
  "src/main.ts": `import { Cart } from "./cart.js";
import { PAGE } from "./limits.js";
import { Colour, lineOf, retries, sideOf } from "./pick.js";
import { currentUser, greet } from "./session.js";
enum Size { Page = PAGE }
const { item, price } = lineOf("tea");
const total: number = new Cart().add(item, price)["total"];
let side = sideOf(true);
const sides: ("left" | "right")[] = [side];
export const report = [greet(currentUser(), 2).length, total, Size.Page, Colour.Green, retries.toFixed(), sides].join();`,
};
const compilerOptions = { strict: true, module: "nodenext", lib: ["es2022"], types: [], stripInternal: true };

/** Each leaves the file's declarations as they were, or changes only what a function's body does. */
const COUNTER_EXAMPLES = {
  "a body assigns to an outer `let`": ["src/session.ts", "void 0", "user = undefined"],
  "a private member's type": ["src/cart.ts", "total: number = 0", 'total: string = ""'],
  "a constant that an enum uses": ["src/limits.ts", "10 + 10", "10 + 20"],
  "a result that is no longer written": ["src/pick.ts", '): "left" | "right"', ")"],
  "a declaration that stripInternal drops": ["src/pick.ts", "retries: number = 3", 'retries: string = "3"'],
};

async function warmProject(compiler) {
  const folder = project({
    ...SOURCES,
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions, include: ["src"] },
    "node_modules/.keep": "",
    "a.testsuite": '/// PASS\nimport { report } from "./src/main.js";\nconsole.log(report);\n',
  });
  const run = (...args) => start(folder.dir, args, { command: [process.execPath] }).done;
  expect(outcomes(await folder.report("--typescript", compiler))).toEqual(["passed"]);
  fs.renameSync(folder.at("node_modules/.cache"), folder.at("warm"));
  /** Gives whether anything was reused. */
  return async (name, text, title) => {
    fs.rmSync(folder.at("node_modules/.cache"), { recursive: true, force: true });
    fs.cpSync(folder.at("warm"), folder.at("node_modules/.cache"), { recursive: true });
    folder.write(name, text);
    const { stdout } = await run(path.join(compiler, "bin/tsc"), "--outDir", "out", "--rootDir", "src");
    const errors = [...stdout.matchAll(/^(\S+)\((\d+),\d+\): error (TS\d+)/gm)].map((match) =>
      match.slice(1).join(" "),
    );
    const print = 'import("./out/main.js").then(({ report }) => console.log(report))';
    const output = errors.length > 0 ? "" : (await run("-e", print)).stdout;
    const { cases, stderr } = await folder.report("--typescript", compiler, "--profile");
    const found = cases[0].diagnostics.map(({ file, line, code }) => `${file} ${line} ${code}`);
    expect({ errors: found.sort(), output: cases[0].output }, title).toEqual({ errors: errors.sort(), output });
    folder.write(name, SOURCES[name]);
    return stderr.includes("the diagnostics and emitted text of a source");
  };
}

test.for([NATIVE, TS59])("on %s, an edit that another file can see is seen", SWEEP, async (compiler) => {
  const expectLikeTsc = await warmProject(compiler);
  for (const [title, [name, from, to]] of Object.entries(COUNTER_EXAMPLES))
    await expectLikeTsc(name, SOURCES[name].replace(from, to), title);
  const unseen = SOURCES["src/session.ts"].replace('", "', '" and "');
  expect(await expectLikeTsc("src/session.ts", unseen, "a body that infers its result")).toBe(true);
});

const LOG = "export class Log { die(): never { throw 1; } }\n";
const NARROWS =
  'import { log } from "./a.js"; export const f = (x?: string) => { if (!x) log.die(); return x.length; };';
/** A source, a part of it, what the edit makes of that part, and a file that then has an error. */
const SAME_DECLARATIONS = [
  [
    'let user: string | undefined = "a"; export const get = () => user; export function end(): void { void 0; }',
    "void 0",
    "user = undefined",
    'import { get } from "./a.js"; get().length;',
  ],
  [
    "export class Cart { private total: number = 0; }",
    "number = 0",
    'string = ""',
    'import { Cart } from "./a.js"; new Cart()["total"].toFixed();',
  ],
  [
    "export const PAGE = 10 + 10;",
    "+ 10",
    "+ 20",
    'import { PAGE } from "./a.js"; enum Size { Page = PAGE } export const n: 20 = Size.Page;',
  ],
  [
    'export function side(is: boolean): "l" | "r" { return is ? "l" : "r"; }',
    ': "l" | "r"',
    "",
    'import { side } from "./a.js"; export const all = { a: side(true) }; export const l: "l" | "r" | 1 = all.a; export const o: { a: "l" | "r" } = all;',
  ],
  [
    "/** @internal */\nexport const retries: number = 3;",
    "number = 3",
    'string = "3"',
    'import { retries } from "./a.js"; retries.toFixed();',
  ],
  [`${LOG}export const log: Log = new Log();`, "log: Log", "log", NARROWS],
  [
    `${LOG}class App { log: Log = new Log() }\nexport const app: App = new App();`,
    "log: Log",
    "log",
    NARROWS.replace("log", "app").replace("log.", "app.log."),
  ],
  [
    `${LOG}class App { constructor(public log: Log = new Log()) {} }\nexport const app: App = new App();`,
    "log: Log",
    "log",
    NARROWS.replace("log", "app").replace("log.", "app.log."),
  ],
  ["export function log(): never { return (() => { throw 1; })(); }", ": never", "", NARROWS.replace(".die", "")],
  [
    "export const is: { ok(x: unknown): asserts x } = { ok(x: unknown): asserts x {} };",
    ": { ok(x: unknown): asserts x }",
    "",
    'import { is } from "./a.js"; is.ok(1);',
  ],
  [
    "export const make = () => ({ a: 1 });",
    "{ a: 1 }",
    "new (class { a = 1 })()",
    'import { make } from "./a.js"; export const all: Record<string, number> = make();',
  ],
  [
    "export function make() { class Own { a = 1 } return { a: 1 }; }",
    "{ a: 1 }",
    "new Own()",
    'import { make } from "./a.js"; export const all: Record<string, number> = make();',
  ],
];

onBothKinds(
  "an edit that the declarations hide is seen, and any other spares the rest",
  async (compiler) => {
    const unseen = ["export function one(): number { return 1; }", "1", "2", 'import { one } from "./a.js"; one();'];
    const rows = [...SAME_DECLARATIONS, unseen];
    const files = rows.flatMap(([source, , , user], index) => [
      [`p${index}/tsconfig.json`, { compilerOptions: { ...compilerOptions, lib: ["es5"] } }],
      [`p${index}/a.ts`, source],
      [`p${index}/b.ts`, user],
      [`p${index}/a.testsuite`, `/// PASS "${index}"\nimport "./b.js";\n`],
    ]);
    const folder = project({ ...Object.fromEntries(files), "node_modules/.keep": "" });
    const check = async () => {
      const { cases, stderr } = await folder.report("--typescript", compiler, "--no-run", "--profile");
      return [
        cases.flatMap(({ outcome, title }) => (outcome === "passed" ? rows[title][0] : [])).sort(),
        stderr.includes("the diagnostics and emitted text of a source"),
      ];
    };
    expect(await check()).toEqual([rows.map(([source]) => source).sort(), false]);
    for (const [index, [source, from, to]] of rows.entries()) folder.write(`p${index}/a.ts`, source.replace(from, to));
    expect(await check()).toEqual([[unseen[0]], true]);
  },
  [],
);

test.each([NATIVE, TS60])("on %s, an edited source that is too deep to walk is checked", SWEEP, async (compiler) => {
  const sum = (terms) => `export const text: string = ${Array(terms).fill('"a"').join(" + ")};`;
  const { report, write } = project({
    "a.ts": sum(6000),
    "b.ts": 'export { text } from "./a.js";',
    "node_modules/.keep": "",
    "a.testsuite": '/// PASS\nimport "./b.js";\n',
  });
  expect(outcomes(await report("--typescript", compiler, "--no-run"))).toEqual(["passed"]);
  write("a.ts", sum(6001));
  expect(outcomes(await report("--typescript", compiler, "--no-run"))).toEqual(["passed"]);
});

/** Every text that one small edit to the syntax makes of a source. */
function editsOf(name) {
  const text = SOURCES[name];
  const edits = [];
  const visit = (node) => {
    const replace = (by, from = node.getStart(), to = node.end) =>
      edits.push([name, text.slice(0, from) + by + text.slice(to)]);
    if (ts.isBlock(node.parent)) replace(";");
    if (ts.isBlock(node) && name === "src/session.ts")
      replace("{ user = undefined;", node.getStart(), node.getStart() + 1);
    if (ts.isNumericLiteral(node)) for (const by of ["7", '"7"']) replace(by);
    if (ts.isStringLiteral(node) && !ts.isImportDeclaration(node.parent)) replace('"other"');
    if (ts.isTypeNode(node)) for (const by of ["string", "unknown"]) replace(by);
    if (node.parent.type === node && text[node.pos - 1] === ":") replace("", node.pos - 1);
    if (ts.isModifier(node) || node.kind === ts.SyntaxKind.QuestionToken)
      if (!ts.isConditionalExpression(node.parent)) replace("");
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true), visit);
  return edits;
}

test.each([NATIVE, TS59])("on %s, so is any edit to the syntax", SWEEP, async (compiler) => {
  const expectLikeTsc = await warmProject(compiler);
  const all = Object.keys(SOURCES).flatMap((name) => (name === "src/main.ts" ? [] : editsOf(name)));
  const count = Math.min(all.length, Number(process.env.EDITS ?? (compiler === NATIVE ? 20 : 6)));
  const [edits] = fc.sample(fc.shuffledSubarray(all, { minLength: count, maxLength: count }), {
    seed: SEED,
    numRuns: 1,
  });
  let reused = 0;
  for (const [name, text] of edits) reused += Number(await expectLikeTsc(name, text, text));
  if (count >= 20) expect(reused).toBeGreaterThan(0);
});
