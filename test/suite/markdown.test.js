import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseMarkdown } from "../../src/reader/markdown/parse-markdown.ts";
import { parseText } from "../../src/reader/parse.ts";
import { resolveOptions } from "../../src/run/check-options.ts";
import { discover } from "../../src/run/discover.ts";
import { NATIVE, onCompilers, outcomes, project, SEED, TS59 } from "../helpers.js";

const fence = (text, info = "ts") => `\`\`\`${info}\n${text}\n\`\`\`\n`;
const inside = (first, further, text) =>
  text.replace(/^.*\n/gm, (line, at) => `${((at === 0 ? first : further) + line).trimEnd()}\n`);
const read = (text) => parseMarkdown(text, () => false);
const WRONG = 'const n: number = "";';

test("blocks are cases, wherever CommonMark puts them", async () => {
  const page = [
    "# A `first` *page*\n",
    fence("export const a = 1;\nexport default a;\ndeclare const b: 1;\nawait 1;", 'TypeScript title="a.ts"'),
    fence(WRONG, "js"),
    `\`\`\`\`md\n${fence(WRONG)}\`\`\`\`\n`,
    "    ```ts\n    indented(\n    ```\n",
    `<!--\n${fence(WRONG)}-->\n`,
    "Second\n---\n",
    `~~~ts {1}\n${WRONG}\n~~~\n`,
    inside("1. > ", "   > ", `${fence("console.log(`a\nb`);")}<!--\n/// OUTPUT EXACTLY\na\nb\n-->\n${fence(WRONG)}`),
  ].join("\n");
  const { cases, errors } = await project({ "a.md": page }).report("a.md");
  expect(errors).toEqual([]);
  expect(cases.map(({ title, outcome }) => `${title}: ${outcome}`)).toEqual([
    "A first page: passed",
    "Second: failed",
    "Second: passed",
    "Second: failed",
  ]);
  const { line, column } = cases[3].problems[0];
  expect(page.split("\n")[line - 1].slice(column - 1)).toBe('n: number = "";');
});

test("a setting above a block holds for that block alone, and a suite in a block sees nothing of the page", async () => {
  const throws = fence("throw new Error(String(shared));");
  const page = [
    "<!-- /// OPTIONS --noImplicitAny false -->\n\nText\n\n<!--\n/// GLOBAL\nconst shared = (x) => x;\n-->",
    `<!-- /// NORUN -->\n${throws}`,
    throws,
    `Text\n\n<!-- /// NORUN -->\n\nText\n\n${throws}`,
    `<!-- /// PASS "own title" skip -->\n${fence("/// PASS\nbroken(")}`,
    `<!-- /// FAIL -->\n${fence('const /* /// FAIL HERE TS2322 */ n: number = "";')}`,
    fence("/// PASS\nshared;\n/// PASS\n/// THROWS x\nthrow new Error('x');"),
    `${throws}<!-- /// THROWS Error -->`,
  ].join("\n");
  const { report } = project({ "a.md": page });
  expect(outcomes(await report("a.md")).join(" ")).toBe("passed failed passed skipped passed failed passed passed");
  const line = page.split("\n").indexOf("shared;") + 1;
  expect(outcomes(await report(`a.md:${line}`))).toEqual(["failed"]);
});

test.each([
  [`<!-- /// FAIL -->\n# Next\n${fence(WRONG)}`, "no block follows"],
  [`<!--- /// FAIL --->\n${fence("1")}`, "very start of a comment"],
  [`${fence("1")}<!-- prints /// OUTPUT\n2\n-->`, "very start of a comment"],
  [`Text <!-- see /// FAIL -->\n${fence("1")}`, "very start of a comment"],
  [`${fence("1")}<!-- // OUTPUT\n1\n-->`, "Write three slashes"],
  [`${fence("1")}<!-- /// OUPUT\n1\n-->`, "Did you mean"],
  [`${fence("1")}<!-- /// OUTPUT\n1\n`, "never closed"],
  [`Text <!-- /// FAIL -->\n${fence("1")}`, "a line of its own"],
  [`<!-- /// FAIL -->\n${fence("/// PASS\n1")}`, "cases of its own"],
  [`${fence("1")}${fence("/// PASS")}<!-- /// OUTPUT\n1\n-->`, "belongs in a case"],
  [`${fence("1")}\nText\n\n<!-- /// BUDGET 1 -->\n`, "No block follows"],
])("what would go unchecked is a suite error: %j", (page, message) => {
  expect(read(page).errors.map((error) => error.message)).toEqual([expect.stringContaining(message)]);
});

const [TS, JS, SH] = ["ts", "js", "sh"].map((language) => fence("1;", language));
const NORUN = "<!-- /// NORUN -->\n";
test.each([
  [`---\ntitle: x\n---\n# A\n${NORUN}\nText\n${TS}${TS}`, "norun norun"],
  [`Text\n\n${NORUN}Text\n${TS}# B\n${TS}`, "norun pass"],
  [`Text\n\n<!--\n/// GLOBAL\n1;\n-->\n${NORUN}Text\n${TS}${TS}`, "norun pass"],
  [`${NORUN}${JS}${TS}`, "pass"],
  [`${JS}${NORUN}\nText\n${TS}`, "pass"],
  [`${TS}Text\n\n${NORUN}Text\n${SH}${TS}`, "pass pass"],
  [`${TS}${NORUN}${JS}`, "pass"],
  [`${TS}${JS}<!-- /// OUTPUT\n1\n-->\n${TS}<!-- /// THROWS -->`, "pass THROWS"],
  [`<!-- /// FAIL -->\n${JS}${TS}`, "pass"],
  [`<!-- // /// FAIL -->\n${TS}`, "pass"],
])("a directive goes to its own block, and is passed over with it: %j", (page, expected) => {
  const { cases, errors } = read(page);
  const gist = ({ settings, expectations, expect }) => expectations[0]?.keyword ?? (settings.noRun ? "norun" : expect);
  expect([errors, cases.map(gist).join(" ")]).toEqual([[], expected]);
});

test("front matter is no title, a shebang no error, and what is passed over is noted", async () => {
  const page = `---\ntitle: x\n---\n${fence("#!/usr/bin/env node\n1;")}${JS}!!! note\n${inside("    ", "    ", TS)}\n${SH}<!-- /// OUTPUT -->`;
  const { cases, stderr } = await project({ "a.md": page }).report("a.md");
  expect(cases.map(({ title, outcome }) => [title, outcome])).toEqual([[null, "passed"]]);
  expect(stderr).toMatch(/a\.md:19: this directive is passed over[\s\S]*2 blocks of .* --examples/);
});

test("a page counts only where its extension is named", async () => {
  const { dir } = project({ "docs/a.md": fence(WRONG), "docs/a.testsuite": "/// PASS\n" });
  const found = async (spec) => (await discover(resolveOptions({ cwd: dir, paths: [spec] }))).map(({ name }) => name);
  for (const spec of ["docs", "docs/*", "**/a.*"]) expect(await found(spec)).toEqual(["docs/a.testsuite"]);
  expect(await found("**/*.md")).toEqual(["docs/a.md"]);
  expect(await found("docs/*.{md,testsuite}")).toEqual(["docs/a.md", "docs/a.testsuite"]);
});

test("--update changes what has moved, and no other byte", async () => {
  const page = (head, marked, empty, full) =>
    [
      "# É  \n",
      ["", "- ", "> "].map((first) => {
        const parts = `<!-- /// FAIL${head} -->\n${fence(marked)}${fence("console.log('a\\n\\n b');")}${empty}\n${fence("console.log(1, '\\n2');")}<!--\n  /// OUTPUT\n${full}-->\n`;
        return inside(first, first.replace("-", " "), parts);
      }),
    ]
      .flat()
      .join("\n")
      .replaceAll("\n", "\r\n");
  const before = page(" bug", '/* /// FAIL HERE */ const n: number = "";', "<!-- /// OUTPUT -->", "  old\n");
  const after = page(
    "",
    'const /* /// FAIL HERE */ n: number = "";',
    "<!-- /// OUTPUT\n     a\n\n      b\n-->",
    "  1\n  2\n",
  );
  const { write, check, at } = project();
  write("a.md", Buffer.from(`\ufeff${before.replaceAll(" bug", "")}`, "utf16le"));
  expect((await check("a.md", "--update")).status).toBe(0);
  expect(fs.readFileSync(at("a.md"), "utf16le")).toBe(`\ufeff${after}`);
  write("b.md", after.replaceAll("FAIL -->", "FAIL bug 7 -->"));
  await check("b.md", "--update");
  expect(fs.readFileSync(at("b.md"), "utf8")).toBe(after);
});

test("--update does not write what would end the comment", async () => {
  const page = `${fence('console.log("a --> b");')}<!-- /// OUTPUT -->\n`;
  const { check, read } = project({ "a.md": page });
  expect([(await check("a.md", "--update")).status, read("a.md")]).toEqual([1, page]);
});

const HALF = "export const half = (n: number) => n / 2;";
const PACKAGES = {
  "exports and no build": {
    "package.json": { name: "lib", type: "module", exports: "./dist/index.js" },
    "src/index.ts": HALF,
  },
  "main and no build": { "package.json": { name: "lib", type: "module", main: "dist/index.js" }, "src/index.ts": HALF },
  "declarations apart from the code": {
    "package.json": { name: "lib", type: "module", main: "code/half.js", types: "types/index.d.ts" },
    "code/half.js": "export const half = (n) => n / 2;",
    "types/index.d.ts": "export declare function half(n: number): number;",
  },
};
onCompilers([NATIVE, TS59], "an example imports its package by name, saved too, in each layout", async (compiler) => {
  const use = (call) => `${fence(`import { half } from "lib";\nconsole.log(half(${call}));`)}<!-- /// OUTPUT\n2\n-->\n`;
  const shared = {
    "tsconfig.json": {
      compilerOptions: { module: "nodenext", strict: true, outDir: "dist", lib: ["es2022"], types: [] },
      include: ["src"],
    },
    "README.md": use("4") + use("6") + fence('declare module "lib" {\n  interface Added {}\n}'),
  };
  const files = Object.entries(PACKAGES).flatMap(([layout, own]) =>
    Object.entries({ ...own, ...shared }).map(([name, content]) => [`${layout}/${name}`, content]),
  );
  const { report } = project(Object.fromEntries(files));
  const { cases } = await report("*/README.md", "--typescript", compiler);
  const saved = await report(
    ...cases.flatMap(({ savedTo }) => (savedTo ? `${savedTo}/case.testsuite` : [])),
    "--typescript",
    compiler,
  );
  const gist = ({ outcome, output }) => `${outcome} ${output}`;
  expect(cases.map(gist)).toEqual(Array(3).fill(["passed 2\n", "failed 3\n", "passed "]).flat());
  expect(saved.cases.map(gist)).toEqual(Array(3).fill("failed 3\n"));
});

test("reduce gives an ordinary suite", async () => {
  const { run } = project({ "a.md": `# T\n\n${inside("> ", "> ", fence(`const other = 1;\n${WRONG}`))}` });
  const { stdout, status } = await run("reduce", "a.md:4");
  expect([status, parseText(stdout).errors, stdout.includes("other")]).toEqual([0, [], false]);
});

test("no page breaks the reader, and each case of a sound one stands alone as the same case", () => {
  const part = fc.constantFrom(
    ...["```ts", "```", "~~~testsuite", "~~~", "<!--", "-->", "# h", "", "text", "one();", "\tone();"],
    ...["/// PASS", "/// GLOBAL", "/// OUTPUT", "<!-- /// FAIL -->", "<!-- /// NORUN -->", "<!-- /// THROWS a -->"],
    ...[fence("two();"), fence("/// FAIL\nthree();"), "<!--\n/// GLOBAL\nfour();\n-->"],
  );
  const line = fc.tuple(fc.constantFrom("", "", "", "", "> ", "- ", "  "), part).map((both) => both.join(""));
  const gist = ({ expect, settings, throws, global, packages }) => [
    expect,
    settings.noRun,
    throws?.text,
    [...(global?.blocks() ?? []), ...packages.flatMap(({ main, topLevel }) => [main, topLevel])]
      .flat()
      .map(({ text }) => text.replace(/\s/g, ""))
      .join(""),
  ];
  fc.assert(
    fc.property(fc.array(line, { maxLength: 10 }), (lines) => {
      const { cases, errors, page } = read(lines.join("\n"));
      for (const testCase of errors.length > 0 ? [] : cases) {
        const alone = parseText(page.standalone(testCase));
        expect([alone.errors, alone.cases.map(gist)]).toEqual([[], [gist(testCase)]]);
      }
    }),
    { seed: SEED, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) },
  );
});
