// Which files a run is about. A file that is left out is a check that is skipped.
import fs from "node:fs";
import { expect, test } from "vitest";
import { resolveOptions } from "../../../src/run/check-options.ts";
import { discover } from "../../../src/run/discover.ts";
import { loadSuite } from "../../../src/run/load-suite.ts";
import { LIMITS } from "../../../src/support/limits.ts";
import { project } from "../../helpers.js";

const EXAMPLE = "/** @example f() */\n";
const empty = (...names) => Object.fromEntries(names.map((name) => [name, ""]));

/** Gives each input as its name, its lines, and a + for a test of a corpus. */
async function found(cwd, options) {
  const inputs = await discover(resolveOptions({ cwd, ...options }));
  return inputs.map(({ name, lines, corpora }) => [name, ...(lines ?? [])].join(":") + (corpora ? "+" : "")).join(" ");
}

function tree() {
  const { dir, link, at } = project({
    ...empty("a.testsuite", "sub/B.TESTSUITE", "sub/.#a.testsuite", "sub/page.md", "sub/md", "README.md", "odd:1"),
    ...empty(".git/a.testsuite", "node_modules/a.testsuite", "temp/testsuite-fail-folder/1/case.testsuite"),
    ...empty("tests/one.js", "tests/two.js", "tests/own.testsuite", "src/plain.ts"),
    "src/shown.ts": EXAMPLE,
    "src/shown.txt": EXAMPLE,
  });
  link("alias", at("sub"));
  return dir;
}

const corpora = [{ files: "tests/*.js" }];

test.each([
  [{}, "a.testsuite sub/B.TESTSUITE tests/own.testsuite"],
  [{ paths: ["alias", "sub"] }, "sub/B.TESTSUITE"],
  [{ paths: ["node_modules"] }, "node_modules/a.testsuite"],
  [{ paths: ["s*"] }, "sub/B.TESTSUITE"],
  [{ paths: ["sub/p*.{md,txt}"] }, "sub/page.md"],
  [{ paths: ["a.testsuite:3", "a.testsuite:7:2"] }, "a.testsuite:3:7"],
  [{ paths: ["a.testsuite", "a.testsuite:3"] }, "a.testsuite"],
  [{ paths: ["a.testsuite:3", "a.testsuite"] }, "a.testsuite"],
  [{ paths: ["odd:1"] }, "odd:1"],
  [{ texts: { "new.testsuite": "" } }, "new.testsuite"],
  [{ corpora }, "a.testsuite sub/B.TESTSUITE tests/one.js+ tests/own.testsuite tests/two.js+"],
  [{ corpora, paths: ["tests"] }, "tests/one.js+ tests/own.testsuite tests/two.js+"],
  [{ corpora, paths: ["a.testsuite", "tests/two.js:4"] }, "a.testsuite tests/two.js:4+"],
  [{ corpora, paths: ["sub"], addsCorpora: true }, "sub/B.TESTSUITE tests/one.js+ tests/two.js+"],
  [{ corpora, paths: ["tests/two.js"], texts: { "tests/one.js": "" } }, "tests/one.js tests/two.js+"],
  [{ corpora: [{ files: "none/*" }], paths: ["a.testsuite:1"] }, "a.testsuite:1"],
  [{ corpora: [{ files: ["tests/*.js", "!**/two.js"] }], paths: ["tests/*.js"] }, "tests/one.js+"],
  [{ corpora: [{ files: "tests/*.js", expected: "**/two.js" }], paths: ["tests/*.js"] }, "tests/one.js+"],
  [{ examples: true }, "README.md src/shown.ts"],
  [{ examples: true, paths: ["src", "sub"] }, "src/shown.ts sub/B.TESTSUITE sub/page.md"],
  [{ examples: true, texts: { "new.md": "" } }, "new.md"],
  [{ examples: true, corpora, paths: ["tests/one.js"] }, "tests/one.js"],
  [{ examples: true, addsExamples: true, paths: ["sub"] }, "README.md src/shown.ts sub/B.TESTSUITE"],
  [{ examples: true, addsExamples: true, corpora, paths: ["tests/one.js"] }, "README.md src/shown.ts tests/one.js+"],
])("%j gives %s", async (options, names) => expect(await found(tree(), options)).toBe(names));

test.each([
  [{ paths: ["a.testsuit"] }, /^a.testsuit: there is no such file or folder. Did you mean a.testsuite/],
  [{ paths: ["none/a.testsuite"] }, /there is no such file or folder.$/],
  [{ paths: ["b.testsuite:3"] }, /^b.testsuite: there is no such/],
  [{ paths: ["sub:3"] }, /^sub: there is no such/],
  [{ paths: ["*.none:3"] }, /no .testsuite file matches this/],
  [{ paths: ["src/*.txt"] }, /no .testsuite file matches this/],
  [{ paths: ["sub/pa*"] }, /no .testsuite file matches this/],
  [{ paths: ["*.none"], examples: true }, /no suite, test, page or example matches this/],
  [{ corpora: [{ files: "!tests/*" }] }, /no test matches !tests/],
])("%j is refused", (options, message) => expect(found(tree(), options)).rejects.toThrow(message));

test.each([
  [undefined, "lib/a.ts old/a.ts src/a.ts src/legacy.ts src/wide.ts"],
  [{ include: ["./src"], files: ["packages/a/dist/a.ts"] }, "packages/a/dist/a.ts src/a.ts src/legacy.ts src/wide.ts"],
  [
    { include: ["./"], exclude: ["src", "packages"], compilerOptions: { outDir: "lib", declarationDir: "." } },
    "old/a.ts",
  ],
])("with the tsconfig.json %j, --examples reads %s", async (tsconfig, names) => {
  const shown = [
    "src/a.ts",
    "src/a.js",
    "src/a.d.ts",
    "lib/a.ts",
    "old/a.ts",
    "dist/a.ts",
    "packages/a/dist/a.ts",
    "temp/a.ts",
  ];
  const { at } = project({
    "tsconfig.json": { include: ["nothing"] },
    ...Object.fromEntries(shown.map((name) => [`here/${name}`, EXAMPLE])),
    ...(tsconfig && { "here/tsconfig.json": tsconfig }),
    "here/src/plain.ts": "// @example\n",
    "here/src/legacy.ts": Buffer.from(`${EXAMPLE}// caf\xe9`, "latin1"),
    "here/src/wide.ts": Buffer.from(EXAMPLE, "utf16le"),
  });
  expect(await found(at("here"), { examples: true })).toBe(names);
});

test("a suite that cannot be read is an error, and no empty suite", async () => {
  const { dir: cwd, at } = project({ "large.testsuite": "", "gone.testsuite": "", "folder.testsuite": "" });
  const inputs = await discover(resolveOptions({ cwd }));
  fs.truncateSync(at("large.testsuite"), LIMITS.suiteBytes + 1);
  for (const name of ["gone.testsuite", "folder.testsuite"]) fs.rmSync(at(name));
  fs.mkdirSync(at("folder.testsuite"));
  expect(
    inputs.flatMap((input) =>
      loadSuite(
        input,
        () => {},
        () => false,
      ).errors.map(({ message }) => message),
    ),
  ).toEqual([
    "This is not a regular file.",
    expect.stringContaining("cannot be read: ENOENT"),
    expect.stringContaining("larger than the limit"),
  ]);
});

test("--examples reads a package's entry, though it lies in a folder that is built", async () => {
  const { dir } = project({
    "package.json": { name: "a", types: "./dist/index.d.ts" },
    "dist/index.d.ts": EXAMPLE,
    "dist/other.d.ts": EXAMPLE,
    "docs/folder.md/page.MDX": "",
  });
  expect(await found(dir, { examples: true })).toBe("dist/index.d.ts docs/folder.md/page.MDX");
});

test("a link to a test names that test", async () => {
  const { dir, at } = project({ "tests/one.js": "", "picked/keep": "" });
  fs.symlinkSync(at("tests/one.js"), at("picked/link.js"));
  expect(await found(dir, { corpora, paths: ["picked"] })).toBe("tests/one.js+");
});

test("a folder behind a link is searched once, and a file outside keeps the name that it was given", async () => {
  const outside = project(empty("far.testsuite", "a.#b.testsuite", "folder.testsuite/in.testsuite"));
  const { dir, link } = project();
  link("linked", outside.dir);
  link("linked/circle", dir);
  expect(await found(dir, {})).toBe("linked/a.#b.testsuite linked/far.testsuite linked/folder.testsuite/in.testsuite");
});

test("each kind of file gets its reader", async () => {
  const { dir: cwd } = project({
    "a.md": "```js\nf();\n```\n\n```testsuite\n/// PASS\n```\n",
    "b.mdx": "```ts\nf();\n```\n",
    "c.ts": "/**\n * @example\n * ```ts\n * f();\n * ```\n */\nexport function f() {}\n",
    "d.testsuite": "/// PASS\n/// PASS\n/// PASS\n",
  });
  const counts = async (options) => {
    const inputs = await discover(resolveOptions({ cwd, ...options }));
    return inputs.map((input) => loadSuite(input, null, () => true).suite.cases.length);
  };
  expect(await counts({ examples: true, paths: ["."] })).toEqual([2, 1, 1, 3]);
  expect(await counts({ paths: ["a.md"] })).toEqual([1]);
});

test("an example counts in a file that cannot be decoded, and not in a package or a saved case", async () => {
  const { dir } = project({
    "binary.ts": Buffer.from(`\0\x80\0\0\0${EXAMPLE}`, "latin1"),
    "silent.ts": Buffer.from("\0\x80\0\0\0", "latin1"),
    "node_modules/a/index.ts": EXAMPLE,
    "old/testsuite-fail-folder/1/main.ts": EXAMPLE,
  });
  expect(await found(dir, { examples: true })).toBe("binary.ts");
});

test("a corpus that is wrong is named by its number, and a ! counts only at the start of a glob", async () => {
  const { dir } = project(empty("a!.js"));
  const first = { files: "a!.js" };
  expect(await found(dir, { corpora: [first] })).toBe("a!.js+");
  for (const second of [{}, { files: "none" }])
    await expect(found(dir, { corpora: [first, second] })).rejects.toThrow("Corpus 2");
});
