import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { NATIVE, onCompilers, TS54, TS60 } from "../helpers.js";
import { editing, none, some } from "./editing.js";

const FILES = {
  "tsconfig.json": {
    compilerOptions: { strict: true, module: "nodenext", lib: ["es2022"], types: [] },
    include: ["src"],
  },
  "package.json": { type: "module", dependencies: { pad: "1" } },
  "node_modules/pad/package.json": { name: "pad", version: "1.0.0", type: "module", types: "index.d.ts" },
  "node_modules/pad/index.d.ts": "export declare function padding(): number;\n",
  "src/shapes.ts": `/**
 * How much it covers.
 * @param width Across.
 */
export function area(width: number, height: number) { return width * height; }
export const corners = 4;
/** @deprecated Use area. */
export const surface = area;
export interface Box { depth: number }
`,
};
const COMPILERS = [NATIVE, TS54, TS60];
const itemsAt = (suite, sample) => suite.ask("completion", sample);
const labelsAt = async (suite, sample) => (await itemsAt(suite, sample)).map(({ label }) => label);
const fixesAt = (suite, sample) =>
  suite.ask("codeAction", undefined, {
    range: { start: suite.at(sample), end: suite.at(sample) },
    context: { diagnostics: [] },
  });

const SHAPES = 'from "./src/shapes.js";';
/** Each with `⁀` where the import must appear. */
const IMPORTS = {
  "a body": `/// PASS\n⁀  1;\n  corn‸;\n`,
  "above a marker": `/// FAIL\n⁀/// FAIL HERE\nconst a: string = 1;\ncorn‸;\n`,
  "a second package": `/// PASS\n/// package a\n1;\n/// package b import a\n/// TOPLEVEL\n⁀corn‸;\n`,
  "below other imports": `/// PASS\n  import "./x.js";\n⁀  corn‸;\n/// FILE x.ts\nexport {};\n`,
  "a TYPE line": `/// PASS\n⁀/// TYPE typeof corn‸ EQUALS 4\n`,
  "a FILE": `/// PASS\nimport "./x.js";\n/// FILE x.ts\n⁀export const n = corn‸;\n`,
  GLOBAL: `/// GLOBAL\n⁀const n = corn‸;\n/// PASS\nn;\n`,
  "beside GLOBAL's import of the module": `/// GLOBAL\nimport { area } ${SHAPES}\n/// PASS\n⁀area(corn‸, 1);\n`,
};

onCompilers(COMPILERS, "a completion and a fix import a name where the case can have it", async (compiler) => {
  const { open, apply, connection } = await editing(FILES, { compiler });
  for (const [name, marked] of Object.entries(IMPORTS)) {
    const whole = marked.replace("‸", "ers");
    const wanted = whole.replace(/⁀( *)/, `$1import { corners } ${SHAPES}\n$1`);
    const suite = open(`${name}.testsuite`, marked.replace(/[⁀‸]/g, ""));
    const item = (await itemsAt(suite, "corn‸")).find(({ label }) => label === "corners");
    expect(item?.labelDetails.description, name).toContain("shapes");
    const { additionalTextEdits } = await connection.sendRequest("completionItem/resolve", item);
    await suite.replace("corn", "corners");
    await suite.diagnostics(some);
    const fix = (await fixesAt(suite, "‸corners")).find(({ title }) => /import/.test(title));
    expect(fix?.edit.changes[suite.uri], name).toEqual(additionalTextEdits);
    await apply(suite, fix);
    expect(suite.text).toBe(wanted);
    await suite.diagnostics(none);
  }
  const suite = open("more.testsuite", `/// PASS\r\nimport { area } ${SHAPES}\r\narea(corners, padding());\r\n`);
  for (const name of ["corners", "padding"]) {
    await suite.diagnostics(some);
    await apply(
      suite,
      (await fixesAt(suite, `‸${name}`)).find(({ title }) => /import/.test(title)),
    );
  }
  expect(suite.text).toBe(
    `/// PASS\r\nimport { area, corners } ${SHAPES}\r\nimport { padding } from "pad";\r\narea(corners, padding());\r\n`,
  );
});

onCompilers(COMPILERS, "items and signatures are documented, and code has hints and highlights", async (compiler) => {
  const { open, connection } = await editing(FILES, { compiler });
  const suite = open(
    "a.testsuite",
    `/// GLOBAL\nimport * as shapes ${SHAPES}\nlet total = shapes.corners + 1;\n/// PASS\nconst size = shapes.area(1, total);\ntotal = size;\n`,
  );
  const items = await itemsAt(suite, "shapes.‸area");
  expect(items.filter(({ tags }) => tags?.includes(1)).map(({ label }) => label)).toEqual(["surface"]);
  expect(
    await connection.sendRequest(
      "completionItem/resolve",
      items.find(({ label }) => label === "area"),
    ),
  ).toMatchObject({
    detail: expect.stringContaining("(width: number, height: number): number"),
    documentation: { value: expect.stringContaining("How much it covers.") },
  });
  expect((await suite.ask("signatureHelp", "area(‸1")).signatures[0].parameters[0].documentation.value).toContain(
    "Across.",
  );

  const range = { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } };
  const hints = async () =>
    (await suite.ask("inlayHint", undefined, { range })).map(({ position, label }) => [position, label]);
  const wanted = () => [
    [suite.at("let total‸"), ": number"],
    [suite.at("const size‸"), ": number"],
    [suite.at("area(‸1"), "width:"],
  ];
  expect(await hints()).toEqual(wanted());
  await suite.replace("/// PASS", "\n/// PASS");
  expect(await hints()).toEqual(wanted());

  const marks = (await suite.ask("documentHighlight", "1, ‸total")).map(({ range: { start }, kind }) => [start, kind]);
  expect(marks).toEqual([
    [suite.at("let ‸total"), 3],
    [suite.at("1, ‸total"), 2],
    [suite.at("‸total = size"), 3],
  ]);
});

/** `⟨name⟩` is what a rename from any of its places must change, and nothing else. */
const RENAMES = {
  "GLOBAL, macros and all cases": `/// MACRO SAME $a
assert($a === ⟨point⟩);
/// MACRO UNUSED
⟨point⟩.x;
/// GLOBAL
const ⟨point⟩ = { x: 1 };
/// PASS
/// SAME ⟨point⟩
/// TYPE typeof ⟨point⟩ EQUALS { x: number }
/* /// TYPE HERE typeof ⟨point⟩ */ ⟨point⟩;
/// PASS "its own point"
const point = "point";
/// PASS skip
⟨point⟩.x;
/// GLOBAL
const other = ⟨point⟩;
`,
  packages: `/// PASS
/// package a
/// TOPLEVEL
class ⟨Shape⟩ {}
/// package b import a
new ⟨Shape⟩();
/// package c import a
let s: ⟨Shape⟩;
/// package d
class Shape {}
`,
  FILEs: '/// PASS\nimport { ⟨extra⟩ } from "./x.js";\n⟨extra⟩();\n/// FILE x.ts\nexport function ⟨extra⟩() {}\n',
  "a member":
    '/// GLOBAL\ninterface P { ⟨size⟩: 1 }\n/// PASS\nconst p: P = { ⟨size⟩: 1 };\n/// PASS\n/// TYPE P["⟨size⟩"] EQUALS 1\nconst size = 1;\n',
  "GLOBAL's name for an import": `/// GLOBAL\nimport { area as ⟨$a⟩ } ${SHAPES}\n/// PASS\n⟨$a⟩(1, 1);\n/// PASS\n⟨$a⟩;\n`,
};

onCompilers(COMPILERS, "references and renames reach all uses in the file", async (compiler) => {
  const { open, apply } = await editing(FILES, { compiler });
  for (const [name, marked] of Object.entries(RENAMES)) {
    const text = marked.replace(/[⟨⟩]/g, "");
    const suite = open(`${name}.testsuite`, text);
    const places = [...marked.matchAll(/⟨/g)].map(({ index }) =>
      suite.at(`${marked.slice(0, index).replace(/[⟨⟩]/g, "")}‸`),
    );
    // The sweeps start from each place.
    for (const position of compiler === NATIVE ? places.slice(-2) : places) {
      const found = await suite.ask("references", undefined, { position, context: { includeDeclaration: true } });
      const own = found.filter(({ uri }) => uri === suite.uri).map(({ range }) => range.start);
      expect(own, `${name}, line ${position.line}`).toEqual(
        name.includes("import") ? expect.arrayContaining(places) : places,
      );
      expect((await suite.ask("prepareRename", undefined, { position })).start).toEqual(position);
      await apply(suite, { edit: await suite.ask("rename", undefined, { position, newName: "fresh" }) });
      expect(suite.text, `${name}, line ${position.line}`).toBe(marked.replace(/⟨.*?⟩/g, "fresh"));
      await suite.replace(suite.text, text);
    }
  }
});

onCompilers(COMPILERS, "a rename keeps a shorthand's key, and is refused beyond the suite", async (compiler) => {
  const { open, apply, at } = await editing(FILES, { compiler });
  const suite = open(
    "a.testsuite",
    `/// MACRO BOTH $a
[{ $a }, $a];
/// GLOBAL
import { area, type Box } ${SHAPES}
const one = 1, two = 2;
/// PASS
const box: Box = { depth: area(1, 2) };
assert([{ one }].length);
/// BOTH two
/// PASS
import { corners } ${SHAPES}
corners + 1;
/// PASS
import { corners } ${SHAPES}
corners + 2;
`,
  );
  const rename = (sample, newName = "fresh") => suite.ask("rename", sample, { newName });
  for (const sample of ["‸area(1", "{ ‸area,", "‸depth:", "‸corners + 1"])
    await expect(rename(sample)).rejects.toThrow("src/shapes.ts");
  await expect(rename("].‸length")).rejects.toThrow();
  await expect(rename("‸assert")).rejects.toThrow("failhere");
  await expect(rename("‸two = 2")).rejects.toThrow("two ways");
  await expect(rename("‸one = 1", "a b")).rejects.toThrow("no valid name");
  await expect(rename("/// ‸GLOBAL")).rejects.toThrow("nothing to rename");
  await apply(suite, { edit: await rename("‸one = 1") });
  expect(suite.text).toContain("[{ one: fresh }]");

  const found = await suite.ask("references", "‸corners + 1", { context: { includeDeclaration: true } });
  expect(found.map(({ uri, range }) => [uri, range.start.line])).toEqual([
    ...[10, 11, 13, 14].map((line) => [suite.uri, line]),
    [pathToFileURL(at("src/shapes.ts")).href, 5],
  ]);
});

onCompilers([NATIVE, TS54], "the format's words are offered where they can stand", async (compiler) => {
  const { open } = await editing(
    {},
    { compiler, config: { compilers: { cc: { extension: ".c", module: "./c.mjs" } } } },
  );
  const start = "/// GLOBAL\nconst point = { x: 1, y: 2 };\n/// VARIANT loose --strict false\n/// PASS\n";
  const offers = {
    "/// TYPE string ‸": [["EQUALS", "NOT SUBTYPE OF"], ["point"]],
    "/// TYPE { a: 1 } NOT S‸": [["NOT SUBTYPE OF"], []],
    "/// TYPE typeof ‸": [["point"], ["EQUALS"]],
    "/// TYPE 1 EQUALS ‸": [["Array"], ["MATCHES"]],
    "/* /// TYPE HERE S‸ */ 1;": [["SUBTYPE OF", "Symbol"], []],
    "/// OPTIONS --noUn‸": [
      ["--noUncheckedIndexedAccess", "--strict"],
      ["--watch", "--help"],
    ],
    "/// OPTIONS --target ‸": [["es2022"], ["--strict"]],
    "/// VARIANT new --‸": [["--strict"], []],
    '/// FAIL "a bug" ‸': [["skip", "bug", "no-location"], []],
    "/// PASS skip ‸": [["bug"], ["skip", "no-location"]],
    '/// PASS "a ‸': [[], ["skip", "point"]],
    "/// COMPILER typescript, ‸": [["cc"], []],
    "/// FAIL HERE TS1 IF ‸": [["loose", "cc", "typescript"], []],
    "/// MACRO M $a\npoint.‸": [["x", "y"], ["$a"]],
    "/// MACRO M $a\n/// TYPE typeof point.‸": [["x", "y"], []],
    "/// MACRO M $a\n1 + ‸": [["$a", "point"], []],
    "/// MACRO M $a\n$a.‸\n/// PASS\n/// M point": [["x", "y"], []],
  };
  for (const [index, [text, [wanted, unwanted]]] of Object.entries(offers).entries()) {
    const labels = await labelsAt(open(`${index}.testsuite`, `${start}${text.replace("‸", "")}\n`), text);
    expect(
      wanted.filter((label) => !labels.includes(label)),
      text,
    ).toEqual([]);
    expect(
      unwanted.filter((label) => labels.includes(label)),
      text,
    ).toEqual([]);
  }
});

test("a macro's definition is the one that the call takes", async () => {
  const suite = (await editing()).open(
    "a.testsuite",
    "/// MACRO IS $a AS $b\n$a;\n/// MACRO is $a OR $b\n$b;\n/// PASS\n/// IS 1 AS 2\n/// IS 1 OR 2\n",
  );
  const startOf = async (sample) => (await suite.ask("definition", sample))[0].range.start;
  expect(await startOf("I‸S 1 AS")).toEqual(suite.at("‸IS $a AS"));
  expect(await startOf("I‸S 1 OR")).toEqual(suite.at("‸is $a OR"));
});

test("a list that was asked for comes, though the user has typed on", async () => {
  const suite = (await editing()).open("a.testsuite", "/// PASS\nconst z = { object: 1 };\nz.\n");
  const labels = labelsAt(suite, "\nz.‸");
  await suite.replace("\nz.", "\nz.obj");
  expect(await labels).toEqual(["object"]);
});
