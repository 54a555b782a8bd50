// The oracle of coverage: istanbul's own instrumenter, on the same sources, under plain Node.
import fs from "node:fs";
import path from "node:path";
import { transformSync } from "esbuild";
import { createInstrumenter } from "istanbul-lib-instrument";
import { expect, test } from "vitest";
import { NATIVE, project, ROOT, SWEEP, start, TS54, TS60 } from "../../helpers.js";

/** Each thing that can run, as `file:line:column kind`, with its count. */
function flattened(file, { statements, functions, branches }) {
  const at = ({ line, column }) => `${file}:${line}:${column}`;
  return [
    ...statements.map(({ start, count }) => [`${at(start)} statement`, count]),
    ...functions.map(({ body, count }) => [`${at(body.start)} function`, count]),
    ...branches.flatMap(({ type, start, ways }) =>
      // V8 has no counter for a default value.
      ways.map(({ count }, index) => [`${at(start)} ${type} ${index}`, type === "default-arg" ? "any" : count]),
    ),
  ].map((entry) => entry.join(": "));
}

async function byIstanbul(sources, scripts) {
  const { dir, write } = project({ "package.json": { type: "module" } });
  const instrumenter = createInstrumenter({ esModules: true, parserPlugins: ["typescript"] });
  const coverage = {};
  for (const [file, text] of Object.entries(sources)) {
    const instrumented = instrumenter.instrumentSync(text, file);
    coverage[file] = structuredClone(instrumenter.lastFileCoverage());
    write(file.replace(/ts$/, "js"), transformSync(instrumented, { loader: "ts", target: "es2022" }).code);
  }
  for (const script of scripts) {
    write(
      "main.js",
      `${transformSync(script, { loader: "ts" }).code}\nprocess.on("exit", () => console.log(JSON.stringify(__coverage__, ["s", "f", "b", ...Object.keys(__coverage__), ...Array(3000).keys()])));`,
    );
    const { stdout, stderr } = await start(dir, ["main.js"], { command: [process.execPath] }).done;
    expect(stderr).toBe("");
    for (const [file, { s, f, b }] of Object.entries(JSON.parse(stdout))) {
      const sum = coverage[file];
      for (const id in s) sum.s[id] += s[id];
      for (const id in f) sum.f[id] += f[id];
      for (const id in b) sum.b[id] = b[id].map((count, index) => count + sum.b[id][index]);
    }
  }
  return Object.entries(coverage).flatMap(([file, { statementMap, fnMap, branchMap, s, f, b }]) =>
    flattened(file, {
      statements: Object.entries(statementMap).map(([id, { start }]) => ({ start, count: s[id] })),
      functions: Object.entries(fnMap).map(([id, { loc }]) => ({ body: loc, count: f[id] })),
      branches: Object.entries(branchMap).map(([id, { type, loc }]) => ({
        type,
        start: loc.start,
        ways: b[id].map((count) => ({ count })),
      })),
    }),
  );
}

/** What only one side says. */
async function differences(sources, scripts, { options = {}, flags = [] }) {
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "nodenext",
    lib: ["es2022", "dom"],
    types: [],
    ...options,
  };
  const { report } = project({
    ...sources,
    "package.json": { type: options.module === "commonjs" ? "commonjs" : "module" },
    "tsconfig.json": { compilerOptions, include: ["src"] },
    "a.testsuite": scripts.map((script) => `/// PASS\n${script}\n`).join(""),
  });
  const [{ coverage, cases }, theirs] = await Promise.all([
    report("--coverage", ...flags),
    byIstanbul(sources, scripts),
  ]);
  expect(cases.flatMap(({ problems }) => problems)).toEqual([]);
  const ours = coverage.files.flatMap(({ file, counts }) => flattened(file, counts));
  const without = (all, others) => all.filter((entry) => !others.has(entry)).sort();
  return { compared: theirs.length, ours: without(ours, new Set(theirs)), theirs: without(theirs, new Set(ours)) };
}

const FORMS = {
  "src/count.ts": "export let count = 0;\nexport const bump = () => ++count;\n",
  "src/idle.ts": "export const idle = (n: number) => (n ? 1 : 2);\n",
  "src/types.ts": "export interface Only {\n  types: true;\n}\n",
  "src/default.ts": "export default (n: number) => n > 0 ? n : n < -5 ? 0 : -n;\n",
  "src/forms.ts": `import { count, bump } from "./count.js";
import absolute from "./default.js";
export interface Signed { sign: string }
export enum Kind { A, B }
export function sign(n: number): string;
export function sign(n: number, unit = "none"): string {
  // A comment does not run.
  bump();
  if (n < 0 && count > 0) {
    return "minus";
  }
  for (let i = 0; i < n; i++) if (i > 5)return unit;
  switch (absolute(n)) {
    case 1:
    case 2: break;
    default: bump();
  }
  return count > 9 ? String(count) : count < 0 ? String(count) : "plus";
}
export const curried = (a: number) => (b: number) => a + b;
export const choose = (flag: boolean) => flag ? () => 1 : () => 2;
export function first(list?: string[]) {
  const found = list?.[0] ?? "none";
  /* istanbul ignore if */
  if (found === "a") return 1;
  else if (found === "b") return 2;
  /* istanbul ignore else */
  if (found) bump();
  else return 3;
  /* istanbul ignore next */
  return () => 4;
}
export async function later(n: number) {
  const value = await n;
  if (value > 1) return "large";
  return "small";
}
export function* each(n: number) {
  while (n-- > 0) yield n;
}
export class Box {
  static made = 0;
  size = 1;
  grow = () => this.size++;
  constructor(readonly name: string) {}
  get double() { return this.size * 2; }
  unused() {}
}
export class Never {
  static first = 1;
  size = 2;
  static last = 3;
  other = 4;
}
`,
};
const USES = [
  'import { sign, curried, choose } from "./src/forms.js";\nsign(2); sign(3); curried(1); choose(true);',
  'import { sign, first, Box } from "./src/forms.js";\nsign(-1); first(); first(["b"]); new Box("a").double; new Box("b"); globalThis;',
  'import { later, each } from "./src/forms.js";\nvoid later(1); [...each(2)];',
];

test("the counts are istanbul's, over contexts and processes", async () => {
  expect(await differences(FORMS, USES, {})).toEqual({
    compared: expect.toSatisfy((count) => count > 60),
    ours: [],
    theirs: [],
  });
});

test.each([
  ["with --isolate", NATIVE, {}, ["--isolate"]],
  ["lowered, and without comments", NATIVE, { target: "es2015", removeComments: true }, []],
  ["as CommonJS on a classic compiler", TS54, { target: "es2017", module: "commonjs", esModuleInterop: true }, []],
  ["lowered on a classic compiler", TS60, { target: "es2015" }, []],
])("the counts are istanbul's %s", SWEEP, async (_, compiler, options, flags) => {
  const { ours, theirs } = await differences(FORMS, USES, { options, flags: [...flags, "--typescript", compiler] });
  expect(ours).toEqual(theirs);
});

test("the counts are istanbul's on zod's sources", SWEEP, async () => {
  const folder = path.join(ROOT, "node_modules/zod/src/v3");
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => /^(?!tests|benchmarks).*\.ts$/.test(name));
  const sources = Object.fromEntries(
    names.map((name) => [`src/${name.replaceAll("\\", "/")}`, fs.readFileSync(path.join(folder, name), "utf8")]),
  );
  const scripts = [
    "z.object({ a: z.string().min(2).email(), b: z.number().int().optional() }).strict()",
    "z.union([z.array(z.boolean()).nonempty(), z.tuple([z.date(), z.bigint()]), z.enum(['a', 'b'])])",
    "z.record(z.string().trim().url().or(z.literal(1))).refine((all) => 'a' in all).transform(Object.keys).catch([])",
  ].map(
    (schema) =>
      `import { z } from "./src/index.js";\nfor (const value of [{ a: "a@b.de" }, { a: "", b: 1.5, c: 1 }, [true], [], "a", null]) ${schema}.safeParse(value).error?.format();`,
  );
  const { compared, ours, theirs } = await differences(sources, scripts, {});
  expect(ours).toEqual(theirs);
  expect(compared).toBeGreaterThan(3000);
});
