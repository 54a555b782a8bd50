import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NATIVE, project, SEED, SWEEP, TS59, verdicts } from "../helpers.js";

const options = (more) => ({
  compilerOptions: {
    strict: true,
    module: "esnext",
    moduleResolution: "bundler",
    lib: ["es2022"],
    target: "es2022",
    types: [],
    ...more,
  },
  include: ["src"],
});

/** Each file with its versions, of one length where they can be. The first is sound; null deletes it. */
const VERSIONS = {
  "src/level.ts": ["export const enum Level { A = 1 }", "export const enum Level { A = 2 }", null],
  "src/body.ts": ["1", "2", '""']
    .map((value) => `export function body(): number { return ${value}; }`)
    .concat("export function body(): string { return ''; }", "export function body() { return ''; }"),
  "src/main.ts": [
    `import { Level } from "./level"; import { body } from "./body"; import type { Dep } from "dep";
    const dep: Dep = 1, n: number = body(), unused = 0; export const all = [Level.A, n, dep, "a".length satisfies Size];`,
  ],
  "src/size.d.ts": ["type Size = number;", "type Size = string;", null],
  "src/new-global.d.ts": [null, "type Size = 1;"],
  "node_modules/dep/index.d.ts": ['export type { Dep } from "inner";', "export type Dep = 2;"],
  "node_modules/inner/index.d.ts": ["export type Dep = 1;", "export type Dep = 2;"],
  "node_modules/dep/node_modules/inner/index.d.ts": [null, "export type Dep = 3;"],
  "src/node_modules/dep/index.d.ts": [null, "export type Dep = 4;"],
  "tsconfig.json": [options(), options({ noUnusedLocals: true })],
};

function generated() {
  const folder = project(
    {
      "package.json": { type: "module" },
      "src/a.testsuite": '/// PASS\nimport { all } from "./main";\nconsole.log(all);\n',
    },
    { spawns: true },
  );
  const set = (name, index) => {
    const text = VERSIONS[name][index % VERSIONS[name].length];
    if (text === null) return fs.rmSync(folder.at(name), { force: true });
    folder.write(name, text);
    fs.utimesSync(folder.at(name), 1000, 1000);
  };
  for (const name of Object.keys(VERSIONS)) set(name, 0);
  return { ...folder, set };
}
const reused = ({ stderr }) => Number(/(\d+) {2}the diagnostics and emitted text/.exec(stderr)?.[1] ?? 0);

test.for([NATIVE, TS59])(
  "on %s, after any series of edits, the report is that of --no-cache",
  SWEEP,
  async (compiler) => {
    const { report, set } = generated();
    const names = Object.keys(VERSIONS).filter((name) => VERSIONS[name].length > 1);
    const edits = fc.sample(fc.tuple(fc.constantFrom(...names), fc.nat(4), fc.nat(3)), {
      seed: SEED,
      numRuns: Number(process.env.EDITS ?? (compiler === NATIVE ? 6 : 10)),
    });
    await report("--typescript", compiler);
    for (const [name, version, stays] of edits) {
      set(name, version + 1);
      const [cached, plain] = await Promise.all(
        [[], ["--no-cache", "--temp=other"]].map((flags) => report("--typescript", compiler, ...flags)),
      );
      expect(verdicts(cached), `${name} ${version + 1}`).toEqual(verdicts(plain));
      if (stays > 0) set(name, 0);
    }
  },
);

test("what is kept is used again, but never a damaged entry, and not under --isolate", SWEEP, async () => {
  const { report, set, list, at } = generated();
  const counts = [
    reused(await report("--profile")),
    reused(await report("--profile")),
    reused(await report("--profile", "--isolate")),
  ];
  set("src/body.ts", 1);
  const edited = await report("--profile");
  expect([...counts, reused(edited), edited.cases[0].output]).toEqual([0, 3, 0, 2, "[ 1, 2, 1, 1 ]\n"]);
  for (const name of list("node_modules/.cache/failhere")) {
    const file = at("node_modules/.cache/failhere", name);
    fs.writeFileSync(file, fs.readFileSync(file, "latin1").replaceAll("return 2", "return 3"), "latin1");
  }
  expect((await report()).cases[0].output).toBe("[ 1, 2, 1, 1 ]\n");
  fs.rmSync(at("node_modules/.cache"), { recursive: true });
  fs.writeFileSync(at("node_modules/.cache"), "");
  expect(await report()).toMatchObject({ status: 0, stderr: "" });
});

test("an entry holds the texts only of the sources that it has results for, and still follows the others", async () => {
  const { report, write, read, list } = generated();
  write("src/size.d.ts", "");
  const outcomeWith = async (type) => {
    write("src/script.ts", `type Size = ${type}; // never imported`);
    return (await report()).cases[0].outcome;
  };
  expect([await outcomeWith("number"), await outcomeWith("string")]).toEqual(["passed", "failed"]);
  const kept = list("node_modules/.cache/failhere").map((name) => read(`node_modules/.cache/failhere/${name}`));
  expect([/function body\(\): number/, /never imported/].map((text) => text.test(kept))).toEqual([true, false]);
});

test("what is kept of a package's syntax does not outlive its text", SWEEP, async () => {
  const { report, write, list } = project({
    "node_modules/dep/package.json": { type: "module", main: "index.js" },
    "node_modules/dep/index.d.ts": "export const a: number; export function bump(): void;",
    "a.testsuite": '/// PASS\nimport { a, bump } from "dep";\nbump();\nconsole.log(a);\n',
  });
  const outputs = [];
  // Of one length. In the second, `a` can change.
  for (const body of ["let b = 0; export function bump() { b++ }", "let b = 0; export function bump() { a++ }"]) {
    write("node_modules/dep/index.js", `export let a = 1; ${body}`);
    for (let run = 0; run < 2; run++) {
      const { cases, stderr } = await report("--profile");
      expect(stderr).toContain("Run alone, in a process: 0 of 1");
      outputs.push(cases[0].output);
    }
  }
  expect(outputs).toEqual(["1\n", "1\n", "2\n", "2\n"]);
  expect(list("node_modules/.cache/failhere")).toHaveLength(1);
});

test("a classic compiler's compiled code is kept, and does not outlive an edit of the same length", SWEEP, async () => {
  const { report, write, read, at, list } = project({
    "t.cjs":
      'module.exports = (_program, _config, { ts }) => { if (ts !== require("typescript")) throw 1; return () => (file) => file; };',
    "a.testsuite": '/// FAIL\nconst a: number = "";\n/// PASS\n/// TRANSFORMER ./t.cjs\n',
  });
  fs.cpSync(TS59, at("node_modules/typescript"), { recursive: true });
  const seen = async () => {
    const { cases, status } = await report();
    return [status, cases[0].diagnostics[0].message, list("node_modules/.cache/failhere").length];
  };
  const message = (word) => `Type 'string' is ${word} assignable to type 'number'.`;
  expect([await seen(), await seen()]).toEqual(Array(2).fill([0, message("not"), 1]));
  const main = "node_modules/typescript/lib/typescript.js";
  write(
    main,
    read(main).replace(
      "Type '{0}' is not assignable to type '{1}'.\"",
      "Type '{0}' is NOT assignable to type '{1}'.\"",
    ),
  );
  expect(await seen()).toEqual([0, message("NOT"), 2]);
});
