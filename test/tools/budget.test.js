// BUDGET.
import path from "node:path";
import { expect, test } from "vitest";
import { kinds, NATIVE, onCompilers, outcomes, project, SWEEP, start, TS59 } from "../helpers.js";

const node = (dir, ...args) => start(dir, args, { command: [process.execPath] }).done;

test("--update fills in a BUDGET above several cases for the dearest, and never raises it", SWEEP, async () => {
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

test("BUDGET is judged where a transformer throws as expected", SWEEP, async () => {
  const over = (budget) =>
    `/// FAIL\n/// BUDGET ${budget}\n/// FAIL THROWN "on purpose"\ntype Up<N, A extends 0[] = []> = A["length"] extends N ? A : Up<N, [...A, 0]>;\nconst a: Up<9>["length"] = 9;\n`;
  const { report } = project({
    "throws.cjs": 'module.exports = () => () => () => { throw new Error("on purpose"); };',
    "a.testsuite": `/// TRANSFORMER ./throws.cjs\n${over(1)}${over(100000)}`,
  });
  expect((await report("--typescript", TS59)).cases.map(kinds)).toEqual([["over-budget"], []]);
});
