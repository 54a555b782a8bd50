import { expect, test } from "vitest";
import { check } from "../../dist/index.js";
import { readBaseline, writeBaseline } from "../../src/tools/baseline/baseline-file.ts";
import { outcomes, project } from "../helpers.js";

const failing = (name) => `/// PASS "${name}"\n/// NORUN\n${name};\n\n`;
const BASELINE = ["--baseline", "known.json"];
const titles = (text) =>
  JSON.parse(text)
    .cases.map(({ title }) => title)
    .sort();

test("a baseline knows a case by its text, and takes no new failure unasked", async () => {
  const misplaced = '/// FAIL "marker"\nconst a: number = /* /// FAIL HERE */ "";\n';
  const { report, write, read } = project({
    "a.testsuite": failing("one") + failing("two") + failing("three"),
    "b.testsuite": misplaced,
  });
  const first = await report(...BASELINE, "--update");
  expect([first.status, new Set(outcomes(first)), read("b.testsuite")]).toEqual([0, new Set(["known-bug"]), misplaced]);

  write(
    "a.testsuite",
    `/// GLOBAL\nconst three = 3;\n${failing("three")}${failing("two")}${failing("two")}${failing("one")}1;\n`,
  );
  const moved = await report("a.testsuite", ...BASELINE);
  expect([moved.status, ...outcomes(moved)]).toEqual([1, "fixed", "known-bug", "failed", "failed"]);
  expect((await report("a.testsuite", ...BASELINE, "--update")).status).toBe(1);
  expect(titles(read("known.json"))).toEqual(["marker", "two"]);
  expect((await report("a.testsuite", "--filter", "one", ...BASELINE, "--update", "--force")).status).toBe(0);
  expect(titles(read("known.json"))).toEqual(["marker", "one", "two"]);
});

test("a case that fails in one variant is not excused in the other", { tags: ["sweep"] }, async () => {
  const suite = (shared) =>
    `/// VARIANT loose --strict false\n/// VARIANT tight\n/// GLOBAL\n${shared}\n/// PASS\nconst a: string = null;\nb;\n`;
  const { report, write } = project({ "a.testsuite": suite("const b = 1;") });
  expect(outcomes(await report(...BASELINE, "--update"))).toEqual(["passed", "known-bug"]);
  write("a.testsuite", suite("const c = 1;"));
  // The listed variant has a second error now, which is not the symptom that was recorded.
  const { cases } = await report(...BASELINE);
  expect(cases.map(({ outcome, problems }) => [outcome, problems.some(({ kind }) => kind === "changed-bug")])).toEqual([
    ["failed", false],
    ["failed", true],
  ]);
});

test.each([
  ["{", "not valid JSON"],
  ['{ "version": 2, "cases": [] }', "needs a later failhere"],
  ['{ "version": 1, "cases": [{ "file": "a" }] }', "Entry 1 of the baseline is damaged"],
])("a damaged baseline is an error, and is left as it is: %s", async (text, message) => {
  const { check, read } = project({ "a.testsuite": failing("one"), "known.json": text });
  const { status, stderr } = await check(...BASELINE, "--update", "--force");
  expect([status, stderr, read("known.json")]).toEqual([3, expect.stringContaining(message), text]);
});

const ENTRY = { file: "a", hash: "0123456789abcdef" };

test.each([
  { file: 1 },
  { hash: "short" },
  { hash: 1 },
  { copy: 1.5 },
  { title: 1 },
  { ways: "loose" },
  { ways: ["loose", 1] },
  { symptoms: {} },
  { symptoms: [{ kind: "exit" }, {}] },
  { symptoms: [{ kind: "exit", code: 1 }] },
  { symptoms: [{ kind: "exit", pattern: "" }] },
  { way: [] },
])("an entry with %j is damaged", (fields) => {
  const { at } = project({ "known.json": { version: 1, cases: [ENTRY, { ...ENTRY, ...fields }] } });
  expect(() => readBaseline(at("known.json"))).toThrow("Entry 2 of the baseline is damaged");
});

test.each([{ version: 0, cases: [] }, { version: "2", cases: [] }, { version: 1 }])("%j is no baseline", (value) => {
  expect(() => readBaseline(project({ "known.json": value }).at("known.json"))).toThrow("This is no baseline");
});

test("a baseline that has changed during the run is not overwritten", () => {
  const { at, read } = project({ "known.json": "theirs" });
  expect(() => writeBaseline(at("known.json"), [], Buffer.from("ours"))).toThrow("changed during the run");
  expect(read("known.json")).toBe("theirs");
});

/** A shell is the quickest compiler. A case's way is its `$WAY`, and it ends with the status in the file of that name. */
function inShell(files) {
  const shell = (WAY) => ({ extension: ".sh", compile: ["sh", "-n", "$file"], run: ["sh", "$file", WAY, dir] });
  const { dir, write, read, link, at } = project(files);
  const compilers = { one: shell("one"), two: shell("two") };
  return {
    write,
    read,
    linkBaseline: (name) => link("known.json", at(name)),
    entries: () =>
      JSON.parse(read("known.json")).cases.map(({ title, ways, symptoms }) => [
        title,
        ways,
        symptoms?.map(({ text }) => text),
      ]),
    async run(options) {
      const notes = [];
      const reporters = [({ type, text }) => type === "note" && notes.push(text)];
      const report = await check({ cwd: dir, compilers, baseline: "known.json", reporters, ...options });
      return {
        outcomes: outcomes(report).join(" "),
        notes: notes.join("\n"),
        status: report.exitCode,
        cases: report.cases,
        shard: report.shard,
      };
    },
  };
}

const byWay = (compilers) => `/// COMPILER ${compilers}\n/// PASS "a"\nexit $(cat "$2/$1")\n`;
const UPDATE = { update: true };

test("an update keeps what it has not seen: another way, a run, or a suite that has an error", async () => {
  const { run, write, entries } = inShell({ "a.testsuite": byWay("one, two"), one: "0", two: "4" });
  await expect(run()).rejects.toThrow("there is no such file");
  expect(await run(UPDATE)).toMatchObject({
    outcomes: "passed known-bug",
    notes: "known.json: 1 added, 0 dropped, 1 listed.",
  });
  const recorded = [["a", ["two"], ["status 4"]]];
  expect(entries()).toEqual(recorded);
  for (const [suite, options] of [
    [byWay("one"), {}],
    [byWay("one, two"), { noRun: true }],
    [`/// OUTPT\n${byWay("one, two").replace("exit", "exit  ")}`, {}],
  ]) {
    write("a.testsuite", suite);
    await run({ ...UPDATE, ...options });
    expect(entries(), suite).toEqual(recorded);
  }
  write("a.testsuite", byWay("one"));
  write("one", "5");
  expect(await run(UPDATE)).toMatchObject({ status: 1, notes: expect.stringMatching(/0 added.*not added: 1\./) });
  await run({ ...UPDATE, force: true });
  expect(entries()).toEqual([["a", ["one", "two"], ["status 4", "status 5"]]]);

  write("a.testsuite", byWay("one, two"));
  write("one", "6");
  expect((await run(UPDATE)).notes).toMatch(
    /listed. Changed symptoms that were not accepted: 1\. --force accepts them.$/,
  );
  expect((await run({ ...UPDATE, force: true })).notes).toMatch(/listed. Changed symptoms that were accepted: 1\.$/);
  expect(entries()).toEqual([["a", ["one", "two"], ["status 6", "status 4"]]]);
  for (const way of ["one", "two"]) write(way, "0");
  expect(await run(UPDATE)).toMatchObject({
    outcomes: "passed passed",
    notes: "known.json: 0 added, 1 dropped, 0 listed.",
  });
});

test("a case that is flaky, skipped or a bug by its own word is not listed", async () => {
  const flaky = '/// PASS "flaky"\n[ -e "$2/seen" ] && exit 0; : > "$2/seen"; exit 1\n';
  const others = '/// PASS "skipped" skip\nexit 1\n/// PASS "own" bug\nexit 1\n/// PASS "listed"\nexit 1\n';
  const { run, entries } = inShell({ "a.testsuite": `/// COMPILER one\n${flaky}${others}` });
  expect(await run({ ...UPDATE, repeat: 2 })).toMatchObject({
    outcomes: "failed skipped known-bug known-bug",
    notes: "known.json: 1 added, 0 dropped, 1 listed. Flaky cases, which are left as they were: 1.",
  });
  expect(entries()).toEqual([["listed", undefined, ["status 1"]]]);
});

test.each([
  [1, /^known.json: 1 entry is for .* \(gone0 "a"\)/],
  [3, /3 entries are for .* \(gone0 "a", gone1, gone2\)/],
  [4, /4 entries are for .* gone2, …\)/],
])("%d stale entries get one note", async (count, note) => {
  const cases = Array.from({ length: count }, (_, n) => ({
    ...ENTRY,
    file: `gone${n}`,
    title: n === 0 ? "a" : undefined,
  }));
  const { run } = inShell({ "a.testsuite": byWay("one"), one: "0", "known.json": { version: 1, cases } });
  expect((await run()).notes).toMatch(note);
});

test("a way in which a case says bug keeps its own reference, and adds no symptom", async () => {
  const suite = byWay("one, two").replace('"a"', '"a" bug 7 IF two');
  const { run, entries } = inShell({ "a.testsuite": suite, one: "4", two: "5" });
  const { cases } = await run(UPDATE);
  expect(cases.map(({ bug }) => bug)).toEqual(["in the baseline known.json", "7"]);
  expect(entries()).toEqual([["a", undefined, ["status 4"]]]);
});

test("under --no-run, a case that does not compile has shown all its symptoms", async () => {
  const { run, read, write } = inShell({ "a.testsuite": '/// COMPILER one\n/// PASS "a"\n(\n' });
  await run(UPDATE);
  const recorded = read("known.json");
  write("known.json", recorded.replace(/"symptoms":\[.*\]/, '"symptoms":[{"kind":"timeout"}]'));
  await run({ ...UPDATE, force: true, noRun: true });
  expect(read("known.json")).toBe(recorded);
});

test("a page whose blocks were passed over keeps its entries", async () => {
  const known = { version: 1, cases: ["a.md", "a.testsuite"].map((file) => ({ ...ENTRY, file, title: file })) };
  const { run, entries } = inShell({
    "a.md": "```js\nf();\n```\n",
    "a.testsuite": byWay("one"),
    one: "0",
    "known.json": known,
  });
  await run({ ...UPDATE, paths: ["a.md", "a.testsuite"] });
  expect(entries().map(([title]) => title)).toEqual(["a.md"]);
});

test("a baseline behind a link names its files from where it really lies", async () => {
  const empty = { version: 1, cases: [] };
  const { run, read, linkBaseline } = inShell({ "a.testsuite": byWay("one"), one: "4", "ci/real.json": empty });
  linkBaseline("ci/real.json");
  await run({ ...UPDATE, force: true });
  expect(JSON.parse(read("ci/real.json")).cases).toMatchObject([{ file: "../a.testsuite" }]);
});

test("a damaged entry is shown at its hash, or else at the list", () => {
  const lineOf = (entry) => {
    const { at } = project({ "known.json": `{ "version": 1,\n"cases": [\n${JSON.stringify(entry)}] }` });
    try {
      readBaseline(at("known.json"));
    } catch ({ position }) {
      return position.line;
    }
  };
  expect([lineOf({ ...ENTRY, copy: "2" }), lineOf({ file: "a" })]).toEqual([3, 2]);
});

test("entries are written in the order of their files, and a baseline that has not changed is left as it is", async () => {
  const { run, read, write } = inShell({ "b.testsuite": byWay("one"), one: "4" });
  await run(UPDATE);
  write("a.testsuite", byWay("one") + byWay("one").replace(/.*\n/, "").replace("exit", "  exit"));
  await run({ ...UPDATE, force: true });
  const stored = JSON.parse(read("known.json"));
  expect(stored.cases.map(({ file, copy }) => [file, copy])).toEqual([
    ["a.testsuite", undefined],
    ["a.testsuite", 2],
    ["b.testsuite", undefined],
  ]);
  write("known.json", stored);
  expect(await run(UPDATE)).toMatchObject({ status: 0, notes: "known.json: 0 added, 0 dropped, 3 listed." });
  expect(read("known.json")).toBe(JSON.stringify(stored));
});

test("blank lines do not make another case, and an entry without a title or symptoms gets none or today's", async () => {
  const { run, read, write } = inShell({ "a.testsuite": "/// COMPILER one\n/// PASS\n:\nexit 4\n" });
  await run(UPDATE);
  const stored = JSON.parse(read("known.json"));
  expect(Object.keys(stored.cases[0])).toEqual(["file", "hash", "symptoms"]);
  write("a.testsuite", "/// COMPILER one\n/// PASS\n:\n\nexit 4\n");
  write("known.json", { ...stored, cases: [{ ...stored.cases[0], symptoms: undefined }] });
  await run({ ...UPDATE, noRun: true });
  expect(JSON.parse(read("known.json")).cases[0].symptoms).toBeUndefined();
  expect((await run()).outcomes).toBe("known-bug");
  await run(UPDATE);
  expect(JSON.parse(read("known.json"))).toEqual(stored);
});

test("a symptom of a way that the run does not reach is not missed, but one of a way that it reaches is", async () => {
  const { run, write, read } = inShell({ "a.testsuite": byWay("one, two"), one: "0", two: "4" });
  await run(UPDATE);
  write("known.json", read("known.json").replace('"symptoms":[', '"symptoms":[{"kind":"timeout"},'));
  expect((await run()).outcomes).toBe("passed failed");
  expect((await run(UPDATE)).notes).toContain("Changed symptoms that were not accepted: 1");
  write("known.json", read("known.json").replace('["two"]', '["three","two"]'));
  expect((await run()).outcomes).toBe("passed known-bug");
});

test("a case is left as it is if one of its ways is flaky", async () => {
  const flaky = '/// COMPILER one, two\n/// PASS\n[ $1 = two ] && [ -e "$2/two" ] && exit 0; : > "$2/$1"; exit 1\n';
  const { run, entries } = inShell({ "a.testsuite": flaky });
  expect([(await run({ ...UPDATE, repeat: 2 })).notes, entries()]).toEqual([expect.stringContaining("Flaky"), []]);
});

test("shards agree only if their baselines do, and an update counts with what it has written", async () => {
  const { run, write } = inShell({ "a.testsuite": byWay("one"), one: "4", "known.json": { version: 1, cases: [] } });
  const fingerprint = async (options) => (await run({ shard: "1/1", ...options })).shard.fingerprint;
  const [empty, updated, after] = [
    await fingerprint(),
    await fingerprint({ ...UPDATE, force: true }),
    await fingerprint(),
  ];
  write("a.testsuite", `${byWay("one")}\n`);
  expect(new Set([empty, updated, await fingerprint()]).size).toBe(3);
  expect(after).toBe(updated);
});

test("a corpus that comes in parts gets one note, which counts them all", async () => {
  const tests = Object.fromEntries(Array.from({ length: 33 }, (_, n) => [`tests/${n}.sh`, "("]));
  const { run } = inShell({ ...tests, "known.json": { version: 1, cases: [{ ...ENTRY, file: "gone" }] } });
  const corpora = [{ files: "tests/*.sh", directives: ["/// COMPILER one"] }];
  expect((await run({ corpora, list: true })).notes).toMatch(/^known.json: 1 entry is for [^\n]*$/);
  expect((await run({ corpora, ...UPDATE, force: true })).notes).toBe("known.json: 33 added, 1 dropped, 33 listed.");
});
