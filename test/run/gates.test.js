// No gate is silently off, and no report replaces an input.
import fs from "node:fs";
import { expect, test } from "vitest";
import { writeFile, writeNewFile } from "../../src/support/write-file.ts";
import { CLI, FAILS, kinds, outcomes, PASSES, project, SWEEP, start } from "../helpers.js";

test("--min-coverage turns coverage on, and a stored minimum that is off gets a note", async () => {
  const { check } = project({
    "failhere.json": { coverage: false, minCoverage: 100 },
    "tsconfig.json": { include: ["src"] },
    "src/a.ts": "export function f() {\n  return 1;\n}\n",
    "a.testsuite": '/// PASS\nimport "./src/a.js";\n',
  });
  expect((await check("--min-coverage", "100")).status).toBe(1);
  expect(await check()).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("minimum of coverage is not checked"),
  });
});

test("a near miss above the first case, and a block that no way uses, are told", async () => {
  const unused = "/// PASS\n/// VARIANT on\n/// OUTPUT\n1\n/// OUTPUT IF on\n/// STDERR IF node <1\n";
  const { report } = project({ "a.testsuite": `// AGREE OUTPUT\n// AGREE with me\n${PASSES}${unused}` });
  const lenient = await report();
  expect(outcomes(lenient)).toEqual(["passed", "passed"]);
  expect(lenient.stderr.match(/a.testsuite:\d+: (the comment in line \d+|no way .* this \w+)/g)).toEqual([
    "a.testsuite:7: no way of this run uses this OUTPUT",
    "a.testsuite:10: no way of this run uses this STDERR",
    "a.testsuite:3: the comment in line 1",
  ]);
  expect((await report("--strict")).cases.map(kinds)).toEqual([["near-directive"], ["near-directive"]]);
});

test("the shards of --last-failed reach every listed case, one after the other", async () => {
  const cases = ["a", "b", "c"].map((title) => FAILS.replace("fails", title));
  const { report, write } = project({ "a.testsuite": cases.join("") });
  await report();
  write("a.testsuite", cases.map((text, index) => (index === 1 ? text : text.replace('""', "1"))).join(""));
  const shards = [await report("--last-failed", "--shard", "1/2"), await report("--last-failed", "--shard", "2/2")];
  expect(shards.map(outcomes)).toEqual([["passed", "passed"], ["failed"]]);
});

test("merge takes no list, no shards of two baselines, and no report that a failed start has left", async () => {
  const { check, run, write, list } = project({
    "a.testsuite": FAILS + PASSES,
    "none.json": { version: 1, cases: [] },
  });
  await check("--list", "--reporter", "json=list.json");
  expect(await run("merge", "list.json")).toMatchObject({ status: 3, stderr: expect.stringContaining("--list") });
  await check("--baseline", "known.json", "--update", "--shard", "1/2", "--reporter", "json=1.json");
  await check("--baseline", "none.json", "--shard", "2/2", "--reporter", "json=2.json");
  expect(await run("merge", "1.json", "2.json")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("baselines"),
  });
  expect((await check("--shrad", "1/2", "--reporter", "json=1.json")).status).toBe(3);
  write("failhere.json", "{");
  expect((await check("--shard", "2/2", "--reporter", "json=2.json")).status).toBe(3);
  expect(list(".").filter((name) => /^\d/.test(name))).toEqual([]);
});

test("a report replaces no input and no source", async () => {
  const files = {
    "a.testsuite": '/// PASS\nimport "./data.json" with { type: "json" };\n',
    "data.json": "[1]",
    "package.json": "{}",
    "known.json": '{ "version": 1, "cases": [] }',
    "base.json": '{ "compilerOptions": {} }',
    "lib.ts": "export {};",
    "main.c": "int main;",
  };
  const { check, read } = project(files);
  for (const [name, text] of Object.entries(files)) {
    const { status, stderr } = await check("-output", name);
    expect([status, stderr, read(name)]).toEqual([3, expect.stringContaining(`cannot be written to ${name}`), text]);
  }
});

test("a new file never replaces one, and a link stays a link", () => {
  const { at, read, list } = project({ "old.txt": "old" });
  expect(() => writeNewFile(at("old.txt"), "new")).toThrow("exists");
  fs.symlinkSync(at("old.txt"), at("link.txt"));
  writeFile(at("link.txt"), "new");
  expect([read("old.txt"), list(".")]).toEqual(["new", ["link.txt", "old.txt"]]);
});

test.skipIf(process.platform === "win32")(
  "a file that cannot be written whole is not written at all",
  SWEEP,
  async () => {
    const { dir, list } = project({ "a.testsuite": FAILS.repeat(40) });
    const command = ["sh", "-c", 'trap "" XFSZ; ulimit -f 2; exec "$@"', "sh", process.execPath, CLI];
    const args = ["check", "--baseline", "known.json", "--update", "--no-cache", "--reporter", "json=report.json"];
    const { status, stderr } = await start(dir, args, { command }).done;
    expect([status, stderr]).toEqual([3, expect.stringContaining("The baseline known.json cannot be written")]);
    expect(list(".")).toEqual(["a.testsuite", "temp"]);
  },
);
