import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseText } from "../../src/reader/parse.ts";
import { textOf } from "../../src/suite/code.ts";
import { decode, encode } from "../../src/support/encoding.ts";
import { Assembler } from "../../src/toolchains/typescript/assemble/assembler.ts";
import { NATIVE, onEach, project, ROOT, SEED, TS54 } from "../helpers.js";

const RUNS = Number(process.env.FUZZ_RUNS ?? 2000);

const blank = fc.constantFrom(" ", "\t", "  ", "\u00a0");
const spell = fc.record({
  indent: fc.constantFrom("", "  ", "\t"),
  gap: fc.oneof(fc.constant(""), blank),
  blank,
  lower: fc.boolean(),
});
const directive = ({ indent, gap, blank, lower }, keyword, ...words) =>
  `${indent}///${gap}${[lower ? keyword.toLowerCase() : keyword, ...words].join(blank)}\n`;
const codeLine = fc.constantFrom(
  "a / b * c;",
  "  // remark",
  "",
  "////",
  "'é😀';",
  "/// <reference lib='dom' />",
  "x; // PASS",
);
const code = fc.array(codeLine, { maxLength: 3 }).map((lines) => lines.map((line) => `${line}\n`).join(""));
const caseModel = fc.record({
  spell,
  expect: fc.constantFrom("pass", "fail", "warn"),
  title: fc.option(fc.string({ unit: fc.constantFrom("a", " ", '"', "\\", "é", "/", "bug", "漢") })),
  skip: fc.boolean(),
  bug: fc.option(fc.constantFrom("", "#12", 'a "b" skip')),
  packages: fc.uniqueArray(
    fc.record({
      name: fc.constantFrom("a", "n.b", "importer", "имя"),
      dontCompile: fc.boolean(),
      main: code,
      topLevel: code,
    }),
    { selector: ({ name }) => name, minLength: 1 },
  ),
  separator: fc.constantFrom(" ", ",", " ; ", "+"),
});

function print({ spell, expect, title, skip, bug, packages, separator }) {
  const words = [
    title === null ? [] : `"${title.replace(/["\\]/g, "\\$&")}"`,
    skip ? "skip" : [],
    bug === null ? [] : `bug ${bug}`,
  ].flat();
  const parts = packages.map(({ name, dontCompile, main, topLevel }, index) => {
    const imports =
      index > 0
        ? [
            "import",
            packages
              .slice(0, index)
              .map((other) => other.name)
              .join(separator),
          ]
        : [];
    return (
      directive(spell, "PACKAGE", name, ...imports, ...(dontCompile ? ["dontcompile"] : [])) +
      main +
      directive(spell, "TOPLEVEL") +
      topLevel
    );
  });
  return directive(spell, expect.toUpperCase(), ...words) + parts.join("");
}

test("generated suites parse back to their model", () => {
  const encodings = fc.record({ name: fc.constantFrom("utf-8", "utf-16le", "utf-16be"), byteOrderMark: fc.boolean() });
  fc.assert(
    fc.property(
      fc.array(caseModel, { minLength: 1, maxLength: 4 }),
      fc.constantFrom("\n", "\r\n", "\r"),
      encodings,
      (models, end, encoding) => {
        const decoded = decode(encode(models.map(print).join("").replaceAll("\n", end), encoding));
        const { cases, errors } = parseText(decoded.text);
        expect([errors, decoded.encoding]).toEqual([[], encoding]);
        const read = cases.map(({ expect, title, skip, bug, packages }) => ({
          ...{ expect, title, skip, bug: bug?.reference ?? null },
          packages: packages.map(({ name, dontCompile, main, topLevel, imports }) => ({
            name,
            dontCompile,
            main: textOf(main),
            topLevel: textOf(topLevel),
            imports,
          })),
        }));
        const withImports = (entry, index, all) => ({ ...entry, imports: all.slice(0, index).map(({ name }) => name) });
        expect(read).toEqual(
          models.map(({ expect, title, skip, bug, packages }) => ({
            expect,
            title,
            skip,
            bug,
            packages: packages.map(withImports),
          })),
        );
      },
    ),
    { seed: SEED, numRuns: 300 },
  );
});

test("every diagnostic's position maps back to the text that it came from", async () => {
  const place = fc.constantFrom(
    ...[
      "@;",
      "\t'😀é'; @;",
      "`\u2028${@}`;",
      "/// TYPE typeof @ SUBTYPE OF unknown",
      "/// USE [@]",
      "/// COMMENT between\n  @;",
    ],
    ...['import type {} from "./t.js"; @;', "/// TOPLEVEL\n@;", "/// package other\n@;", "\\/// escaped\n@;"],
  );
  const cases = fc.sample(fc.array(place, { minLength: 1, maxLength: 5 }), { seed: SEED, numRuns: 60 });
  let count = 0;
  const body = cases
    .map((lines) => `/// FAIL\n${lines.join("\n")}\n`)
    .join("")
    .replaceAll("@", () => `lost${count++}`);
  const text = `/// GLOBAL\nconst g = 1;\n/// MACRO USE $x\n  void $x;\n${body}`;
  const report = await project({ "t.ts": "export {};", "a.testsuite": text.replaceAll("\n", "\r\n") }).report(
    ...onEach([NATIVE, TS54]),
  );
  const diagnostics = report.cases.flatMap((result) => result.diagnostics);
  expect(diagnostics).toHaveLength(2 * count);
  const lines = text.split("\n");
  for (const { line, column, length, message } of diagnostics)
    expect(message).toContain(`name '${lines[line - 1].slice(column - 1, column - 1 + length)}'`);
});

const SAMPLES = ["test/fixtures/semantics", "suites/transformers"].flatMap((folder) =>
  fs
    .readdirSync(path.join(ROOT, folder))
    .filter((name) => name.endsWith(".testsuite"))
    .map((name) => fs.readFileSync(path.join(ROOT, folder, name))),
);
const WORDS =
  `\n///|\n/// |/*|*/|/// FAIL HERE|"|“|\\|$a|(|)|{|\r|\0|\ufeff| |\u2028|😀|..|<<<<<<< | import | EQUALS |\n/// MACRO M $a\n|\n/// M `.split(
    "|",
  );
const KEYWORDS =
  "PASS FAIL WARN PACKAGE TOPLEVEL GLOBAL TYPE MACRO FILE OUTPUT EMIT THROWS OPTIONS REQUIRES NORUN TRANSFORMER".split(
    " ",
  );
const snippet = fc.oneof(
  fc.uint8Array({ maxLength: 4 }),
  fc.constantFrom(...WORDS, ...KEYWORDS.map((word) => `\n/// ${word} `)).map((word) => Buffer.from(word)),
);
const mutated = fc
  .tuple(fc.constantFrom(...SAMPLES), fc.array(fc.tuple(fc.nat(), fc.nat(30), snippet), { maxLength: 8 }))
  .map(([sample, edits]) =>
    edits.reduce(
      (bytes, [where, cut, added]) =>
        Buffer.concat([bytes.subarray(0, where % bytes.length), added, bytes.subarray((where % bytes.length) + cut)]),
      sample,
    ),
  );
const soup = fc.array(snippet, { maxLength: 60, size: "max" }).map((parts) => Buffer.concat(parts));

test(
  "mutated and random bytes give a suite or located errors, and what is written maps to itself",
  () => {
    fc.assert(
      fc.property(fc.oneof(mutated, soup, fc.uint8Array({ maxLength: 200, size: "max" })), (bytes) => {
        const decoded = decode(Buffer.from(bytes));
        if ("error" in decoded) return decoded.position.line >= 1 && decoded.position.column >= 1;
        const suite = parseText(decoded.text);
        const { text } = suite.source;
        const inside = (at) => Number.isInteger(at) && at >= 0 && at <= text.length;
        if (suite.errors.length > 0) return suite.errors.every(({ at, message }) => inside(at) && message !== "");
        const assembler = new Assembler(suite, "/", "a.testsuite");
        const isFaithful = ({ kind, origin, text: own }) =>
          inside(origin) && (kind !== "written" || text.slice(origin, origin + own.length) === own);
        return suite.cases.every((testCase) => {
          const pieces = assembler
            .draft(testCase, { jsx: false, hasGlobals: false })
            .assemble()
            .files.flatMap(({ mapped }) => mapped.code);
          // Blanked markers are the one way in which written code differs from the suite's text.
          const unblanked = pieces.map((piece) =>
            piece.kind === "written"
              ? { ...piece, text: piece.text.replace(/ /g, (_, at) => text[piece.origin + at]) }
              : piece,
          );
          return unblanked.every(isFaithful) && testCase.markers.every(({ target }) => inside(target));
        });
      }),
      { seed: SEED, numRuns: RUNS },
    );
  },
  Math.max(300_000, RUNS * 10),
);
