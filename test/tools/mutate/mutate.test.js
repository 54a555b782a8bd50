import fs from "node:fs";
import { createRequire } from "node:module";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { check, mutate, UsageError } from "../../../dist/index.js";
import { eventually, NATIVE, project, SLOW_TYPE, SWEEP, start, TS54, TS60 } from "../../helpers.js";
import { COMMON_JS, DECLARED, mutantsOf, REFERENCED, WRITTEN_IN_TYPESCRIPT } from "./libraries.js";

const API = `export interface Options {
  readonly retries: number;
}
export declare function open(path: string): Options;
`;
const PINS_OPEN = `/// NORUN
/// PASS "open"
  import { open, type Options } from "./index.js";
  /// TYPE typeof open EQUALS (path: string) => Options
`;
const MANIFEST = { name: "demo", type: "module", types: "index.d.ts" };
const SMALL = { "package.json": MANIFEST, "index.d.ts": API, "a.testsuite": PINS_OPEN };

/** Each change that is made to the declarations. No case imports them, so none is checked. */
async function changesTo(declarations, options = {}, files = {}) {
  const { dir } = project({
    "package.json": MANIFEST,
    "index.d.ts": declarations,
    "a.testsuite": "/// PASS\n",
    ...files,
  });
  const { mutants } = await mutate({ cwd: dir, ...options });
  return mutants.map(({ member, description }) => `${member}: ${description}`);
}

test("it lists the survivors by member, gates the score, and touches no file", async () => {
  const { run, list, read } = project(SMALL);
  const { status, stdout } = await run("mutate", "--min-score", "51");
  expect(stdout.replace(/\d+\.\d s/, "TIME")).toBe(`Options.retries
  index.d.ts:2  property retries loses readonly
  index.d.ts:2  property retries becomes optional
  index.d.ts:2  property retries becomes any

Score: 50.0%  6 mutants: 3 killed, 3 survived (TIME)
The score is below the minimum of 51%.
`);
  expect([status, list("."), read("index.d.ts")]).toEqual([1, Object.keys(SMALL).sort(), API]);
});

test("it makes each kind of change, and none that gives the same type", async () => {
  const changes = await changesTo(`type Loose = any;
export type Same<T extends unknown> = T extends 1 ? any : Loose;
export type Absorbed = Loose | 1;
export type Words = "a" | string | never | null;
export declare function guard(value: any, ...rest: any[]): value is string;
export declare function first<T extends string = "a">(list?: readonly T[] | undefined): any;
export declare function first(): any;
export type Choice<T> = T extends [infer U] ? U : 0;
export declare function each(visit?: (item: 1) => void): any;
interface Contract { size(): number }
export declare class Plain implements Contract { size(): any }
export declare class Secret { private a: string; #b: string }
export {};
`);
  expect(changes).toEqual([
    "Same: Same becomes any",
    "Absorbed: the union loses Loose",
    "Words: Words becomes any",
    "Words: the union loses string",
    "Words: the union loses null",
    "guard: parameter value becomes optional",
    "guard: value is string becomes boolean",
    "first: overload 1 of 2 is dropped",
    "first: T loses its constraint string",
    'first: T loses its default "a"',
    "first: parameter list becomes required",
    "first: parameter list becomes any",
    "first: the union loses readonly T[], in parameter list",
    "first: readonly T[] loses readonly, in parameter list",
    "first: overload 2 of 2 is dropped",
    "Choice: Choice becomes any",
    "Choice: the branches of T extends [infer U] swap",
    "each: parameter visit becomes required",
    "each: parameter visit becomes any",
    "each: parameter item becomes any, in parameter visit",
  ]);
});

test("it changes what a user can reach, and --source names other files or fewer", async () => {
  const files = {
    ...WRITTEN_IN_TYPESCRIPT,
    "a.testsuite": "/// PASS\n",
    "dist/index.d.ts": "export type Stale = 1;\n",
    "tools/own.ts": "export type Own = 1;\n",
  };
  const members = async (options) => [
    ...new Set((await changesTo("", options, files)).map((line) => line.split(":")[0])),
  ];
  expect(await members()).toEqual([
    "round",
    "pick",
    "twice",
    "load",
    "makeStack",
    "limits",
    "Stack.constructor",
    "Stack.push",
  ]);
  expect(await members({ source: ["src/stack.ts", "tools"] })).toEqual(["Stack.constructor", "Stack.push", "Own"]);
  await expect(members({ source: ["nothing/*"] })).rejects.toThrow("--source nothing/* matches no TypeScript file.");
});

test("an error in the sources kills nothing, and a case that reaches the change through a global does", async () => {
  const { dir } = project({
    "package.json": { type: "module", main: "dist/demo.js", types: "index.d.ts" },
    "tsconfig.json": { compilerOptions: { strict: true, lib: ["es2022"], types: [] } },
    "src/index.ts": "export function size(text: string): number {\n  return text.length;\n}\n",
    "global.d.ts": 'declare const size: typeof import("./src/index.js").size;\n',
    "a.testsuite": '/// PASS\n  const /* /// TYPE HERE number */ n = size("a");\n',
    "b.testsuite": '/// PASS\n  import "./src/index.js";\n',
  });
  const { mutants } = await mutate({ cwd: dir });
  expect(mutants.map(({ description, status, killedBy }) => [description, status, killedBy?.file])).toEqual([
    ["parameter text becomes optional", "survived", undefined],
    ["parameter text becomes any", "survived", undefined],
    ["the result becomes any", "killed", "a.testsuite"],
  ]);
});

test("a suite that is not green is shown, and --out refuses a file that exists", async () => {
  const { run, read, dir } = project({ ...SMALL, "b.testsuite": '/// PASS "red"\n  const a: number = "";\n' });
  expect(await run("mutate")).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/failed {2}b.testsuite:1 {2}red.*TS2322/s),
  });
  await expect(mutate({ cwd: dir, out: "a.testsuite" })).rejects.toThrow(UsageError);
  await expect(mutate({ cwd: dir, out: "a.testsuite" })).rejects.toThrow("the file exists");
  expect(read("a.testsuite")).toBe(PINS_OPEN);
});

test("--out lists what it cannot spell, and writes the rest", async () => {
  const { run, read } = project({ ...SMALL, "index.d.ts": `${API}export declare class Base { protected size: 1 }\n` });
  const { stdout } = await run("mutate", "--out", "tests/pins.testsuite");
  expect(stdout).toMatch(
    /Wrote 1 case to tests\/pins.testsuite, against 3 of 5 survivors.*could be spelled for these:\n\nBase.size\n/s,
  );
  expect(read("tests/pins.testsuite")).toBe(`/// NORUN

/// PASS "Options.retries"
  import type { Options } from "../index.js";
  /// TYPE Pick<Options, "retries"> EQUALS { readonly retries: number }
`);
});

test("--out lists a type that it could pin only by repeating it, and a shard promises no score", async () => {
  const types = `type Inner<T> = { [K in keyof T]: 1 };
export type Head<T extends unknown[]> = T extends [infer First] ? First : never;
export type Outer<T> = Inner<T>;
export type Pair<T> = [T, T];
`;
  const { run, read } = project({ ...SMALL, "index.d.ts": API + types });
  const { stdout } = await run("mutate", "--out", "pins.testsuite", "--shard", "1/1");
  expect(stdout.split("repeating their implementation")[1].match(/^\w+$/gm)).toEqual(["Inner", "Head"]);
  expect(stdout).not.toContain("at least");
  expect(read("pins.testsuite")).toMatch(/T has a constraint.*EQUALS \[T, T\]/s);
  expect(read("pins.testsuite")).not.toMatch(/infer|keyof/);
});

test("a source that is saved during the run stops it", async () => {
  const { dir, write } = project({
    ...SMALL,
    "index.d.ts": `import "./other.js";\n${API}`,
    "other.d.ts": "export {};",
  });
  const onProgress = ({ done }) => done === 1 && write("other.d.ts", "export type Other = 1;");
  await expect(mutate({ cwd: dir, onProgress })).rejects.toThrow("other.d.ts has changed during the run");
});

test("a type that is nested past the limit is refused with its file", async () => {
  const nested = (depth) => `\nexport type Deep = ${"[".repeat(depth)}1${"]".repeat(depth)};`;
  await expect(changesTo(nested(1001))).rejects.toThrow(/index\.d\.ts:2: this type is nested more than 1000 deep/);
  expect(await changesTo(nested(990), { out: "pins.testsuite" })).toEqual(["Deep: Deep becomes any"]);
});

test("the JSON report fits Stryker's schema, and the shards make up the whole", SWEEP, async () => {
  const { run } = project(SMALL);
  const schema = createRequire(import.meta.url)("mutation-testing-report-schema/mutation-testing-report-schema.json");
  const [whole, ...shards] = await Promise.all(
    [[], ["--shard", "1/2"], ["--shard", "2/2"]].map(
      async (flags) => (await run("mutate", "--reporter", "json", ...flags)).stdout,
    ),
  );
  const ajv = new Ajv({ strict: false, validateFormats: false });
  expect(ajv.validate(schema, JSON.parse(whole)), ajv.errorsText()).toBe(true);
  expect(shards.flatMap(mutantsOf).sort((a, b) => a.id - b.id)).toEqual(mutantsOf(whole));
});

test("a partial score says so, and fails --min-score", SWEEP, async () => {
  const { run, dir, list } = project(DECLARED);
  const late = await run("mutate", "--max-time", "0.001", "--min-score", "0");
  expect(late).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/Partial score: none.*--max-time ran out after 0 of/s),
  });

  const { child, done } = start(dir, ["mutate", "--out", "pins.testsuite"]);
  let progress = "";
  child.stderr.on("data", (text) => (progress += text));
  await eventually(() => progress.includes("mutants checked"));
  child.kill("SIGINT");
  expect(await done).toMatchObject({
    status: 130,
    stdout: expect.stringMatching(/Partial score.*was interrupted after/s),
  });
  expect(list(".")).toEqual(Object.keys(DECLARED).sort());
});

test("a mutant that hangs the checker is killed by the limit, and the next are still checked", SWEEP, async () => {
  const slow = SLOW_TYPE.replace(/Cross<Many<"a(\d+)">, Many<"b\d+">>/g, 'Gate<"a$1">');
  const gate = "type Gate<P extends string> = On extends 1 ? 0 : Cross<Many<P>, Many<`b${P}`>>;";
  const hangs = `/// PASS\n  import type { On } from "./index.js";\n  ${gate} ${slow}\n`;
  const { dir } = project({ ...SMALL, "index.d.ts": `export type On = 1;\n${API}`, "b.testsuite": hangs.repeat(2) });
  const { mutants, score } = await mutate({ cwd: dir, timeout: 3, jobs: 1 });
  expect(mutants.map(({ status }) => status)).toEqual([
    "timeout",
    ...Array(3).fill("survived"),
    ...Array(3).fill("killed"),
  ]);
  expect(score).toBeCloseTo(400 / 7);
});

/** MUTANT_STRIDE=1 takes every mutant. */
const STRIDE = Number(process.env.MUTANT_STRIDE ?? 4);

test.each([
  ["declarations", DECLARED, NATIVE, STRIDE],
  ["declarations, on a classic compiler", DECLARED, TS54, STRIDE * 4],
  ["sources", WRITTEN_IN_TYPESCRIPT, NATIVE, STRIDE],
  ["sources, on a classic compiler", WRITTEN_IN_TYPESCRIPT, TS60, STRIDE * 2],
  ["a referenced project", REFERENCED, NATIVE, 1],
])(
  "the verdicts on %s are those of a plain check with the change on disk",
  SWEEP,
  async (_, files, compiler, stride) => {
    const { run, at, report } = project(files);
    const mutants = mutantsOf((await run("mutate", "--typescript", compiler, "--reporter", "json")).stdout);
    const [ours, plain] = [[], []];
    for (const isKilled of [true, false]) {
      const alike = mutants.filter(({ status }) => (status === "Killed") === isKilled);
      for (const { file, text, description } of alike.filter(
        (_, index) => index % (process.env.MUTANT_STRIDE ?? stride) === 0,
      )) {
        fs.writeFileSync(at(file), text);
        const { cases, exitCode } = await report("--isolate", "--no-run", "--typescript", compiler);
        fs.writeFileSync(at(file), files[file]);
        if (cases.some(({ problems }) => problems.some(({ origin }) => origin))) continue;
        ours.push([description, isKilled]);
        plain.push([description, exitCode !== 0]);
      }
    }
    expect(ours).toEqual(plain);
    expect(new Set(plain.map(([, isKilled]) => isKilled)).size).toBe(2);
  },
);

test.each([
  ["declarations", DECLARED],
  ["sources", WRITTEN_IN_TYPESCRIPT],
  ["`export =`", COMMON_JS],
])("the cases of --out for %s pass, and leave only the survivors that it lists", SWEEP, async (_, files) => {
  const { dir: cwd } = project(files);
  const { out, score } = await mutate({ cwd, out: "pins.testsuite" });
  expect(score).toBeLessThan(50);
  const { summary } = await check({ cwd, paths: [out.file], strict: true });
  expect(summary).toMatchObject({ total: out.cases, passed: out.cases });
  const { mutants } = await mutate({ cwd });
  expect(mutants.filter(({ status }) => status !== "killed").map(({ id }) => id)).toEqual(out.computed);
});
