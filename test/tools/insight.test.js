// Coverage, logs and BUDGET.
import path from "node:path";
import { expect, test } from "vitest";
import { kinds, NATIVE, onCompilers, outcomes, project, ROOT, SWEEP, start, TS59 } from "../helpers.js";

const node = (dir, ...args) => start(dir, args, { command: [process.execPath] }).done;
const linesOf = (lcov, file) =>
  lcov
    .split("end_of_record")
    .find((record) => record.includes(`SF:${file}\n`))
    ?.match(/^DA:.*/gm);

const SIGN = `import { count, bump } from "./count.js";
export interface Signed { sign: string }
export function sign(n: number): string {
  bump();
  if (n < 0 && count > 0) {
    return "minus";
  }
  for (let i = 0; i < n; i++) {
    if (i > 5) throw new Error("large");
  }
  return n === 0
    ? "zero"
    : "plus";
}
export class Unused {
  method() {
    return 1;
  }
}
`;

test("coverage has the lines that c8 finds under plain Node, over contexts and processes", async () => {
  const folder = project({
    "package.json": { type: "module" },
    "tsconfig.json": {
      compilerOptions: {
        target: "es2022",
        module: "nodenext",
        types: [],
        sourceMap: true,
        outDir: "out",
        rootDir: "src",
      },
      include: ["src"],
    },
    "src/sign.ts": SIGN,
    "src/count.ts": "export let count = 0;\nexport const bump = () => ++count;\n",
    "src/idle.ts": "export const idle = 1;\n",
    "coverage/mine.txt": "mine",
    "a.testsuite": ["sign(2);", "sign(-1); globalThis;", "sign(1); assert(false);"]
      .map((code) => `/// PASS\nimport { sign } from "./src/sign.js";\n${code}\n`)
      .join(""),
    "plain.js": `for (const n of [2, -1, 1]) (await import("node:child_process")).execFileSync(process.execPath, ["-e", \`import("./out/sign.js").then((m) => m.sign(\${n}))\`]);`,
  });
  await node(folder.dir, path.join(NATIVE, "bin/tsc"));
  await node(
    folder.dir,
    path.join(ROOT, "node_modules/c8/bin/c8.js"),
    "-r",
    "lcovonly",
    "-o",
    "c8",
    process.execPath,
    "plain.js",
  );
  for (const flags of [[], ["--isolate"]]) {
    const { stdout } = await folder.check("--coverage", ...flags);
    const ours = folder.read("coverage/lcov.info");
    const covered = (lcov, file) => linesOf(lcov, file).map((line) => line.replace(/,[1-9]\d*/, ""));
    for (const file of ["src/sign.ts", "src/count.ts"])
      expect(covered(ours, file), `${flags}`).toEqual(covered(folder.read("c8/lcov.info"), file));
    expect(linesOf(ours, "src/sign.ts").slice(3, 6)).toEqual(["DA:4,3", "DA:5,3", "DA:6,1"]);
    expect([linesOf(ours, "src/idle.ts"), ours.match(/^SF:/gm).length]).toEqual([["DA:1,0"], 3]);
    expect(stdout).toMatch(/total: 3.*\n\ncoverage +lines +branches +functions\nsrc\/count.ts +100.0%/);
  }
  expect(folder.list("coverage")).toEqual(expect.arrayContaining(["index.html", "mine.txt"]));
  folder.write("failhere.json", { coverageInclude: "src/**", coverageExclude: ["**/sign.ts"] });
  const statusAt = async (minimum) => (await folder.check("a.testsuite:1", `--min-coverage=${minimum}`)).status;
  expect([await statusAt(66), await statusAt(67)]).toEqual([0, 1]);
});

test(
  "each case counts once, though a run of its batch fails, gives up, hangs or has other sources",
  SWEEP,
  async () => {
    const head = '/// PASS\nimport { mark } from "./mark.js";\n';
    const plain = `${head}mark(0);\n`.repeat(43);
    const odd = [
      `${head}mark(1); assert(false);\n`,
      `${head}mark(1); (() => 0).constructor("return process")().pid;\n`,
      `${head}mark(1); for (const end = Date.now() + 900; Date.now() < end; );\n`,
      `${head}/// OPTIONS --target es2015\nmark(1);\n`,
    ];
    const { report, read } = project({
      "package.json": { type: "module" },
      "mark.ts": `export function mark(n?: number) {
      if ((n ?? 0) === 0) {
        return "plain";
      }
      return "odd";
    }`,
      "a.testsuite": plain + odd.map((each) => `${each}${head}mark(0);\n`).join("") + plain,
    });
    for (const jobs of ["1", "2"]) {
      expect(outcomes(await report("--coverage", "--jobs", jobs)).filter((each) => each !== "passed")).toEqual([
        "failed",
      ]);
      expect(linesOf(read("coverage/lcov.info"), "mark.ts").slice(1, 5)).toEqual([
        "DA:2,94",
        "DA:3,90",
        "DA:4,90",
        "DA:5,4",
      ]);
    }
  },
);

test("--update fills in a BUDGET above several cases for the dearest, and never raises it", async () => {
  const suite = (budget, ...sizes) =>
    `/// NORUN\n/// BUDGET${budget}\n/// GLOBAL\ntype Up<N, A extends 0[] = []> = A["length"] extends N ? A : Up<N, [...A, 0]>;\n${sizes.map((n) => `/// PASS\nconst a: Up<${n}>["length"] = ${n};\n`).join("")}`;
  const { report, read, write } = project({ "a.testsuite": suite("", 5, 30, 10) });
  await report("a.testsuite:5", "--update");
  expect(read("a.testsuite")).toBe(suite("", 5, 30, 10));
  const { cases, status } = await report("--update");
  const filled = ` ${cases[1].instantiations + Math.ceil(cases[1].instantiations / 10)}`;
  expect([status, read("a.testsuite")]).toEqual([0, suite(filled, 5, 30, 10)]);
  write("a.testsuite", suite(filled, 5, 60));
  expect(outcomes(await report("--update", "--force"))).toEqual(["passed", "failed"]);
  expect(read("a.testsuite")).toBe(suite(filled, 5, 60));
});

test("transformers and compiler modules are covered at their TypeScript's lines, and what they print is shown", async () => {
  const body = (result) =>
    `\n  console.log("seen");\n  if (Math.random() > 2) {\n    throw new Error("no");\n  }\n  return ${result};\n};\n`;
  const { report, read, check } = project({
    "failhere.json": { typescript: TS59, compilers: { own: { extension: ".x", module: "./own.ts" } } },
    "t.ts": `interface Unused {}\nexport default () => () => (file: unknown) => {${body("file")}`,
    "own.ts": `interface Unused {}\nexport const compile = (_: unknown) => {${body("{ diagnostics: [] }")}`,
    "a.testsuite": '/// PASS\n/// TRANSFORMER ./t.ts\nconsole.log("out");\n/// FAIL\n/// COMPILER own\n',
  });
  expect((await report("--coverage")).cases.map(({ log }) => log)).toEqual(["seen\n", "seen\n"]);
  for (const file of ["t.ts", "own.ts"])
    expect(linesOf(read("coverage/lcov.info"), file).slice(2, 7)).toEqual([
      "DA:3,1",
      "DA:4,1",
      "DA:5,0",
      "DA:6,0",
      "DA:7,1",
    ]);
  expect((await check("--verbose")).stdout).toMatch(
    /passed {2}a.testsuite:1 .* \d+ ms\n {2}printed while compiling:\n {2}\| seen\n {2}output:\n {2}\| out\nfailed[\s\S]*\| seen/,
  );
});

onCompilers([NATIVE, TS59], "BUDGET counts what tsc counts, whatever the neighbours", async (compiler) => {
  const code = (n) => `import type { Up } from "./up.js";\nconst a: Up<${n}>["length"] = ${n};\n`;
  const suite = `/// NORUN\n/// PASS\n/// BUDGET\n${code(40)}/// PASS\n/// BUDGET 100000\n/// BUDGET 10 IF typescript >=5\n${code(40)}/// FAIL\n/// BUDGET 10\n${code(30)}`;
  const folder = project({
    "up.ts": 'export type Up<N, A extends 0[] = []> = A["length"] extends N ? A : Up<N, [...A, 0]>;',
    "tsconfig.json": {
      compilerOptions: { strict: true, skipLibCheck: true, lib: ["es2022"], types: [] },
      files: ["up.ts"],
    },
    "a.testsuite": suite,
  });
  const byTsc = async (text) => {
    folder.write("case.ts", text);
    folder.write("oracle.json", { extends: "./tsconfig.json", files: ["case.ts"] });
    const flags = compiler === NATIVE ? ["--singleThreaded"] : [];
    const { stdout } = await node(
      folder.dir,
      path.join(compiler, "bin/tsc"),
      "-p",
      "oracle.json",
      "--noEmit",
      "--extendedDiagnostics",
      ...flags,
    );
    return Number(/Instantiations: +(\d+)/.exec(stdout)[1]);
  };
  const count = (await byTsc(code(40))) - (await byTsc('import "./up.js";'));
  const { cases, stderr } = await folder.report("--typescript", compiler, "--profile");
  expect(cases.slice(0, 2).map(({ instantiations }) => instantiations)).toEqual([count, count]);
  expect(cases.map(kinds)).toEqual([["over-budget"], ["over-budget"], ["missing-diagnostic", "over-budget"]]);
  expect(stderr).toContain(`${count}  a.testsuite:2`);
  const filled = `BUDGET ${count + Math.ceil(count / 10)}`;
  await folder.check("--typescript", compiler, "--update");
  expect(folder.read("a.testsuite")).toBe(suite.replace("BUDGET\n", `${filled}\n`));
  await folder.check("--typescript", compiler, "--update", "--force");
  expect(folder.read("a.testsuite")).toContain(`${filled} IF typescript`);
});
