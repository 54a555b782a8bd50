import fs from "node:fs";
import { expect, test } from "vitest";
import { outcomes, project, SWEEP, start, TS59 } from "../../helpers.js";

const linesOf = (lcov, file) =>
  lcov
    .split("end_of_record")
    .find((record) => record.includes(`SF:${file}\n`))
    ?.match(/^DA:.*/gm);

const LIBRARY = {
  "package.json": { type: "module" },
  "tsconfig.json": { compilerOptions: { module: "nodenext", lib: ["es2022"], types: [] }, include: ["src"] },
  "src/a.ts":
    "export class A {\n  run() {\n    return 1;\n  }\n}\nexport class B {\n  run() {\n    return 2;\n  }\n}\n",
  "src/b.ts": "export function b(n: number) {\n  if (n > 0) {\n    return 1;\n  }\n  return 0;\n}\n",
  "src/types.ts": "export interface Box {\n  w: number;\n}\ndeclare const given = 1;\n",
  "a.testsuite":
    '/// PASS\nimport { A } from "./src/a.js";\nnew A().run();\n/// PASS\nimport { b } from "./src/b.js";\nb(1);\n/// PASS\nimport { b } from "./src/b.js";\nb(0);\n',
};

test("the table, the gate and lcov count what can run", async () => {
  const { check, read, list, write } = project({ ...LIBRARY, "coverage/mine.txt": "mine" });
  const { status, stdout } = await check("--min-coverage", "81");
  expect(stdout.slice(stdout.indexOf("\ncoverage"))).toBe(`
coverage       lines    branches   functions  statements
src/a.ts       50.0%           -       50.0%       50.0%
src/b.ts      100.0%      100.0%      100.0%      100.0%
all            80.0%      100.0%       66.6%       80.0%
The coverage of lines is below the minimum of 81%.
`);
  expect([status, read("coverage/lcov.info").match(/^FNDA:.*run.*/gm)]).toEqual([1, ["FNDA:1,run", "FNDA:0,run_2"]]);
  expect(list("coverage")).toEqual(expect.arrayContaining(["index.html", "mine.txt"]));
  write("failhere.json", { coverageInclude: "src/**", coverageExclude: ["**/a.ts"] });
  expect((await check("--min-coverage", "100")).status).toBe(0);
});

test("merge adds up the shards, writes the files of one run, and judges the sum", SWEEP, async () => {
  const { check, run, read, write, report } = project(LIBRARY);
  const whole = await report("--coverage");
  const lcov = read("coverage/lcov.info");
  // The last has no case.
  const names = [1, 2, 3, 4].map((index) => `${index}.json`);
  const statuses = [];
  for (const [index, name] of names.entries())
    statuses.push(
      (await check("--shard", `${index + 1}/4`, "--min-coverage", "81", "--reporter", `json=${name}`)).status,
    );
  expect(statuses).toEqual([1, 1, 1, 0]);

  // No source is needed there.
  const elsewhere = project(Object.fromEntries(names.map((name) => [name, read(name)])));
  const merged = await elsewhere.run("merge", ...names, "--reporter", "json");
  expect([merged.status, JSON.parse(merged.stdout).coverage]).toEqual([1, { ...whole.coverage, minimum: 81 }]);
  expect(elsewhere.read("coverage/lcov.info")).toBe(lcov);
  expect(elsewhere.read("coverage/b.ts.html")).toContain("export function b(n: number)");
  expect((await run("merge", ...names, "--min-coverage", "80")).status).toBe(0);
  expect((await run("merge", ...names, "--min-coverage", "x")).status).toBe(3);

  write("2.json", read("2.json").replace("export function b(", "export function c("));
  expect(await run("merge", ...names)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("another text of src/b.ts"),
  });
  await check("--shard", "2/4", "--reporter", "json=2.json");
  expect(await run("merge", ...names)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("2.json has no counts"),
  });
});

test("ignore comments work in a file that is not loaded, and one that cannot be parsed is not covered", async () => {
  const { report } = project({
    "tsconfig.json": LIBRARY["tsconfig.json"],
    "src/whole.ts": "/* istanbul ignore file */\nexport const a = 1;\n",
    "src/part.ts":
      "export const a = 1;\n/* v8 ignore start */\nexport const b = 1;\n/* v8 ignore stop */\n/* c8 ignore next 2 */\nexport const c = 1;\nexport const d = 1;\nexport class E {\n  #hidden() {}\n}\n",
    "src/broken.ts": "export const a = (;\n\nfoo(\n",
    "a.testsuite": "/// PASS\n",
  });
  const { coverage, stderr } = await report("--coverage");
  expect(coverage.files.map(({ file, lines, functions }) => [file, lines, functions.total])).toEqual([
    ["src/broken.ts", { covered: 0, total: 2 }, 0],
    ["src/part.ts", { covered: 0, total: 1 }, 1],
  ]);
  expect(stderr).toContain("src/broken.ts cannot be parsed");
});

test.skipIf(process.platform === "win32")(
  "names and sources stay text in lcov and the pages, to which the report links",
  async () => {
    const { check, read, at } = project({
      "tsconfig.json": LIBRARY["tsconfig.json"],
      "src/<b>folder/<i>a#1.ts": 'export const a = "\x01u\x02";\n',
      "src/other/x\nLH:99.ts": "export const b = 1;\n",
      "a.testsuite": "/// PASS\n",
    });
    await check("--coverage", "--reporter", "html=out/report.html");
    expect(read("coverage/lcov.info").match(/^(SF|LH):.*/gm)).toEqual([
      "SF:src/<b>folder/<i>a#1.ts",
      "LH:0",
      "SF:src/other/x\\nLH:99.ts",
      "LH:0",
    ]);
    const pages = fs.readdirSync(at("coverage"), { recursive: true }).filter((name) => name.endsWith(".html"));
    expect(pages.filter((name) => /<[biu]>/.test(read(`coverage/${name}`)))).toEqual([]);
    expect(read("coverage/<b>folder/index.html")).toContain('href="%3Ci%3Ea%231.ts.html"');
    expect(read("out/report.html")).toContain('data-coverage-pages="../coverage/index.html"');
  },
);

test("plain JavaScript counts as it is, and a build for the source that its map names", SWEEP, async () => {
  const { dir, check, read } = project({
    "package.json": { type: "module" },
    "plain.js": "export function plain(n) {\n  if (n) return 1;\n  return 2;\n}\n",
    "plain.d.ts": "export declare function plain(n: number): number;\n",
    "source/built.ts": "interface Gone {}\n\nexport function built(n: number) {\n  if (n) return 1;\n  return 2;\n}\n",
    "a.testsuite":
      '/// PASS\nimport { plain } from "./plain.js";\nimport { built } from "./out/built.js";\nplain(1); built(0);\n',
  });
  const tsc = [
    `${TS59}/bin/tsc`,
    "source/built.ts",
    "--outDir",
    "out",
    "--sourceMap",
    "--declaration",
    "--lib",
    "es5",
    "--skipLibCheck",
    "--target",
    "es2022",
  ];
  await start(dir, tsc, { command: [process.execPath] }).done;
  await check("--coverage");
  expect(["plain.js", "source/built.ts"].map((file) => linesOf(read("coverage/lcov.info"), file))).toEqual([
    ["DA:2,1", "DA:3,0"],
    ["DA:4,1", "DA:5,1"],
  ]);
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
      expect(linesOf(read("coverage/lcov.info"), "mark.ts")).toEqual(["DA:2,94", "DA:3,90", "DA:5,4"]);
    }
  },
);

test(
  "transformers and compiler modules are covered at their TypeScript's lines, and what they print is shown",
  SWEEP,
  async () => {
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
      expect(linesOf(read("coverage/lcov.info"), file).slice(-4)).toEqual(["DA:3,1", "DA:4,1", "DA:5,0", "DA:7,1"]);
    expect((await check("--verbose")).stdout).toMatch(
      /passed {2}a.testsuite:1 .* \d+ ms\n {2}printed while compiling:\n {2}\| seen\n {2}output:\n {2}\| out\nfailed[\s\S]*\| seen/,
    );
  },
);

test("a source that no tsconfig.json lists counts as 0 too, and a doubtful one gets a note", SWEEP, async () => {
  const code = "export const a = 1;\n";
  const declared = (stem) => ({ [`${stem}.js`]: code, [`${stem}.d.ts`]: "export declare const a: 1;\n" });
  const unloaded = [
    "lib/deep/b.js",
    "lib/b.test.js",
    "lib/built.js",
    "lib/built.ts",
    "src/b.ts",
    "x.config.js",
    "tool.js",
  ];
  const { report, write } = project({
    "package.json": { type: "module" },
    ...Object.assign(declared("index"), declared("extra"), declared("lib/a")),
    ...Object.fromEntries(["src/a.ts", ...unloaded].map((name) => [name, code])),
    "a.testsuite": '/// PASS\nimport "./index.js";\nimport "./lib/a.js";\nimport "./src/a.js";\n',
  });
  const { coverage, status, stderr } = await report("--min-coverage", "100");
  expect([status, Object.fromEntries(coverage.files.map(({ file, lines }) => [file, lines.covered]))]).toEqual([
    1,
    { "index.js": 1, "extra.js": 0, "lib/a.js": 1, "lib/deep/b.js": 0, "src/a.ts": 1, "src/b.ts": 0 },
  ]);
  expect(stderr).toContain("coverage leaves out tool.js, which");
  write("failhere.json", { coverageInclude: ["index.js", "scr"] });
  expect(await report("--min-coverage", "100")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('"scr" in coverageInclude matches no file'),
  });
});

test("merge judges by the minimum in failhere.json, which the shards have set aside", SWEEP, async () => {
  const { check, run } = project({ ...LIBRARY, "failhere.json": { minCoverage: 81 } });
  for (const n of [1, 2])
    await check("--shard", `${n}/2`, "--coverage", "--min-coverage", "0", "--reporter", `json=${n}.json`);
  expect((await run("merge", "1.json", "2.json")).status).toBe(1);
  expect((await run("merge", "1.json", "2.json", "--min-coverage", "80")).status).toBe(0);
});

test("the tests of other runners are no sources, unless coverageInclude names them", async () => {
  const tests = ["a.test.ts", "a.spec.tsx", "a.test-d.ts", "a.tst.ts", "__tests__/a.ts"].map((name) => `src/${name}`);
  const { report, write } = project({
    "tsconfig.json": { compilerOptions: { lib: ["es2020"], types: [] }, include: ["src"] },
    ...Object.fromEntries(["src/a.ts", "src/latest.ts", ...tests].map((name) => [name, "export const a = 1;\n"])),
    "a.testsuite": '/// PASS\nimport "./src/a.js";\nimport "./src/a.test.js";\n',
  });
  const files = async () => (await report("--coverage")).coverage.files.map(({ file }) => file);
  expect(await files()).toEqual(["src/a.ts", "src/latest.ts"]);
  write("failhere.json", { coverageInclude: ["src/a.ts", "src/*.tst.ts"] });
  expect(await files()).toEqual(["src/a.ts", "src/a.tst.ts"]);
});
