// What a compiler is given, and what is checked of what it gives back.
import fs from "node:fs";
import { expect, test } from "vitest";
import { checkFixtures } from "../fixture-folders.js";
import { kinds, outcomes, project, SWEEP, start, TS59 } from "../helpers.js";

const placeOf = ({ diagnostics: [{ file, line, column }] }) => `${file}:${line}:${column}`;

test("the fixtures get their verdicts, and reports name the real files", async () => {
  const [all] = await checkFixtures("exact");
  const [classic] = await checkFixtures("exact", {
    on: [TS59],
    args: ["from.testsuite", "--filter", "real place|no column"],
  });
  for (const { titled } of [all, classic]) {
    expect(placeOf(titled("error has the real place"))).toBe("files/bad.txt:2:7");
    expect(titled("error has the real place").problems[0].message).toMatch(/^error reported in files\/bad.txt:2:7: /);
    expect(placeOf(titled("no column"))).toBe("files/bad-first.txt:1:7");
    expect(titled("stack has the real place").problems[0].detail).toContain("files/throws.txt:2:7");
  }
  const problem = (title) => all.titled(title).problems[0];
  expect(placeOf(all.titled("a module gets the bytes"))).toBe("files/raw.txt:1:4");
  expect(problem("blank line at the end")).toMatchObject({
    message: "The output differs from files/one.txt (- expected, + actual).",
    diff: " 1\n+",
  });
  expect(problem("minds CRLF").diff).toContain("+<byte-order mark>  a?␍");
  expect(problem("bad pattern").message).toMatch(/^files\/bad-like.txt:1:1: This pattern is not valid/);
  expect(problem("patterns of WITHOUT").diff).toMatch(/^\+\d: var a = 1;$/);
  expect(problem("under another name").message).toContain("main does not parse");
  expect(problem("does not parse").detail).toBe("m.mjs:1:14\nconsole.log(2;\n             ^");
  expect(all.titled("another platform").skipReason).toBe("requires platform aix, sunos");
});

const PLAIN = {
  "failhere.json": { compilers: { plain: { extension: ".js", module: "./plain.mjs" } }, timeout: 60 },
  "plain.mjs": `export function compile({ files }) {
    const { text } = files.at(-1);
    if (text.includes("boom")) throw new TypeError("boom");
    return { diagnostics: [], entry: "m.mjs", outputs: [{ name: "m.mjs", text }] };
  }`,
};
const suite = (...cases) => `/// COMPILER plain\n${cases.map((lines) => `/// PASS\n${lines}\n`).join("")}`;
const prints = (text, file, manner = "") =>
  `console.log(${JSON.stringify(text)});\n/// OUTPUT ${manner} FROM ./${file}`;

test("only --update writes expected files, and none that another case or a FILE needs as it is", SWEEP, async () => {
  const files = {
    "crlf.txt": "old\r\n",
    "like.txt": "id {{\\d+}}\nold\n",
    "shared.txt": "1\n",
    "source.js": "void 0;",
  };
  const text = suite(
    prints("a\n", "new/a.txt"),
    prints("a\nb", "crlf.txt"),
    prints("id 7\nnew", "like.txt", "LIKE"),
    `/// REPLACE /\\d/ "N"\n${prints("a\r\n7", "exact.txt", "EXACTLY")}`,
    prints("same", "both.txt"),
    prints("2", "shared.txt"),
    '/// REPLACE /0/ "1"\n/// FILE a.js FROM ./source.js\n/// EMIT FROM ./source.js',
    "/// INPUT FROM ./input.txt",
    "/// NORUN\nconsole.log(2;\n/// EMIT FROM ./broken.js",
    `${prints("bad", "without.txt")}\n/// OUTPUT WITHOUT\nbad`,
  );
  const other = suite(prints("1", "shared.txt"), prints("same", "both.txt"));
  const { report, read, at } = project({ ...PLAIN, ...files, "a.testsuite": text, "b.testsuite": other });
  const before = await report();
  expect(fs.existsSync(at("new"))).toBe(false);
  const saved = await report(`${before.cases[1].savedTo}/case.testsuite`);
  expect(saved.cases[0].problems[0].diff).toBe("-old\n+a\n+b");

  const after = await report("--update");
  expect(outcomes(after).join(" ")).toBe(`${"passed ".repeat(5)}${"failed ".repeat(5)}passed passed`);
  const written = {
    ...files,
    "new/a.txt": "a\n\n",
    "crlf.txt": "a\r\nb\r\n",
    "like.txt": "id {{\\d+}}\nnew\n",
    "exact.txt": "a\r\nN\n",
    "both.txt": "same\n",
    "a.testsuite": text,
  };
  expect(Object.fromEntries(Object.keys(written).map((name) => [name, read(name)]))).toEqual(written);
  expect(["input.txt", "broken.js", "without.txt"].filter((name) => fs.existsSync(at(name)))).toEqual([]);
});

test("a saved folder holds a source from disk byte for byte", async () => {
  const bytes = Buffer.from("boom \xe9\r\n", "latin1");
  const { report, at } = project({ ...PLAIN, "a.testsuite": suite("/// FILE a.x FROM ./in.txt"), "in.txt": bytes });
  expect(fs.readFileSync(at((await report()).cases[0].savedTo, "a.x"))).toEqual(bytes);
});

test("a source that is missing is a suite error, which no FAIL can pass on", async () => {
  const { status, errors } = await project({ "a.testsuite": "/// FAIL\n/// FILE a.ts FROM ./none.ts\n" }).report();
  expect([status, errors]).toMatchObject([
    3,
    [{ line: 2, column: 20, message: expect.stringContaining("none.ts is missing") }],
  ]);
});

test("--watch follows sources and expected files, also one that is not there yet", async () => {
  const { dir, write } = project({
    ...PLAIN,
    "a.testsuite": suite("/// FILE a.js FROM ./in.txt\n/// OUTPUT FROM ./out.txt"),
    "in.txt": "console.log(1)",
  });
  const { until } = start(dir, ["check", "--watch"]);
  expect(await until("Watching")).toContain("out.txt is missing");
  write("out.txt", "1\n");
  expect(await until("Watching")).toContain("passed: 1");
  write("in.txt", "console.log(2)");
  expect(await until("Watching")).toContain("differs from out.txt");
});

test("reduce takes a source from disk into the suite, and leaves the file alone", SWEEP, async () => {
  const source = "first();\nboom();\nlast();\n";
  const { run, read } = project({ ...PLAIN, "a.testsuite": suite("/// FILE a.js FROM ./in.txt"), "in.txt": source });
  const { stdout } = await run("reduce", "a.testsuite:2");
  expect(stdout).toContain("boom");
  expect(stdout).not.toMatch(/first|last|FROM/);
  expect(read("in.txt")).toBe(source);
});

test("TIMEOUT wins over a flag that is too short, for compiling and for running", async () => {
  const wait = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);";
  const { report } = project({
    "failhere.json": {
      compilers: {
        module: { extension: ".js", module: "./slow.mjs" },
        command: { extension: ".js", compile: ["node", "$file"], run: ["node", "$file"] },
      },
    },
    "slow.mjs": `export function compile({ files: [{ text }] }) { ${wait} return { diagnostics: [], entry: "m.mjs", outputs: [{ name: "m.mjs", text }] }; }`,
    "a.testsuite": `/// COMPILER module, command\n/// PASS\n/// TIMEOUT 60\n${wait}\n/// PASS\n${wait}\n`,
  });
  expect((await report("--timeout", "0.05")).cases.map(kinds)).toEqual([[], [], ["timeout"], ["timeout"]]);
});
