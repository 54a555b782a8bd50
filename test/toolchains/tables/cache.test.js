// The conditions at the top of source-cache.ts, in process. A stand-in does the checking, and notes what it is asked.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { Store } from "../../../src/support/store.ts";
import { SourceCache } from "../../../src/toolchains/typescript/cache/source-cache.ts";
import { project } from "../../helpers.js";

/** A source's declarations are the text before its `//`. */
const FILES = {
  "package.json": "{}",
  "src/a.ts": "const a: A; // 1",
  "src/b.ts": "const b: B; // 1",
  "src/unreached.ts": "const c: C; // 1",
  "src/globals.d.ts": Buffer.from([0x22, 0xe8, 0x22]),
  "src/data.json": "1",
  "node_modules/dep/index.ts": 'import "inner"; // 1',
  "node_modules/inner/package.json": "{}",
};

function setUp(more = {}) {
  const { at, write, read } = project({ ...FILES, ...more });
  const program = Object.keys(FILES).flatMap((name) => (name.endsWith("package.json") ? [] : at(name)));
  /** Gives the names of the files that had to be checked, a word for each time that the checker was asked. */
  const run = async ({
    build = "1",
    compilerBuild = "1",
    tsconfig,
    options = "1",
    errors = {},
    during,
    ...own
  } = {}) => {
    vi.stubGlobal("FAILHERE_BUILD", build);
    // A file that is as young as the run counts as changed.
    await sleep(3);
    let laid = {};
    const declare = (source) => ({ source, text: (laid[source] ?? fs.readFileSync(source, "utf8")).split("//")[0] });
    const engine = {
      tree: () => ({ kind: "SourceFile", start: 0, end: 0, children: [] }),
      emitDeclarations: async (files) => files.map(declare),
    };
    const compiler = { build: compilerBuild, isOwnFile: () => false, prepare: (work) => work(engine) };
    const store = new Store({ folder: at("cache"), writes: true });
    const cache = new SourceCache(store, compiler, tsconfig, { key: options, values: {} });
    const asked = [];
    const check = async ({ files, emits }) => {
      const names = files.map((file) => file.at(-4));
      asked.push(names.join(""));
      await during?.();
      return Object.fromEntries(files.map((file, n) => [file, { emits, errors: errors[names[n]] ?? [], outputs: [] }]));
    };
    const files = [at("src/a.ts"), at("src/b.ts")];
    const results = await cache.wrap(check)({
      files,
      emits: false,
      open: async (_engine, _files, changes) => (laid = changes.files),
      ...own,
      program: { view: "", files: program, imports: [], virtual: {}, ...own.program },
    });
    expect(Object.keys(results)).toEqual(expect.arrayContaining(files));
    return asked.join(" ");
  };
  const edit = (name, from, to) => write(name, read(name).replace(from, to));
  return { at, write, edit, program, run };
}

const IMPORTS = [{ target: "x" }, { target: "y" }];

/** What changes between two runs, and what the second has to check. */
test.each([
  ["nothing", () => {}, ""],
  ["a file that no program has", ({ write }) => write("src/other.ts", ""), ""],
  ["1: our build", () => ({ build: "2" }), "ab"],
  ["1: the compiler", () => ({ compilerBuild: "2" }), "ab"],
  ["2: the options", () => ({ options: "2" }), "ab"],
  ["2: the tsconfig.json", () => ({ tsconfig: "other.json" }), "ab"],
  [
    "3: the order of the files",
    ({ program }) => ({ program: { files: [program[1], program[0], ...program.slice(2)] } }),
    "ab",
  ],
  ["3: where an import leads", () => ({ program: { imports: IMPORTS } }), "ab"],
  ["4: the case's globals", () => ({ program: { view: "other" } }), "ab"],
  ["5: a package.json", ({ write }) => write("package.json", '{ "type": "module" }'), "ab"],
  ["5: a new package.json", ({ write }) => write("src/package.json", "{}"), "ab"],
  ["6: a byte that is not UTF-8", ({ write }) => write("src/globals.d.ts", Buffer.from([0x22, 0xe9, 0x22])), "ab"],
  ["6: a JSON file", ({ write }) => write("src/data.json", "2"), "ab"],
  ["6: a dependency's source", ({ edit }) => edit("node_modules/dep/index.ts", "1", "2"), "ab"],
  ["6: a nearer package", ({ write }) => write("node_modules/dep/node_modules/inner/package.json", "{}"), "ab"],
  ["6: new types for a package", ({ write }) => write("node_modules/@types/inner/package.json", "{}"), "ab"],
  ["7: a body", ({ edit }) => edit("src/a.ts", "1", "2"), "a"],
  ["7: a declaration", ({ edit }) => edit("src/a.ts", "A", "Z"), "ab"],
  ["7: a source without a stored text", ({ edit }) => edit("src/unreached.ts", "1", "2"), "ab"],
  ["the output is wanted", () => ({ emits: true }), "ab"],
  ["only declarations are wanted", () => ({ declarationsOnly: true }), "ab"],
])("after a change of %s", async (_title, change, checked) => {
  const folder = setUp();
  expect(await folder.run()).toBe("ab");
  expect(await folder.run(change(folder))).toBe(checked);
});

test("3: each import's importer, specifier, mode and target count, though the number of imports stays", async () => {
  const { run } = setUp();
  const entry = { importer: "/a.ts", specifier: "dep", mode: 99, target: "/one.ts" };
  const withImport = (change) => run({ program: { imports: [{ ...entry, ...change }] } });
  expect([await withImport({}), await withImport({})]).toEqual(["ab", ""]);
  for (const change of [{ target: "/two.ts" }, { importer: "/b.ts" }, { specifier: "other" }, { mode: 1 }])
    expect(await withImport(change), JSON.stringify(change)).toBe("ab");
});

test("3: the texts of files that are not on disk count, and the order of the imports does not", async () => {
  const { run, program } = setUp();
  const withText = (text, imports) =>
    run({ program: { files: [...program, "/v.ts"], virtual: { "/v.ts": text }, imports } });
  const seen = [await withText("1", IMPORTS), await withText("1", IMPORTS.toReversed()), await withText("2", IMPORTS)];
  expect(seen).toEqual(["ab", "", "ab"]);
});

test("7: a signature is compared with that of the last edit, and with those of all edited files", async () => {
  const { run, edit, at, program } = setUp({ "src/c.ts": "const c: C; // 1" });
  const all = { program: { files: [...program, at("src/c.ts")] } };
  const after = (...edits) => {
    for (const each of edits) edit(...each);
    return run(all);
  };
  await run({ ...all, files: ["a", "b", "c"].map((name) => at(`src/${name}.ts`)) });
  expect(await after(["src/a.ts", "1", "2"], ["src/c.ts", "C", "Z"])).toBe("ab");
  expect(await after(["src/a.ts", "2", "3"])).toBe("a");
  expect(await after(["src/a.ts", "A", "Z"])).toBe("ab");
  expect(await after(["src/a.ts", "Z", "A"])).toBe("ab");
  expect(await after()).toBe("");
});

test.each([
  ["class A {\n  private secret;\n}", "ab"],
  ["const deep: { next: /*elided*/ any };", "ab"],
  ['const odd = "\uFFFD";', "ab"],
  ["declare const enum E { A }", "ab"],
  ["const written: number;", "a"],
])("7: the declarations %j leave %s to check", async (declarations, checked) => {
  const { run, edit } = setUp({ "src/a.ts": `${declarations} // 1` });
  await run();
  edit("src/a.ts", "// 1", "// 2");
  expect(await run()).toBe(checked);
});

test("8: an edit spoils stored errors, and an error that depends on others has all checked together", async () => {
  const afterEdit = async (before, now) => {
    const { run, edit } = setUp();
    await run({ errors: before });
    edit("src/a.ts", "1", "2");
    return run({ errors: now });
  };
  const ordinary = { code: "TS2322" };
  expect(await afterEdit({ b: [ordinary] }, {})).toBe("ab");
  expect(await afterEdit({}, { a: [ordinary] })).toBe("a");
  for (const error of [{ code: "TS2589" }, { ...ordinary, isSyntactic: true }, { ...ordinary, dependsOnOrder: true }])
    expect(await afterEdit({}, { a: [ordinary, error] })).toBe("a ab");
});

test("9: errors are kept, but none about a file that was not found", async () => {
  for (const [code, checked] of [
    ["TS2322", ""],
    ["TS2307", "ab"],
  ]) {
    const { run } = setUp();
    expect(await run({ errors: { a: [{ code: "TS2589" }, { code }] } })).toBe("ab");
    expect(await run()).toBe(checked);
  }
});

test.each(["src/a.ts", "package.json"])("10: nothing is stored if %s is saved during the run", async (name) => {
  const { run, edit } = setUp();
  await run({ during: () => sleep(30).then(() => edit(name, "", "")) });
  expect(await run()).toBe("ab");
});
