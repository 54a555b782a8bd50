import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { NATIVE, onCompilers, TS54, TS60 } from "../helpers.js";
import { editing } from "./editing.js";

const FILES = {
  "tsconfig.json": {
    compilerOptions: { strict: true, module: "nodenext", lib: ["es2022"], paths: { "@/*": ["./src/*"] } },
  },
  "package.json": { type: "module" },
  "src/shapes.ts": "/** How much it covers. */\nexport function area(width: number, height: number) { return 1; }\n",
  "src/ambient.d.ts": "declare const BUILD: { id: string };\n",
};

const SUITE = `/// GLOBAL
interface Point { x: number; y: number }
const origin: Point = { x: 0, y: 0 };
/// PASS "😀"
/// package base
/// TOPLEVEL
function twice(n: number) { return n * 2; }
/// package app import base
/// TOPLEVEL
const label = "😀" + BUILD.id;
/// package main import base
import { area } from "@/shapes.js";
import { extra } from "./extra.js";
const face = "😀😀"; const size = area(origin.x, twice(extra));
/// TYPE typeof size EQUALS Point["x"]
/// FILE extra.ts
export const extra = [1].length;
`;

const hoverOf = async (suite, sample) => (await suite.ask("hover", sample))?.contents.value;
const labelsAt = async (suite, sample) => (await suite.ask("completion", sample)).map(({ label }) => label);

onCompilers([NATIVE, TS54, TS60], "code has hover, completion, signatures and definitions", async (compiler) => {
  const { open, at } = await editing(FILES, { compiler });
  const suite = open("suites/a.testsuite", SUITE.replaceAll("\n", "\r\n"));
  expect(await suite.diagnostics()).toEqual([]);

  expect(await suite.ask("hover", "const s‸ize")).toMatchObject({
    contents: { value: expect.stringContaining("const size: number") },
    range: { start: suite.at("const ‸size"), end: suite.at("const size‸") },
  });
  expect(await hoverOf(suite, "= a‸rea(")).toContain("How much it covers.");
  expect(await hoverOf(suite, "const ‸origin")).toContain("origin: Point");
  expect((await hoverOf(suite, "(‸origin.x")).trim()).toBe("```typescript\nconst origin: Point\n```");
  expect(await hoverOf(suite, "‸BUILD")).toContain("id: string");
  expect(await hoverOf(suite, "const ‸extra")).toContain("extra: number");
  expect(await hoverOf(suite, "typeof ‸size")).toContain("size: number");
  expect(await hoverOf(suite, "EQUALS ‸Point")).toContain("interface Point");

  expect(await labelsAt(suite, "origin.‸x")).toEqual(["x", "y"]);
  expect(await labelsAt(suite, 'Point["‸x"]')).toEqual(["x", "y"]);
  expect(await labelsAt(suite, "[1].‸length")).toContain("map");
  const names = await labelsAt(suite, "twice(‸extra");
  expect(names).toEqual(expect.arrayContaining(["origin", "twice", "face", "assert", "BUILD"]));
  expect(names.filter((name) => /failhere|^\$fh|^__[^\W_]*\d/i.test(name))).toEqual([]);

  expect(await suite.ask("signatureHelp", "origin.x, ‸")).toMatchObject({
    activeParameter: 1,
    signatures: [{ label: "area(width: number, height: number): number" }],
  });

  const definitionOf = async (sample) =>
    (await suite.ask("definition", sample)).map(({ uri, range }) => [uri, range.start]);
  expect(await definitionOf("(‸origin.x")).toEqual([[suite.uri, suite.at("const ‸origin")]]);
  expect(await definitionOf(", ‸twice(")).toEqual([[suite.uri, suite.at("function ‸twice")]]);
  expect(await definitionOf("twice(‸extra")).toEqual([[suite.uri, suite.at("const ‸extra")]]);
  expect(await definitionOf("EQUALS ‸Point")).toEqual([[suite.uri, suite.at("interface ‸Point")]]);
  expect(await definitionOf("= ‸area(")).toEqual([
    [pathToFileURL(at("src/shapes.ts")).href, { line: 1, character: 16 }],
  ]);
});

onCompilers([NATIVE, TS60], "half-typed text leaves the features working", async (compiler) => {
  const { open } = await editing({}, { compiler });
  const start = "/// GLOBAL\nconst point = { x: 1, y: 2 };\n/// PASS\nconst own = point;\n";
  const broken = {
    "a misspelt directive": "/// TOPLEVL\nown.‸",
    "an open marker": "own.‸\nconst /* /// FAIL HERE a = 1;",
    "a bad marker": "const /* /// FAIL HERE 12 */ a = own.‸",
    "half a TYPE line": "/// TYPE typeof own.‸",
    "an open bracket in a TYPE line": "/// TYPE typeof own EQUALS { a: typeof own.‸",
    "a bad option": "/// OPTIONS --strct\nown.‸",
    "an unknown package": "/// package p import nope\npoint.‸",
    "an open block": "if (own) { for (;;) { own.‸",
    "a broken case below": 'own.‸\n/// FAIL "never closed',
    "a GLOBAL without a case": "/// GLOBAL\npoint.‸",
  };
  for (const [name, text] of Object.entries(broken)) {
    const suite = open(`${name}.testsuite`, `${start}${text.replace("‸", "")}\n`);
    expect(await labelsAt(suite, text), name).toEqual(["x", "y"]);
    expect(await hoverOf(suite, "const ‸point"), name).toContain("x: number");
  }
});

test("the format has completion, hover, symbols and folds", async () => {
  const { open } = await editing({}, { config: { compilers: { c: { extension: ".c", module: "./c.mjs" } } } });
  const suite = open(
    "a.testsuite",
    '/// MACRO LOOSE\n/// OPTIONS --strict false\n/// PASS "first"\n/// LOOSE\n/// NORUN\n1;\n\n/// FAIL\n/// COMPILER \n/// TOP\n/* /// F\n',
  );
  expect(await labelsAt(suite, "/// TOP‸")).toEqual(expect.arrayContaining(["TOPLEVEL", "ISOLATE", "LOOSE"]));
  expect(await labelsAt(suite, "/* /// F‸")).toContain("FAIL HERE");
  expect(await labelsAt(suite, "COMPILER ‸")).toEqual(["c"]);
  expect(await hoverOf(suite, "NO‸RUN")).toContain("compile only");
  expect(await hoverOf(suite, "/// LO‸OSE")).toContain("--strict false");
  expect((await suite.ask("documentSymbol")).map(({ name }) => name)).toEqual(["first", "FAIL (line 8)"]);
  expect(await suite.ask("foldingRange")).toContainEqual({ startLine: 2, endLine: 5 });
});
