// Cases that import a real library.
import fs from "node:fs";
import path from "node:path";
import {
  bare,
  failhere,
  installed,
  mebibytes,
  OPTIONS,
  ROUNDS,
  ratioRow,
  root,
  row,
  SLOW_ROUNDS,
  seconds,
  times,
  tsc,
  verdict,
  watchTimes,
  withCache,
  write,
} from "../jobs.js";
import { median, sideBySide } from "../measure.js";

const NODE = { ...OPTIONS, types: ["node"] };

/** The same tests as suites and for vitest, 20 to a file. */
function withVitest(name, count, head, body) {
  const files = {
    "suites/tsconfig.json": { compilerOptions: NODE },
    "tests/tsconfig.json": { compilerOptions: NODE },
    "tests/vitest.config.js": "export default {};",
  };
  for (let file = 0; file < count / 20; file++) {
    const bodies = times(20, (n) => body(file * 20 + n));
    files[`suites/s${file}.testsuite`] = `/// GLOBAL\n${head}\n${bodies.map((code) => `/// PASS\n${code}\n`).join("")}`;
    files[`tests/s${file}.test.ts`] =
      `import { assert, test } from "vitest";\n${head}\n${bodies.map((code, n) => `test("${n}", async () => {\n${code}\n});\n`).join("")}`;
  }
  return write(name, files);
}

const zodTests = (count) =>
  withVitest(
    `zod-${count}`,
    count,
    'import { z } from "zod";',
    (n) => `const schema = z.object({ id${n}: z.number().int(), tags: z.array(z.string()).max(${n + 2}) });
const value = schema.parse({ id${n}: ${n}, tags: ["a"] });
assert(value.id${n} === ${n} && !schema.safeParse({}).success);`,
  );

async function againstVitest(label, cwd, most, rounds = SLOW_ROUNDS) {
  const vitest = {
    cwd: path.join(cwd, "tests"),
    args: [path.join(root, "node_modules/vitest/vitest.mjs"), "run", "--no-cache"],
    verify: (output, status) => status === 0 && output.includes("400 passed"),
  };
  const { ours, check, run } = await sideBySide(
    { ours: failhere(cwd, 400, "suites"), check: tsc(cwd, 0, "tests", ["--noEmit"]), run: vitest },
    rounds,
  );
  ratioRow(label, ours, "`tsc && vitest run`", { seconds: check.seconds + run.seconds }, most);
}

/** Each case in a process of its own, beside a `node` for each. */
async function againstNode(label, count, imports, code, most) {
  const cwd = withLibraries(withVitest(`processes-${count}`, count, imports, code));
  write(cwd, {
    ...Object.fromEntries(
      times(count, (n) => [`bare/${n}.mjs`, `${imports}\nconst assert = (ok) => ok || process.exit(1);\n${code(n)}`]),
    ),
    "bare.json": times(count, (n) => ({ cwd, steps: [[process.execPath, `bare/${n}.mjs`]] })),
  });
  const results = await sideBySide(
    { ours: failhere(cwd, count, "suites", "--jobs", "2"), bare: bare(cwd, count) },
    Math.min(ROUNDS, 2),
  );
  ratioRow(`${count} ${label}`, results.ours, "a bare `node` each", results.bare, most);
}

/** Lets a folder import the packages that only the benchmark needs. */
function withLibraries(cwd) {
  const dependencies = {
    effect: "3",
    lodash: "4",
    "@types/lodash": "4",
    yaml: "2",
    react: "19",
    "react-dom": "19",
    "@types/react": "19",
    "@types/react-dom": "19",
  };
  fs.symlinkSync(
    path.join(installed("bench-libraries", { dependencies }), "node_modules"),
    path.join(cwd, "node_modules"),
    "junction",
  );
  return cwd;
}

const PACKAGE_CASES = {
  lodash: ['import _ from "lodash";', (n) => `assert(_.sum(_.map([${n}, 1], (x) => x * 2)) === ${2 * n + 2});`],
  yaml: ['import { parse } from "yaml";', (n) => `assert(parse("id: ${n}").id === ${n});`],
  "react-dom/server": [
    'import { createElement } from "react";\nimport { renderToString } from "react-dom/server";',
    (n) => `assert(renderToString(createElement("b", null, ${n})) === "<b>${n}</b>");`,
  ],
};

const WAYS = [
  ['import { z } from "../src/index.js";', "z"],
  ['import * as z from "../src/v4/index.js";', "z"],
  ['import * as z from "../src/v4/mini/index.js";', "z"],
  ['import { z } from "../src/v3/index.js";', "z"],
  ['import * as classic from "../src/v4/classic/external.js";', "classic"],
  ['import * as schemas from "../src/v4/classic/schemas.js";', "schemas"],
  ['import * as mini from "../src/mini/index.js";', "mini"],
  ['import * as types from "../src/v3/types.js";', "types"],
];

/** Cases that are not run, as suites and as a module each. `files` is the project. */
function withModules(name, files, compilerOptions, include, cases) {
  const all = {
    ...files,
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions: { ...compilerOptions, noEmit: true }, include },
    "all.json": { compilerOptions, include: [...include, "modules"] },
  };
  for (const [n, [imports, code]] of cases.entries()) {
    const suite = `suites/s${Math.floor(n / 20)}.testsuite`;
    all[suite] = `${all[suite] ?? "/// NORUN\n"}/// PASS\n${imports}\n${code}\n`;
    all[`modules/m${n}.ts`] = `${imports}\nexport function main() {\n${code}\n}`;
  }
  return write(name, all);
}

function packageFiles(name, folder, wanted) {
  const base = path.join(root, "node_modules", name);
  const names = fs
    .readdirSync(path.join(base, folder), { recursive: true })
    .map((file) => path.posix.join(folder, file.replaceAll("\\", "/")));
  return Object.fromEntries(names.filter(wanted).map((file) => [file, fs.readFileSync(path.join(base, file), "utf8")]));
}

function zodSources(count) {
  const files = packageFiles("zod", "src", (file) => file.endsWith(".ts") && !/\/(tests|benchmarks)\//.test(file));
  const cases = times(count, (n) => {
    const [imports, z] = WAYS[n % WAYS.length];
    return [
      imports,
      `const value: { id${n}: number; name: string } = ${z}.object({ id${n}: ${z}.number(), name: ${z}.string() }).parse(${n});`,
    ];
  });
  return withModules(`zod-sources-${count}`, files, { ...NODE, lib: ["es2023", "dom"] }, ["src"], cases);
}

/** The types that take one object. */
const TYPE_FEST = [
  "Simplify",
  "SimplifyDeep",
  "PartialDeep",
  "RequiredDeep",
  "ReadonlyDeep",
  "Writable",
  "WritableDeep",
  "Jsonify",
  "Paths",
  "Entries",
  "Entry",
  "ValueOf",
  "KeysOfUnion",
  "RequiredKeysOf",
  "OptionalKeysOf",
  "ReadonlyKeysOf",
  "WritableKeysOf",
  "CamelCasedProperties",
  "CamelCasedPropertiesDeep",
  "KebabCasedProperties",
  "SnakeCasedProperties",
  "PascalCasedProperties",
  "RequireAtLeastOne",
  "RequireExactlyOne",
  "RequireAllOrNone",
  "RequireOneOrNone",
  "OmitIndexSignature",
  "PickIndexSignature",
  "SetNonNullable",
  "UndefinedOnPartialDeep",
  "PartialOnUndefinedDeep",
  "NonEmptyObject",
  "SingleKeyObject",
  "IsEmptyObject",
  "HasOptionalKeys",
  "HasRequiredKeys",
  "HasReadonlyKeys",
  "HasWritableKeys",
  "Stringified",
  "UnionToIntersection",
];

/** With `longEvery`, each so many-th case gives a type a long argument, for which it is compiled alone. */
async function typeFestRow(label, count, most, longEvery) {
  const files = packageFiles("type-fest", ".", (file) => file.endsWith(".d.ts") && !file.includes("node_modules"));
  const cases = times(count, (n) => {
    const [a, b] = [
      TYPE_FEST[n % TYPE_FEST.length],
      TYPE_FEST[(n + 1 + Math.floor(n / TYPE_FEST.length)) % TYPE_FEST.length],
    ];
    const shape = `{ userId${n}: number; inner: { readonly firstName?: string; tags: ${n % longEvery === 0 ? `"a sentence that is long enough to be taken apart by a recursive type ${n}"` : "string"}[] } }`;
    return [
      `import type { ${a}, ${b} } from "../index.js";`,
      `const check = (a: ${a}<${shape}>, b: ${b}<${shape}>): [${a}<${shape}>, {} | null | undefined] => [a, b];`,
    ];
  });
  const cwd = withModules(
    `type-fest-${count}`,
    files,
    { ...OPTIONS, lib: ["es2023", "dom"], skipLibCheck: false, exactOptionalPropertyTypes: true },
    ["index.d.ts", "source"],
    cases,
  );
  const { ours, one } = await sideBySide(
    { ours: failhere(cwd, count, "suites"), one: tsc(cwd, 0, "all.json", ["--noEmit"]) },
    SLOW_ROUNDS,
  );
  ratioRow(label, ours, "`tsc`", one, most);
}

export const groups = {
  async vitest() {
    await againstVitest("400 cases that import zod, parse and assert", zodTests(400), 0.52);
    const timer = (n) =>
      `const value = await new Promise<number>((resolve) => setTimeout(() => resolve(${n}), 1));\nassert(value === ${n});`;
    await againstVitest("400 cases that await a 1 ms timer", withVitest("timers", 400, "", timer), 0.29);
  },

  async assertions() {
    const [value, throwing] = [(n) => `{ id: ${n}, tags: ["a"] }`, '() => { throw new RangeError("no"); }'];
    const byNode = (n) => `strict.deepStrictEqual(${value(n)}, ${value(n)});\nstrict.throws(${throwing}, RangeError);`;
    const byChai = (n) => `expect(${value(n)}).to.deep.equal(${value(n)});\nexpect(${throwing}).to.throw(RangeError);`;
    await againstVitest(
      "400 cases that use `node:assert`",
      withVitest("assert", 400, 'import strict from "node:assert";', byNode),
      0.6,
    );
    await againstVitest(
      "400 cases that use chai's `expect`",
      withVitest("chai", 400, 'import { expect } from "chai";', byChai),
      0.6,
    );
  },

  async expect() {
    const body = (n) => `expect({ id: ${n} }).toEqual({ id: ${n} });`;
    const cwd = withVitest("expect", 400, 'import { expect } from "vitest";', body);
    await againstVitest("400 cases that use vitest's `expect`", cwd, 0.7);
  },

  async packages() {
    for (const [name, [head, body]] of Object.entries(PACKAGE_CASES)) {
      const cwd = withLibraries(withVitest(name.replace(/\W/g, ""), 400, head, body));
      await againstVitest(`400 cases that use ${name}`, cwd, undefined, 1);
    }
  },

  async again() {
    const cwd = zodSources(0);
    const [imports, source] = ['import { z } from "../src/index.js";', path.join(cwd, "src/v4/core/util.ts")];
    const original = fs.readFileSync(source, "utf8");
    let edits = 0;
    const editCase = () => {
      const code = `if (z.object({ id: z.number() }).parse({ id: ${++edits} }).id !== ${edits}) throw new Error();`;
      write(cwd, {
        "suites/one.testsuite": `/// PASS\n${imports}\n${code}\n`,
        "modules/one.ts": `${imports}\nexport function main() {\n${code}\n}`,
      });
    };
    const editBody = () => {
      const edited = original.replace(/(export function joinValues\b.*\{\n)/, `$1  void ${++edits};\n`);
      if (edited === original) throw new Error("zod no longer has the function that is edited.");
      fs.writeFileSync(source, edited);
    };
    // The cache lives in the nearest node_modules.
    fs.mkdirSync(path.join(cwd, "node_modules"));
    editCase();
    for (const [version, name, most] of [
      ["7.1", "typescript", 3],
      ["5.9", "typescript-5.9", 1.6],
    ]) {
      const ours = withCache(cwd, 1, "suites", "--typescript", name);
      const peer = tsc(cwd, 0, "all.json", ["--incremental", "--outDir", `out/${version}`, "--rootDir", "."], name);
      const forget = () => fs.rmSync(path.join(cwd, "node_modules/.cache"), { recursive: true, force: true });
      const first = await sideBySide(
        { without: failhere(cwd, 1, "suites", "--typescript", name), ours: { ...ours, prepare: forget } },
        SLOW_ROUNDS,
      );
      ratioRow(
        `One case that runs zod's sources, first run, on ${version}`,
        first.ours,
        "`--no-cache`",
        first.without,
        1.05,
      );
      await sideBySide({ peer }, 1);
      for (const [what, prepare] of [
        ["the case", editCase],
        ["a function's body in one source", editBody],
      ]) {
        const results = await sideBySide({ ours: { ...ours, prepare }, peer }, ROUNDS);
        ratioRow(
          `The same after an edit to ${what}, on ${version}`,
          results.ours,
          "`tsc --incremental`",
          results.peer,
          most,
        );
      }
    }
  },

  /** The case imports one source, but any of the projects that its own references could declare a global. */
  async monorepo() {
    const compilerOptions = { ...OPTIONS, composite: true, outDir: "out" };
    const source = (n) =>
      times(20, (k) => `export const f${k} = <T>(a: T) => ({ a, id${n}: [${k}].map(String) });`).join("\n");
    const names = times(30, (n) => `p${n}`);
    const cwd = write("monorepo", {
      ...Object.fromEntries(
        names.flatMap((name) => [
          [`${name}/tsconfig.json`, { compilerOptions }],
          [`${name}/index.ts`, times(20, (n) => `export * as m${n} from "./m${n}.js";`).join("\n")],
          ...times(20, (n) => [`${name}/m${n}.ts`, source(n)]),
        ]),
      ),
      "app/tsconfig.json": { compilerOptions, references: names.map((name) => ({ path: `../${name}` })) },
      "app/main.ts": names.map((name) => `export * as ${name} from "../${name}/index.js";`).join("\n"),
      "app/a.testsuite": '/// PASS\nimport { f1 } from "../p0/m0.js";\nassert(f1(1).a === 1);\n',
      "node_modules/.keep": "",
    });
    for (const [version, name] of [
      ["7.1", "typescript"],
      ["5.9", "typescript-5.9"],
    ]) {
      const ours = withCache(cwd, 1, "app", "--typescript", name);
      await sideBySide({ ours }, 2);
      const results = await sideBySide({ ours, without: failhere(cwd, 1, "app", "--typescript", name) }, SLOW_ROUNDS);
      const label = `One case in a project with 30 references, again, on ${version}`;
      ratioRow(label, results.ours, "`--no-cache`", results.without);
    }
  },

  async coverage() {
    const cwd = zodSources(0);
    const code = (n) => `/// PASS\nassert(z.object({ id${n}: z.number() }).parse({ id${n}: 1 }).id${n} === 1);\n`;
    for (let file = 0; file < 20; file++)
      write(cwd, {
        [`many/s${file}.testsuite`]: `/// GLOBAL\nimport { z } from "../src/index.js";\n${times(20, (n) => code(file * 20 + n)).join("")}`,
      });
    const results = await sideBySide(
      { ours: failhere(cwd, 400, "many", "--coverage"), plain: failhere(cwd, 400, "many") },
      SLOW_ROUNDS,
    );
    ratioRow("400 cases that run zod's sources, with `--coverage`", results.ours, "without it", results.plain, 1.5);
  },

  async budget() {
    const [imports, config] = ['import { z } from "zod";', { compilerOptions: OPTIONS }];
    const code = (n) => `const value: { id${n}: number } = z.object({ id${n}: z.number() }).parse(${n});`;
    const executable = path.join(
      root,
      `node_modules/@typescript/typescript-${process.platform}-${process.arch}/lib/tsc`,
    );
    const cwd = write("budget", {
      "tsconfig.json": { ...config, files: ["empty.ts"] },
      "empty.ts": "export {};",
      "a.testsuite": `/// NORUN\n/// BUDGET 100000\n/// GLOBAL\n${imports}\n${times(200, (n) => `/// PASS\n${code(n)}\n`).join("")}`,
      ...Object.fromEntries(
        times(200, (n) => [
          [`bare/${n}/a.ts`, `${imports}\n${code(n)}`],
          [`bare/${n}/tsconfig.json`, config],
        ]).flat(),
      ),
      "bare.json": times(200, (n) => ({
        cwd: `bare/${n}`,
        steps: [[executable, "--noEmit", "--extendedDiagnostics", "--singleThreaded"]],
      })),
    });
    const results = await sideBySide(
      { ours: failhere(cwd, 200, "a.testsuite", "--jobs", "2"), bare: bare(cwd, 200) },
      Math.min(ROUNDS, 2),
    );
    ratioRow("200 BUDGET cases on zod", results.ours, "a counting `tsc` each", results.bare, 1.3);
  },

  async sources() {
    const cwd = zodSources(200);
    for (const [version, name, most] of [
      ["7.1", "typescript", 1.4],
      ["5.9", "typescript-5.9", 2],
    ]) {
      const { ours, one } = await sideBySide(
        { ours: failhere(cwd, 200, "suites", "--typescript", name), one: tsc(cwd, 0, "all.json", ["--noEmit"], name) },
        SLOW_ROUNDS,
      );
      ratioRow(`200 NORUN cases on zod's sources, on ${version}`, ours, "`tsc`", one, most);
    }
  },

  async declarations() {
    await typeFestRow("200 NORUN cases on type-fest's declarations", 200, 1.2);
    await typeFestRow("1,200 such cases, of which 150 have a long argument", 1200, 1.4, 8);
  },

  async processes() {
    const spawning = (n) => `assert(spawnSync("echo", ["${n}"], { encoding: "utf8" }).stdout.trim() === "${n}");`;
    await againstNode(
      "cases that spawn a child",
      200,
      'import { spawnSync } from "node:child_process";',
      spawning,
      1.3,
    );
    const imports = 'import { existsSync } from "node:fs";\nimport { Effect } from "effect";';
    const code = (n) => `assert(existsSync(".") && Effect.runSync(Effect.succeed(${n})) === ${n});`;
    await againstNode("cases that need a process and import effect", 60, imports, code, 1.2);
  },

  async watch() {
    const cwd = zodSources(20);
    const colds = [];
    const save = async (round) => {
      colds.push((await sideBySide({ one: tsc(cwd, 0, "all.json", ["--noEmit"]) }, 1)).one.seconds);
      const started = performance.now();
      fs.appendFileSync(path.join(cwd, "src/v4/core/util.ts"), `export const saved${round} = ${round};\n`);
      return started;
    };
    const samples = await watchTimes(cwd, { first: 20, passed: 20, saves: ROUNDS, save });
    ratioRow(
      "`--watch`, from saving one of zod's sources to 20 results",
      { seconds: median(samples) },
      "a cold `tsc`",
      { seconds: median(colds) },
      1,
    );
  },

  async memory() {
    const job = (count) => ({ ...failhere(zodTests(count), count, "suites"), memory: true });
    const { small, large } = await sideBySide({ small: job(400), large: job(4000) }, Math.min(ROUNDS, 2));
    const ratio = large.seconds / small.seconds;
    row(
      "4,000 zod cases",
      `${seconds(large)}, ${mebibytes(large.peak)}`,
      `400 cases ${seconds(small)}`,
      `${ratio.toFixed(2)}x`,
      verdict("11x, 1.5 GiB", ratio <= 11 && large.peak > 0 && large.peak < 1.5 * 2 ** 30),
    );
  },
};
