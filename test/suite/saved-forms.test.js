import fs from "node:fs";
import { expect, test } from "vitest";
import { PASSES, project } from "../helpers.js";

const suite = (marked) => `/// GLOBAL
  const café = \`a
b\`;
/// PASS "déjà vu €"
  assert(café.length === 3); console.log("é€");
  /// OUTPUT
  é€
/// FAIL "marked"
  "é€"; /* /// FAIL HERE TS2304 "find name" */ nope;
/// FAIL "unmarked"
  "é€"; ${marked ? "/* /// FAIL HERE TS2304 */ " : ""}nope;
`;

const utf16 = (text) => Buffer.from(text, "utf16le");
const FORMS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": utf16,
  "UTF-16LE with a mark": (text) => utf16(`\ufeff${text}`),
  "UTF-16BE": (text) => utf16(text).swap16(),
  "UTF-16BE with a mark and CRLF": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`).swap16(),
  "Windows-1252": (text) => Buffer.from(text.replaceAll("€", "\x80"), "latin1"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "mixed line ends": (text) =>
    text
      .split(/(?<=\n)/)
      .map((line, index) => line.replace("\n", ["\n", "\r\n", "\r"][index % 3]))
      .join(""),
  "no last newline": (text) => text.trimEnd(),
  "tabs and trailing spaces": (text) => text.replace(/^\/\/\/ (\w+)(.*)/gm, "///\t$1$2 \t"),
  "no-break spaces": (text) => text.replace(/\/\/\/ (PASS|FAIL) (?="|HERE TS2304 ")/g, "///\u00a0$1\u00a0"),
  "curly quotes": (text) => text.replace(/"(déjà vu €|marked|find name)"/g, "“$1”"),
  "other letter case": (text) =>
    text.replace(/GLOBAL|OUTPUT|PASS|FAIL HERE(?= TS2304 ")/g, (word) => word.toLowerCase()),
};

const meaning = ({ line, title, outcome, output, diagnostics }) => ({
  line,
  title,
  outcome,
  output,
  places: diagnostics.map((found) => [found.line, found.column]),
});

test("each way of saving a file gives the same result, and --update keeps it", async () => {
  const forms = Object.entries({ clean: String, ...FORMS });
  const { report, at } = project(
    Object.fromEntries(forms.map(([name, save]) => [`${name}.testsuite`, save(suite(false))])),
  );
  const { cases, errors, stderr } = await report();
  expect(errors).toEqual([]);
  expect(stderr.replace(/.*passes only on an unknown name.*\n/g, "")).toBe(
    "failhere: note: Windows-1252.testsuite is not UTF-8, and is read as Windows-1252.\n",
  );
  const of = (name) => cases.filter(({ file }) => file === `${name}.testsuite`).map(meaning);
  expect(of("clean")).toMatchObject([
    { outcome: "passed", title: "déjà vu €" },
    { outcome: "passed" },
    { places: [[11, 9]] },
  ]);
  for (const [name] of forms) expect(of(name), name).toEqual(of("clean"));

  expect((await report("--pin")).status).toBe(0);
  for (const [name, save] of forms)
    expect(fs.readFileSync(at(`${name}.testsuite`)), name).toEqual(Buffer.from(save(suite(true))));
});

test("--update leaves a case whose new text the encoding cannot hold", async () => {
  const bytes = Buffer.from('// é\n/// PASS\nconsole.log("\\u6f22");\n/// OUTPUT\n', "latin1");
  const { check, at } = project({ "a.testsuite": bytes });
  expect((await check("--update")).stdout).toContain("cannot be written in windows-1252");
  expect(fs.readFileSync(at("a.testsuite"))).toEqual(bytes);
});

const UNREADABLE = [
  ["a binary file", Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0a, 0x1a, 0, 0, 0, 0x0d]), [2, 2], "binary"],
  ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 0x2f, 0, 0, 0]), [1, 1], "UTF-32"],
  ["half a UTF-16 character", utf16("\ufeff/// PASS\n1").subarray(0, -1), [2, 1], "inside a UTF-16 character"],
  [
    "two encodings at once",
    Buffer.concat([Buffer.from("/// PASS\n// é "), Buffer.from([0xe9])]),
    [2, 6],
    "mixes UTF-8",
  ],
];

test("a file that is no text is refused with its place", async () => {
  const files = UNREADABLE.map(([name, bytes], index) => [`${index} ${name}.testsuite`, bytes]);
  expect(await project({ ...Object.fromEntries(files), "b.testsuite": PASSES }).report()).toMatchObject({
    status: 3,
    summary: { passed: 1 },
    errors: UNREADABLE.map(([, , [line, column], message], index) => ({
      file: files[index][0],
      line,
      column,
      message: expect.stringContaining(message),
    })),
  });
});

test("odd paths and names in any script work, in both runtimes and in stack traces", async () => {
  const names = ["a b/[x] (1)/#50%25 {c}!.testsuite", "日本語/тест.TestSuite", "-dash/it's@+.testsuite"];
  const text = `/// PASS\n/// package 幾何.точка\n/// TOPLEVEL\nconst 原点 = 0;\n/// package app import 幾何.точка\nassert(原点 === 0);
/// PASS\nimport { n } from "./n.js";\nimport { m } from "./é #1.js";\nsetTimeout(() => assert(n !== m));\n/// FILE "é #1.ts"\nexport const m: number = 1;`;
  const { report } = project(
    Object.fromEntries(
      names.flatMap((name) => [
        [name, text],
        [name.replace(/[^/]*$/, "n.ts"), "export const n: number = 1;"],
      ]),
    ),
  );
  for (const paths of [[], names.map((name) => `./${name}`)]) {
    const { cases } = await report(...paths);
    expect(cases.map(({ outcome }) => outcome)).toEqual(names.flatMap(() => ["passed", "failed"]));
    for (const { file, problems } of cases.filter(({ outcome }) => outcome === "failed"))
      expect(problems[0].detail).toContain(`${file}:10:18`);
  }
});

test("linked folders are followed, loops end, and a file runs once", async () => {
  const { report, at } = project({ "suites/a.testsuite": PASSES });
  fs.symlinkSync(project({ "b.testsuite": PASSES }).dir, at("suites/outside"), "junction");
  for (const name of ["suites/loop", "suites/loop-too", "again"]) fs.symlinkSync(at("suites"), at(name), "junction");
  for (const paths of [[], ["**/*.testsuite"], ["suites", "again/a.testsuite"]]) {
    expect((await report(...paths)).cases.map(({ file }) => file.replace("again", "suites")).sort()).toEqual([
      "suites/a.testsuite",
      "suites/outside/b.testsuite",
    ]);
  }
});
