// Imports and timers in a context must not be told from a fresh process.
import fc from "fast-check";
import { expect, test } from "vitest";
import { kinds, PROCESS, project, SEED, SWEEP, verdicts } from "../helpers.js";

const PACKAGES = ["zod", "semver", "chalk", "diff", "acorn", "jsonc-parser", "fflate"];

const FILES = {
  "package.json": { type: "module" },
  "untyped.d.ts": 'declare module "semver";\ndeclare module "counter";\ndeclare module "probe";',
  "tsconfig.json": {
    compilerOptions: { strict: true, target: "es2022", module: "preserve", lib: ["es2023", "dom"], types: [] },
  },
  "state.ts": "export let count = 0;\nexport const bump = () => ++count;",
  "ping.ts": 'import { pong } from "./pong.js";\nexport function ping() { return "ping"; }\nconsole.log(pong());',
  "pong.ts": 'import { ping } from "./ping.js";\nexport function pong() { return "pong"; }\nconsole.log(ping());',
  "node_modules/counter/index.js": "let n = 0; exports.next = () => ++n; exports.list = () => [];",
  "node_modules/probe/index.js":
    'exports.seen = [typeof process, "Buffer" in globalThis, typeof window, typeof setImmediate];',
};

/** An import, and a statement that uses it. Each name is its own, so that any of them can stand in one case. */
const STEPS = [
  [
    'import { z } from "zod";',
    'console.log(z.object({ a: z.number() }).safeParse({ a: "" }).error?.issues instanceof Array);',
  ],
  [
    'import { z as y } from "zod";',
    'console.log(y.string().safeParse(1).error?.issues[0].message); y.config({ customError: () => "changed" });',
  ],
  [
    'import semver from "semver";',
    'console.log(semver.maxSatisfying(["1.0.0", "1.2.0"], "^1"), semver.patched); semver.patched = 1;',
  ],
  ['import chalk from "chalk";', 'console.log(chalk.level, chalk.red("a").length); chalk.level = 1;'],
  [
    'import { diffChars } from "diff";',
    'console.log(diffChars("ab", "ac").length); console.log(await new Promise((done) => diffChars("a", "b", done)));',
  ],
  [
    'import { parse } from "acorn";',
    'try { parse("(", { ecmaVersion: 2020 }); } catch (e) { console.log(e instanceof SyntaxError); }',
  ],
  ['import * as jsonc from "jsonc-parser";', 'console.log(jsonc.parse("[1, /**/ {}]"));'],
  ['import { strToU8, zlibSync } from "fflate";', 'console.log(zlibSync(strToU8("aaaa")) instanceof Uint8Array);'],
  ['import { next, list } from "counter";', "console.log(next(), list() instanceof Array);"],
  ['import { seen } from "probe";', "console.log(seen);"],
  ['import { count, bump } from "./state.js";', "bump(); console.log(count);"],
  ['import "./ping.js";', ""],
  [
    "",
    'setTimeout(() => { console.log("t1"); queueMicrotask(() => console.log("m")); }, 1); setTimeout(() => console.log("t2"), 1);',
  ],
  ["", 'await new Promise((resolve) => setTimeout(resolve, 2)); console.log("awake");'],
  ["", 'clearTimeout(setTimeout(() => console.log("never"), 1)); Promise.resolve().then(() => console.log("then"));'],
  [
    "",
    "await new Promise<void>((done) => { let left = 2; const id = setInterval(() => left-- ? console.log(left) : (clearInterval(id), done()), 1); });",
  ],
  [
    "",
    'console.log(structuredClone({ a: [1] }).a instanceof Array, new URL("http://a.test/b").pathname, new TextEncoder().encode("é") instanceof Uint8Array);',
  ],
];
const ENDINGS = [
  "",
  "",
  'setTimeout(() => { throw new Error("late"); }, 30);',
  'setTimeout(() => Promise.reject(new Error("lost")), 30);',
];

test("cases with imports and timers get what --isolate gives them", SWEEP, async () => {
  const generated = fc.sample(
    fc.tuple(fc.shuffledSubarray(STEPS, { minLength: 1, maxLength: 3 }), fc.constantFrom(...ENDINGS)),
    {
      seed: SEED,
      numRuns: Number(process.env.IMPORT_CASES ?? 40),
    },
  );
  // Timers that different steps start race with the clock, so each step waits for its own.
  const settle = "await new Promise((resolve) => setTimeout(resolve, 5));";
  const suite = [...STEPS.map((step) => [[step], ""]), ...generated].map(
    ([steps, ending]) => `/// PASS\n${steps.map((step) => `${step.join("\n")}\n${settle}\n`).join("")}${ending}\n`,
  );
  const { report } = project({ ...FILES, "a.testsuite": suite.join("") }, { packages: PACKAGES });
  const reference = await report("--isolate");
  expect(reference.cases.slice(0, STEPS.length).filter(({ outcome }) => outcome !== "passed")).toEqual([]);
  const fast = await report("--profile");
  expect(verdicts(fast)).toEqual(verdicts(reference));
  const [, alone] = /Run alone, in a process: (\d+) of/.exec(fast.stderr);
  const failing = fast.cases.filter(({ outcome }) => outcome !== "passed").length;
  expect(fast.cases.length - alone, fast.stderr).toBeGreaterThan((fast.cases.length - failing) / 2);
});

test("a module's namespace cannot be frozen and has no getters, in imported code too", async () => {
  const lines = ["Object.freeze(state);", "assert(Object.isFrozen(state));", 'assert(hasGetter(state, "count"));'];
  const { cases } = await project({
    "package.json": { type: "module" },
    "state.ts": FILES["state.ts"],
    "look.ts": "export const hasGetter = (a: object, key: string) => Object.getOwnPropertyDescriptor(a, key)?.get;",
    "a.testsuite": lines
      .map(
        (line) => `/// PASS\nimport * as state from "./state.js";\nimport { hasGetter } from "./look.js";\n${line}\n`,
      )
      .join(""),
  }).report();
  expect(cases.map(kinds)).toEqual(lines.map(() => ["exception"]));
});

test("a case that turns out to need a process has its outside effect once", async () => {
  const { report, read } = project({
    "package.json": { type: "module" },
    "state.ts": FILES["state.ts"],
    // In a source, where only running it shows that it needs a process.
    "effect.ts": `export const effect = () => ${PROCESS}.getBuiltinModule("fs").appendFileSync("log", "x");`,
    "a.testsuite": `/// PASS\nimport { bump } from "./state.js";\nimport { effect } from "./effect.js";\nconsole.log(bump());
await new Promise<void>((resolve) => setTimeout(resolve, 1));\neffect();\nassert(bump() === 3);\n`,
  });
  const { cases, stderr } = await report("--profile");
  expect(cases).toMatchObject([{ outcome: "failed", output: "1\n" }]);
  expect(stderr).toContain("uses `process.getBuiltinModule`");
  expect(read("log")).toBe("x");
});
