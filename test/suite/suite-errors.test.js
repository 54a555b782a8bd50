import { expect, test } from "vitest";
import { parseSuite } from "../../dist/index.js";
import { FAILS, NATIVE, onEach, PASSES, project, TS54, TS60 } from "../helpers.js";

/** `‸` stands where the one error is expected. */
test.each([
  ["/// ‸PSAS", "Did you mean PASS?"],
  ["/// PASS\n/// ‸toplevl", "Did you mean TOPLEVEL?"],
  ["/// FAIL\n/// ‸FAILHERE\n1;", "Did you mean FAIL HERE?"],
  ["/// FAIL\n1;\n/// FAIL ‸HER\n1;", "Did you mean /* /// FAIL HERE */?"],
  ["/// FAIL\n  ‸// FAIL HERE TS2304\nnope;", "looks like a marker"],
  ["/// PASS ‸bgu", "Did you mean bug?"],
  ["/// PASS ‸a title", "A title needs quotes"],
  ['/// PASS ‸"open', "pair of double quotes"],
  ["/// PASS\n/// NORUN ‸please", 'Stray "please"'],
  ["/// PASS\n/// package a ‸imports b", "Did you mean IMPORT?"],
  ["/// PASS\n/// ‸package", "needs a name"],
  ["/// PASS\n/// ‸package a import", "IMPORT needs"],
  ["/// PASS\n/// package geometry\n/// package b import ‸geomtry", "Did you mean geometry?"],
  ["/// PASS\n/// package a\n/// package b import a ‸dontcompil", "Did you mean DONTCOMPILE?"],
  ["// fine\n/* also\n fine */\n‸My first suite\nmore\n/// PASS", "outside any case"],
  ["‸/// TYPE 1 EQUALS 1\n/// PASS", "outside any case"],
  ["/// GLOBAL\n‸/// package a", "belongs in a case"],
  ["/// PASS\n‸/* /// FAIL HERE */ 1;", "belongs in a FAIL case"],
  ["/// WARN\n‸/// FAIL HERE\n1;", "belongs in a FAIL case"],
  ["/// PASS\n‸/* /// WARN HERE */ 1;", "WARN HERE belongs"],
  ["/// GLOBAL\n‸/* /// FAIL HERE */ 1;", "belongs in a FAIL case"],
  ['/// FAIL\n‸/* /// FAIL HERE "" */ 1;', "empty message"],
  ["/// PASS\n/// ‸TYPE 1 SUBTYPE 1", "no form of TYPE"],
  ["/// FAIL\n/// ‸TYPE 1 NOT MATCHES 1", "no form of TYPE"],
  ["/// FAIL\n/// ‸TYPE string NTO SUBTYPE OF 1", "no form of TYPE"],
  ["/// MACRO SAME $a AS $b\n$a;\n/// PASS\n/// ‸SAME 1 LIKE 2", "Write SAME $a AS $b"],
  ["/// MACRO SAME $a\n$a;\n/// PASS\n/// ‸SANE 1", "Did you mean SAME?"],
  ["/// MACRO ‸PASS $a\n$a;", "is a keyword"],
  ["‸/// MACRO NOTHING $a\n// only this\n/// PASS", "has no code"],
  ["/// MACRO LOOP $a\n/// LOOP $a\n/// PASS\n‸/// LOOP 1", "nested more than 32"],
  ["/// PASS\n/// FILE ‸../a.ts", '".."'],
  ["/// PASS\n/// FILE ‸sub\\..\\..\\a.ts", '".."'],
  ["/// PASS\n/// FILE ‸/etc/a.ts", "absolute"],
  ["/// PASS\n/// FILE ‸C:a.ts", "absolute"],
  ["/// PASS\n/// FILE ‸a.tss", "Did you mean .ts?"],
  ["/// PASS\n/// FILE a.ts\n/// FILE ‸./A.ts", "already has"],
  ["/// PASS\n/// package a‸/../../b", "Stray"],
  ["/// PASS\n‸/// EMIT", "needs a FILE"],
  ["/// PASS\n/// FILE a.ts\n/// FILE b.ts\n‸/// EMIT", "several FILEs"],
  ["/// PASS\n/// FILE a.ts\n/// EMIT ‸a.d.tss", "Did you mean a.d.ts?"],
  ["/// FAIL\n‸/// OUTPUT", "would never be checked"],
  ["/// NORUN\n/// PASS\n‸/// THROWS", "would never be checked"],
  ["/// PASS\n/// OUTPUT\n‸/// OUTPUT", "already has"],
  ["/// PASS\n/// OUTPUT\n‸/// TYPE 1 EQUALS 1", "cannot stand in OUTPUT"],
  ["/// REQUIRES ‸typscript >=6", "Did you mean typescript?"],
  ["/// REQUIRES typescript‸ newest", "not a version range"],
  ["/// OPTIONS ‸strict", "as tsc spells them"],
  ["/// TRANSFORMER ./t.ts ‸{ after: true }", "Only a JSON object"],
  ['/// TRANSFORMER ./t.ts ‸{ "type": "programm" }', "Did you mean program?"],
  ["/// PASS\n‸<<<<<<< HEAD\n1;\n=======\n2;\n>>>>>>> theirs", "merge-conflict"],
  ...[
    "/* // FAIL HERE */",
    "/* /// FAILHERE */",
    "/* FAIL HERE */",
    "/* fail here TS2322 */",
    "/** /// FAIL HERE */",
    "/* //// FAIL HERE */",
    "/* /// FIAL HERE */",
    "/* /// FAIL_HERE */",
    "/* /// FAIL */",
    "/* /// ERROR HERE */",
    "/* /// FAIL HERE TS1 TS2 */",
    '/* /// FAIL HERE "open */',
    "/* /// FAIL HERE",
    "// FAIL HERE",
    "/// FAIL HERE because of this",
  ].map((marker) => [`/// FAIL\nx; ‸${marker}`, "looks like a marker"]),
])("%j", (marked, message) => {
  const before = marked.slice(0, marked.indexOf("‸")).split("\n");
  const place = { line: before.length, column: before.at(-1).length + 1 };
  expect(parseSuite(marked.replace("‸", "")).errors).toMatchObject([
    { ...place, message: expect.stringContaining(message) },
  ]);
});

test.each([
  "x; // this would fail here if it were empty",
  "x; /* failure is fine */",
  "// /// FAIL HERE\n// x; /* /// FAIL HERE */\n// fail here, maybe",
  "x; // WARNING here be dragons",
  "////////\n///\n//// PASS\n/// <reference lib='dom' />",
  "\\/// FAIL\nconst s = '\\/// FAIL HERE';",
  "const url = /^https?:\\/\\//; const n = 1 */* c */ 2;",
  "/// TOPLEVEL // a remark",
  "/// OUTPUT\n=======\nx /* /// FAIL HERE */",
])("%j is no error and no marker", (code) => {
  expect(parseSuite(`/// PASS\n${code}`)).toMatchObject({ errors: [], cases: [{ markers: [] }] });
});

test("all errors of a file come at once, with carets; its cases do not run, and other files do", async () => {
  const { check, report } = project({
    "a.testsuite": `${FAILS}/// PASS\n  /// toplevl\n  /// OPTIONS --strct`,
    "b.testsuite": PASSES,
  });
  expect(await report()).toMatchObject({
    status: 3,
    errors: [{ line: 4 }, { line: 5 }],
    cases: [{ file: "b.testsuite" }],
  });
  expect((await check()).stdout).toContain(
    'error  a.testsuite:4:7\n\n  4 |   /// toplevl\n    |       ^ Unknown directive "toplevl". Did you mean TOPLEVEL?',
  );
});

const BAD_OPTIONS = [
  ["--strct", "Did you mean 'strict'?"],
  ["--target es3000", "--target"],
  ["--strict flase", "true or false"],
  ["--lib es2022, dom", 'Stray "dom"'],
  ["--watch", "watch"],
  ["--noLib --lib null", "Cannot find global type"],
  ["--types absent", "absent"],
  ["--module commonjs --moduleResolution nodenext", "Option 'module'"],
];

test.each([NATIVE, TS60])("bad OPTIONS are suite errors on %s", async (compiler) => {
  const suite = (options) => `/// FAIL\n/// OPTIONS --strict\n/// OPTIONS ${options}\n1;`;
  const files = BAD_OPTIONS.map(([options], index) => [`${index}.testsuite`, suite(options)]);
  const { status, errors, cases } = await project(Object.fromEntries(files)).report("--typescript", compiler);
  expect({ status, cases }).toEqual({ status: 3, cases: [] });
  expect(files.map(([name]) => errors.find(({ file }) => file === name))).toMatchObject(
    BAD_OPTIONS.map(([, message]) => ({ line: 3, message: expect.stringContaining(message) })),
  );
});

test("an option that one compiler lacks names that compiler, unless REQUIRES keeps the case from it", async () => {
  const text = "/// PASS\n/// OPTIONS --erasableSyntaxOnly\n";
  const { report } = project({ "a.testsuite": text, "b.testsuite": `${text}/// REQUIRES typescript >=5.8` });
  expect(await report(...onEach([TS54, TS60]))).toMatchObject({
    errors: [{ file: "a.testsuite", message: expect.stringMatching(/^TypeScript 5\.4\.\d+: .*erasableSyntaxOnly/) }],
    cases: [{ outcome: "skipped" }, { outcome: "passed" }],
  });
});

const BAD_CONFIGS = [
  ['{\n  "compilerOptions": { "strict": true\n', 3, "not valid JSON"],
  ['{\n  "compilerOptions": { "strct": true } }', 2, "Did you mean 'strict'?"],
  ['{\n  "extends": "./gone.json" }', 2, "gone.json"],
  ['{ "compilerOptions": {\n  "types": ["absent"] } }', 2, "absent"],
];

test.each([NATIVE, TS54])(
  "a bad tsconfig.json is refused once on %s, so that no FAIL passes by it",
  async (compiler) => {
    const files = BAD_CONFIGS.flatMap(([text], index) => [
      [`${index}/tsconfig.json`, text],
      [`${index}/a.testsuite`, "/// FAIL\n1;"],
      [`${index}/b.testsuite`, "/// FAIL\n1;"],
    ]);
    const errors = BAD_CONFIGS.map(([, line, message], index) => ({
      file: `${index}/tsconfig.json`,
      line,
      message: expect.stringContaining(message),
    }));
    expect(await project(Object.fromEntries(files)).report("--typescript", compiler)).toMatchObject({
      status: 3,
      cases: [],
      errors,
    });
  },
);
