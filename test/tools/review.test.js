// `review`, the grouping of alike failures, and both `review` and `--watch` in a terminal.
import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { FAILS, outcomes, PASSES, project, start } from "../helpers.js";
import { inTerminal } from "../terminal.js";

const line = (index) => `var _tmp${index % 3} = ${index} ${index === 7 ? ">=" : "+"} 1;`;
const emitting = (code) => `/// PASS\n${code}\n/// EMIT\n${code}\n`;
const SUITE = `/// COMPILER mine\n/// NORUN\n${Array.from({ length: 20 }, (_, index) => emitting(line(index))).join("")}`;
const RENAMED = SUITE.replace(/(?<=EMIT\nvar )_tmp(?!.*>=)/g, "_t");

/** The compiler has renamed its temporaries, and has broken `>=`. */
function changed(files, config) {
  return project({
    "failhere.json": { compilers: { mine: { extension: ".js", module: "./mine.mjs" } }, ...config },
    "mine.mjs": `export function compile({ files: [{ text }] }) {
      if (text.includes("crash")) throw new Error("it has crashed");
      const emitted = text.replaceAll("_tmp", "_t").replace(">=", ">").replace("random", Math.random());
      return { diagnostics: [], outputs: [{ name: "out.js", text: emitted }] };
    }`,
    "a.testsuite": SUITE,
    ...files,
  });
}

test("review lists the changes, the rare one first, and writes only the cases whose changes are all accepted", async () => {
  const { run, read, list } = changed();
  const listing = await run("review", "--reporter", "json");
  const { changes } = JSON.parse(listing.stdout);
  expect(changes).toMatchObject([
    { before: ">=", after: ">", cases: [{ file: "a.testsuite", line: 31 }] },
    { before: "_tmp", after: "_t" },
  ]);
  expect([listing.status, changes[1].cases.length, read("a.testsuite"), list("temp")]).toEqual([1, 20, SUITE, []]);
  const [bug, renaming] = changes.map(({ id }) => id);
  expect([(await run("review", "--accept", renaming, "--accept", "0000")).status, read("a.testsuite")]).toEqual([
    3,
    SUITE,
  ]);
  const accepted = await run("review", "--accept", renaming);
  expect([accepted.status, read("a.testsuite")]).toEqual([1, RENAMED]);
  expect(accepted.stdout).toMatch(new RegExp(`^${bug} .*\\n19 cases updated.\\n1 case left failing`, "s"));
  expect((await run("review", "--accept", renaming, "--accept", bug)).status).toBe(0);
});

test("review counts what cannot be accepted, covers expected files, and leaves a baseline's cases alone", async () => {
  const head = "/// COMPILER mine\n/// NORUN\n";
  const { run, check, read, write } = changed(
    { "a.testsuite": head + emitting("_tmp + 1") },
    { baseline: "known.json" },
  );
  await check("--update");
  const suite = `${head}${emitting("_tmp + 1")}${emitting("crash")}${emitting("random")}/// PASS\n_tmp;\n/// EMIT FROM ./out.txt\n`;
  write("a.testsuite", suite);
  write("out.txt", "_tmp;\n");
  const { changes } = JSON.parse((await run("review", "--reporter", "json")).stdout);
  const { id, cases } = changes.find(({ before }) => before === "_tmp");
  expect(cases).toEqual([{ file: "a.testsuite", line: 15 }]);
  const { status, stdout } = await run("review", "--accept", id);
  expect([status, read("a.testsuite"), read("out.txt")]).toEqual([1, suite, "_t;\n"]);
  expect(stdout).toMatch(/1 failure cannot be accepted:\n {2}a.testsuite:7 .*it has crashed/);
});

test("review names the expected file, and removing a file is not the same change as emptying it", async () => {
  const files = {
    "load.mjs": `export const load = ({ file, text }) => ({ snapshots: { [file + ".txt"]: () => (text ? null : "") } });`,
    "t/a.js": "1",
    "t/b.js": "",
    "t/a.js.txt": "old\n",
    "t/b.js.txt": "old\n",
  };
  const corpora = [{ files: "t/*.js", directives: ["/// COMPILER mine"], loader: "./load.mjs" }];
  const { stdout } = await changed(files, { corpora }).run("review", "t");
  expect(stdout).toMatch(/in 1 case.*t\/a.js.txt \(removed\):.*in 1 case.*t\/b.js.txt:/s);
});

test("a report shows one of those that fail alike, the rare ones first, and a case's ways once", async () => {
  const { check, dir } = changed({
    "b.testsuite": `/// COMPILER mine\n/// VARIANT a\n/// VARIANT b\n${emitting("crash").repeat(5)}`,
  });
  const { stdout } = await start(dir, ["check"], { env: { npm_config_user_agent: "pnpm/9" } }).done;
  expect(stdout.match(/^failed {2}\S.*|^ {2}\d+ more cases .*|… and .*/gm)).toEqual([
    "failed  a.testsuite:31",
    "failed  b.testsuite:4  [a, b]",
    "  4 more cases fail by the same crash",
    "failed  a.testsuite:3",
    "  18 more cases fail by the same change: _tmp  →  _t",
    "… and 8 more",
    "… and 15 more",
  ]);
  expect(stdout).toContain("rerun: pnpm exec failhere check a.testsuite:31\n");
  expect(stdout).toMatch(/to accept what has changed: pnpm exec failhere review(?![\s\S]*bisect)/);
  expect((await check("--verbose", "a.testsuite")).stdout.match(/^failed {2}a/gm)).toHaveLength(20);
});

describe.skipIf(!process.env.REQUIRE_TOOLS && spawnSync("tmux", ["-V"]).error)("in a terminal", () => {
  test("review has keys, and writes nothing before the end, nor after Ctrl-C", async () => {
    const { dir, read } = changed();
    const { until, press } = inTerminal(dir, ["review"]);
    expect(await until("a accept")).toMatch(/Change 1 of 2, in 1 case.*>= {2}→ {2}>.*\+ var _t1 = 7 > 1;/s);
    await press("a", "Change 2 of 2, in 20 cases");
    await press("n", "a.testsuite:7  (case 2 of 20)");
    await press("b", "Change 1 of 2");
    await press("r", "Change 2 of 2");
    await press("a", "1 of 2 changes accepted");
    expect(read("a.testsuite")).toBe(SUITE);
    expect(await press("Enter", "exit")).toMatch(/^19 cases updated.*exit 1$/s);
    expect(read("a.testsuite")).toBe(RENAMED);
  });

  test("review pages through a change that is taller than the screen", async () => {
    const code = Array.from({ length: 90 }, (_, index) => `row${index};`).join("\n");
    const { dir } = changed({ "a.testsuite": `/// COMPILER mine\n/// NORUN\n/// PASS\n${code}\n/// EMIT\n` });
    const { until, press } = inTerminal(dir, ["review"]);
    expect(await until("a accept")).toMatch(/Change 1 of 1.*\+ row29;\n +page 1 of 3/s);
    expect(await press("Space", "page 2 of 3")).toMatch(/\+ row30;.*\+ row59;/s);
  });

  test("Ctrl-C leaves a review with nothing written", async () => {
    const { dir, read } = changed();
    const { until, press } = inTerminal(dir, ["review"]);
    await until("a accept");
    await press("a a", "2 of 2 changes accepted");
    expect([await press("C-c", /exit \d/), read("a.testsuite")]).toEqual([expect.stringMatching(/exit 130$/), SUITE]);
  });

  test("--watch has keys, clears the screen, and follows the baseline", async () => {
    const files = {
      "a.testsuite": `/// COMPILER mine\n/// NORUN\n${emitting("_tmp;")}/// PASS "fine"\n`,
      "known.json": { version: 1, cases: [] },
    };
    const { dir, write, report } = changed(files, { baseline: "known.json" });
    const { until, press } = inTerminal(dir, ["check", "-w"]);
    const ran = (total) =>
      new RegExp(`total: ${total} [\\s\\S]*a run all   f run what failed   t filter by title   r review   q quit$`);
    await until(ran(2));
    expect(await press("f", ran(1))).not.toContain("total: 2");
    await press("a", ran(2));
    await press("t", "Title pattern");
    expect(await press("fine Enter", ran(1))).toContain("failed: 0");
    await press("t", "Title pattern");
    await press("Enter", ran(2));
    await press("r", "Change 1 of 1");
    await press("a", "Enter write");
    await press("Enter", /Changed: a.testsuite[\s\S]*passed: 2[\s\S]*q quit/);
    write("known.json", { version: 1, cases: [{ file: "gone.testsuite", hash: "0".repeat(16) }] });
    await until(/Changed: known.json[\s\S]*q quit/);
    await press("q", "exit 0");
    expect(outcomes(await report())).toEqual(["passed", "passed"]);
  });

  test("progress names a slow case, and a frame fits the width, with its caret under its code", async () => {
    const long = `/// PASS\nconst list = [${"1, ".repeat(60)}Math.abs("wrong"), ${"2, ".repeat(60)}];\n`;
    const slow =
      '/// PASS "waits"\nconst fs = await import("node:fs" as string);\nwhile (!fs.existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 50));\n';
    const { dir, write } = project({ "a.testsuite": `/// FAIL\nunknown;\n${PASSES}${long}${FAILS}${slow}` });
    const { until } = inTerminal(dir, ["check", "--timeout", "100"], { rows: 60 });
    await until(/4\/5 {2}\d+ s {2}2 failed {2}slow: a.testsuite:9 waits$/);
    write("go", "");
    const lines = (await until("exit 1")).split("\n");
    const code = lines.findIndex((text) => text.includes('"wrong"'));
    expect(lines[code + 1].indexOf("^^^^^^^")).toBe(lines[code].indexOf('"wrong"'));
    expect(lines[code]).toMatch(/^ {2}6 \| ….*…$/);
    expect(lines.slice(code + 1, code + 4).every((text) => text.startsWith("    |"))).toBe(true);
    expect(lines.filter((text) => text.includes("━") || /.failhere: note/.test(text))).toEqual([]);
  });
});
