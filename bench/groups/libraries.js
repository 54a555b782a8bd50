// Cases that import a real library.
import fs from "node:fs";
import path from "node:path";
import {
  failhere,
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

async function againstVitest(label, cwd) {
  const vitest = {
    cwd: path.join(cwd, "tests"),
    args: [path.join(root, "node_modules/vitest/vitest.mjs"), "run", "--no-cache"],
    verify: (output, status) => status === 0 && output.includes("400 passed"),
  };
  const { ours, check, run } = await sideBySide(
    { ours: failhere(cwd, 400, "suites"), check: tsc(cwd, 0, "tests"), run: vitest },
    SLOW_ROUNDS,
  );
  ratioRow(label, ours, "`tsc && vitest run`", { seconds: check.seconds + run.seconds }, 0.6);
}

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
    "tsconfig.json": { compilerOptions, include },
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

export const groups = {
  async vitest() {
    await againstVitest("400 cases that import zod, parse and assert", zodTests(400));
    const timer = (n) =>
      `const value = await new Promise<number>((resolve) => setTimeout(() => resolve(${n}), 1));\nassert(value === ${n});`;
    await againstVitest("400 cases that await a 1 ms timer", withVitest("timers", 400, "", timer));
  },

  async sources() {
    const cwd = zodSources(200);
    for (const [version, name] of [
      ["7.1", "typescript"],
      ["5.9", "typescript-5.9"],
    ]) {
      const { ours, one } = await sideBySide(
        { ours: failhere(cwd, 200, "suites", "--typescript", name), one: tsc(cwd, 0, "all.json", ["--noEmit"], name) },
        SLOW_ROUNDS,
      );
      ratioRow(`200 NORUN cases on zod's sources, on ${version}`, ours, "`tsc`", one, 2);
    }
  },

  async declarations() {
    const files = packageFiles("type-fest", ".", (file) => file.endsWith(".d.ts") && !file.includes("node_modules"));
    const cases = times(200, (n) => {
      const [a, b] = [
        TYPE_FEST[n % TYPE_FEST.length],
        TYPE_FEST[(n + 1 + Math.floor(n / TYPE_FEST.length)) % TYPE_FEST.length],
      ];
      const shape = `{ userId${n}: number; inner: { readonly firstName?: string; tags: string[] } }`;
      return [
        `import type { ${a}, ${b} } from "../index.js";`,
        `const check = (a: ${a}<${shape}>, b: ${b}<${shape}>): [${a}<${shape}>, {} | null | undefined] => [a, b];`,
      ];
    });
    const cwd = withModules(
      "type-fest",
      files,
      { ...OPTIONS, lib: ["es2023", "dom"], skipLibCheck: false, exactOptionalPropertyTypes: true },
      ["index.d.ts", "source"],
      cases,
    );
    const { ours, one } = await sideBySide(
      { ours: failhere(cwd, 200, "suites"), one: tsc(cwd, 0, "all.json") },
      SLOW_ROUNDS,
    );
    ratioRow("200 NORUN cases on type-fest's declarations", ours, "`tsc`", one, 1.2);
  },

  async processes() {
    const imports = 'import { spawnSync } from "node:child_process";';
    const code = (n) => `assert(spawnSync("echo", ["${n}"], { encoding: "utf8" }).stdout.trim() === "${n}");`;
    const cwd = withVitest("processes", 200, imports, code);
    write(
      cwd,
      Object.fromEntries(
        times(200, (n) => [`bare/${n}.mjs`, `${imports}\nconst assert = (ok) => ok || process.exit(1);\n${code(n)}`]),
      ),
    );
    write(cwd, { "bare.json": times(200, (n) => ({ cwd, steps: [[process.execPath, `bare/${n}.mjs`]] })) });
    const bare = {
      cwd,
      args: [path.join(root, "bench/two-at-a-time.js"), "bare.json"],
      verify: (output) => output === "clean: 200\n",
    };
    const results = await sideBySide({ ours: failhere(cwd, 200, "suites", "--jobs", "2"), bare }, SLOW_ROUNDS);
    ratioRow("200 cases that spawn a child", results.ours, "a bare `node` each", results.bare, 1.3);
  },

  async watch() {
    const cwd = zodSources(20);
    const colds = [];
    const save = async (round) => {
      colds.push((await sideBySide({ one: tsc(cwd, 0, "all.json") }, 1)).one.seconds);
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
