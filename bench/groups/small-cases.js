// Cases that import nothing.
import fs from "node:fs";
import path from "node:path";
import { GLOBAL, nameofCase, plainCase } from "../cases.js";
import {
  EMIT,
  failhere,
  mebibytes,
  OPTIONS,
  peerJobs,
  ROUNDS,
  ratioRow,
  root,
  row,
  SLOW_ROUNDS,
  seconds,
  times,
  tsc,
  verdict,
  work,
  write,
} from "../jobs.js";
import { sideBySide } from "../measure.js";
import { SHAPES } from "../scaling.js";
import { workloadFiles } from "../workloads.js";

const plain = (count) => write(`plain-${count}`, workloadFiles({ count, makeCase: plainCase, global: GLOBAL }));

const PAIRS = [
  (n) => [`Pick<{ a${n}: 1; b: 2 }, "a${n}">`, `{ a${n}: 1 }`],
  (n) => [`ReturnType<() => [${n}, string]>`, `[${n}, string]`],
  (n) => [`Exclude<${n} | "a" | "b", "a">`, `${n} | "b"`],
  (n) => [`Partial<{ id${n}: number; tags: string[] }>`, `{ id${n}?: number; tags?: string[] }`],
  (n) => [`Awaited<Promise<(value: ${n}) => void>>`, `(value: ${n}) => void`],
];

const FLOOR = "`tsc` with emit, then a bare context each";

async function besideBareContexts(cwd, makeCase) {
  const emitted = (n) => `out/s${String(Math.floor(n / 20)).padStart(4, "0")}-${n % 20}.js`;
  write(cwd, { "contexts.json": times(2000, (n) => (makeCase(n).fails ? [] : emitted(n))).flat() });
  const run = await sideBySide(
    {
      ours: failhere(cwd, 2000, "suites"),
      tsc: tsc(cwd, 1000, "modules", ["--outDir", "out", "--module", "commonjs"]),
      contexts: { cwd, args: [path.join(root, "bench/bare-contexts.js")], verify: (out) => out === "ran: 1000\n" },
    },
    ROUNDS,
  );
  return { ours: run.ours, floor: { seconds: run.tsc.seconds + run.contexts.seconds } };
}

export const groups = {
  async small() {
    const cwd = plain(2000);
    const compiled = await sideBySide(
      { ours: failhere(cwd, 2000, "suites", "--no-run"), tsc: tsc(cwd, 1000, "modules") },
      ROUNDS,
    );
    ratioRow("2,000 three-line cases, `--no-run`", compiled.ours, "`tsc`", compiled.tsc, 2);
    const { ours, floor } = await besideBareContexts(cwd, plainCase);
    ratioRow("The same, and 1,000 run", ours, FLOOR, floor, 1.4);
    const one = await sideBySide(
      { ours: failhere(cwd, 1, "suites/s0000.testsuite:7"), tsc: tsc(plain(1), 0, "modules") },
      ROUNDS * 3,
    );
    ratioRow("One case, by `file:line`", one.ours, "`tsc`", one.tsc, 2);
  },

  async plainest() {
    const makeCase = (n) => ({
      fails: n % 2 === 1,
      setUp: `const sizes = [${n}, 2].map((size) => size * 2);`,
      good: `assert(sizes[0] === ${n * 2});`,
      bad: `sizes.push(‸"${n}");`,
    });
    const cwd = write("plainest", workloadFiles({ count: 2000, makeCase }));
    const { ours, floor } = await besideBareContexts(cwd, makeCase);
    ratioRow("2,000 cases without GLOBAL, packages or imports, of which 1,000 run", ours, FLOOR, floor, 1.5);
  },

  async classic() {
    const cwd = plain(2000);
    const results = await sideBySide(
      {
        ours: failhere(cwd, 2000, "suites", "--no-run", "--typescript", "typescript-6.0"),
        tsc: tsc(cwd, 1000, "modules", EMIT, "typescript-6.0"),
      },
      SLOW_ROUNDS,
    );
    ratioRow("2,000 three-line cases on 6.0, `--no-run`", results.ours, "`tsc`", results.tsc, 1.5);
  },

  async types() {
    const config = { compilerOptions: OPTIONS };
    const files = {
      "suites/tsconfig.json": config,
      "tstyche/tsconfig.json": config,
      "tsd/package.json": { types: "index.d.ts", tsd: { directory: "test-d", ...config } },
      "tsd/index.d.ts": "export {};",
    };
    for (let file = 0; file < 20; file++) {
      const pairs = times(100, (n) => PAIRS[n % PAIRS.length](file * 100 + n));
      files[`suites/s${file}.testsuite`] =
        `/// NORUN\n${pairs.map(([a, b]) => `/// PASS\n/// TYPE ${a} EQUALS ${b}\n`).join("")}`;
      files[`tsd/test-d/s${file}.ts`] =
        `import { expectType } from "tsd";\n${pairs.map(([a, b], n) => `declare const v${n}: ${a};\nexpectType<${b}>(v${n});\n`).join("")}`;
      files[`tstyche/s${file}.tst.ts`] =
        `import { expect } from "tstyche";\n${pairs.map(([a, b]) => `expect<${a}>().type.toBe<${b}>();\n`).join("")}`;
    }
    const cwd = write("types", files);
    const results = await sideBySide(
      { ours: failhere(cwd, 2000, "suites"), ...peerJobs(cwd, /Assertions:.*\b2000 total/) },
      SLOW_ROUNDS,
    );
    for (const name of ["tsd", "TSTyche"])
      ratioRow("2,000 EQUALS assertions, a case each", results.ours, name, results[name], 0.5);
  },

  async transformer() {
    const settings = `/// TRANSFORMER ${JSON.stringify(path.join(root, "suites/transformers/nameof.ts").replaceAll("\\", "/"))}\n`;
    const cwd = write(
      "nameof",
      workloadFiles({
        count: 2000,
        makeCase: nameofCase,
        global: "declare function nameof(value: unknown): string;",
        settings,
      }),
    );
    const fresh = {
      cwd,
      args: [path.join(root, "bench/fresh-program.js"), path.join(cwd, "modules")],
      verify: (output) => output.includes("transformed: 2000\n"),
    };
    const results = await sideBySide(
      { ours: failhere(cwd, 2000, "suites", "--no-run", "--typescript", "typescript-6.0"), fresh },
      1,
    );
    ratioRow("2,000 cases with a transformer, on 6.0", results.ours, "a new program each", results.fresh, 0.125);
  },

  async growth() {
    for (const [label, { size, make, most = 11 }] of Object.entries(SHAPES)) {
      const job = (count) => {
        const text = make(count);
        fs.writeFileSync(path.join(work, `${count}.testsuite`), text);
        const cases = text.match(/^\/\/\/ (PASS|FAIL)$/gm).length;
        return {
          ...failhere(work, cases, `${count}.testsuite`, "--no-run", "--tsconfig", "none", "--timeout", "120"),
          memory: true,
        };
      };
      const { small, large } = await sideBySide({ small: job(size), large: job(size * 10) }, SLOW_ROUNDS);
      const ratio = large.seconds / small.seconds;
      row(
        `${(size * 10).toLocaleString("en")} ${label}`,
        `${seconds(large)}, ${mebibytes(large.peak)}`,
        `a tenth ${seconds(small)}`,
        `${ratio.toFixed(1)}x`,
        verdict(`${most}x`, ratio <= most),
      );
    }
  },
};
