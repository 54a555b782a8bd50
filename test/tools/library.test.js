import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import * as api from "../../dist/index.js";
import { EVERY_OUTCOME, FAILS, NATIVE, outcomes, PASSES, project, ROOT, SWEEP, start } from "../helpers.js";

const { check, parseSuite, UsageError } = api;

test("the library exports little", () => {
  expect(Object.keys(api).sort()).toEqual(["UsageError", "bisect", "check", "fuzz", "mutate", "parseSuite", "reduce"]);
});

test("parseSuite describes cases without a compiler", () => {
  expect(parseSuite('/// FAIL bug #1\n/// COMMENT a title\n/* /// FAIL HERE TS1 "m" */ x;\n')).toEqual({
    errors: [],
    cases: [
      {
        ...{
          line: 1,
          title: "a title",
          expect: "fail",
          bug: "#1",
          source: expect.stringMatching(/^\/\/\/ FAIL.*x;$/s),
        },
        markers: [{ severity: "error", code: "TS1", message: "m", line: 3, column: 29 }],
      },
    ],
  });
});

test("check takes texts, which import from where they are said to be, and sends events in order", async () => {
  const { dir } = project({ "sub/n.ts": "export const n = 1;" });
  const events = [];
  const texts = {
    "sub/a.testsuite": `/// COMMENT hello\n/// PASS\nimport { n } from "./n.js";\nassert(n === 1);\n${FAILS}`,
    "b.testsuite": "/// PSAS",
  };
  const report = await check({ cwd: dir, texts, reporters: [(event) => events.push(event)] });
  expect([outcomes(report), report.exitCode]).toEqual([["passed", "failed"], 3]);
  expect(events.map(({ type }) => type).filter((type) => type !== "progress")).toEqual([
    "start",
    "suite-error",
    "comment",
    "case",
    "case",
    "end",
  ]);
  expect(events.at(-1).report).toBe(report);
  await expect(check({ cwd: dir, paths: ["gone"] })).rejects.toBeInstanceOf(UsageError);
});

test("two runs at once need two temp folders, and then do not disturb each other", SWEEP, async () => {
  const { dir, list } = project({ "a.testsuite": EVERY_OUTCOME, "b.testsuite": FAILS });
  const reports = await Promise.all(
    ["a", "b"].map((name) => check({ cwd: dir, paths: [`${name}.testsuite`], temp: name })),
  );
  expect(reports.map(({ summary }) => summary.total)).toEqual([6, 1]);
  expect([list("a/testsuite-fail-folder"), list("b/testsuite-fail-folder")]).toEqual([["1", "2"], ["1"]]);

  let second;
  const reporter = ({ type }) => {
    if (type === "start") second = check({ cwd: dir }).catch((error) => error);
  };
  await check({
    cwd: dir,
    texts: { "slow.testsuite": "/// PASS\nawait new Promise((r) => setTimeout(r, 5000));" },
    reporters: [reporter],
  });
  expect((await second).message).toContain("Another run");
});

test("an abort rejects with its reason, after an end event with what had finished", async () => {
  const controller = new AbortController();
  let last;
  const reporter = (event) => {
    last = event;
    if (event.type === "case") controller.abort(new Error("enough"));
  };
  const texts = { "a.testsuite": `${PASSES}/// PASS\nfor (;;);` };
  await expect(
    check({ cwd: project().dir, texts, timeout: 600, signal: controller.signal, reporters: [reporter] }),
  ).rejects.toThrow("enough");
  expect(last.report).toMatchObject({ stopped: "interrupted", exitCode: 3, cases: [{ outcome: "passed" }] });
});

test("the library writes nothing to the console and lets the process end by itself", async () => {
  const { dir } = project(
    { "a.testsuite": Buffer.from(`// caf\xe9\n${EVERY_OUTCOME}/// PASS\nconsole.error(1); throw 1;`, "latin1") },
    { packages: [["failhere", ".."]] },
  );
  const script = 'const { exitCode } = await (await import("failhere")).check(); console.log("after", exitCode);';
  const result = await start(dir, ["--input-type=module", "-e", script], { command: [process.execPath] }).done;
  expect(result).toEqual({ status: 0, stdout: "after 1\n", stderr: "" });
});

test("the vitest example in docs/reference/library.md works", SWEEP, async () => {
  const [, example] = /```js\n(\/\/ suites\.test\.js.*?)```/s.exec(
    fs.readFileSync(path.join(ROOT, "docs/reference/library.md"), "utf8"),
  );
  const { dir } = project(
    { "suites.test.mjs": example, "suites/a.testsuite": EVERY_OUTCOME },
    { packages: [["failhere", ".."], "vitest"] },
  );
  const command = [process.execPath, path.join(ROOT, "node_modules/vitest/vitest.mjs")];
  const { stdout } = await start(dir, ["run", "--reporter=json"], { command }).done;
  const statuses = JSON.parse(stdout).testResults[0].assertionResults.map(({ status }) => status);
  expect(statuses).toEqual(["passed", "passed", "failed", "failed", "skipped", "passed", "skipped"]);
});

test("the declarations compile in a project that has no types for Node", async () => {
  const { dir, link } = project({
    "package.json": { type: "module" },
    "use.ts": 'export * from "failhere";',
  });
  link("node_modules/failhere", ROOT);
  const tsc = [process.execPath, path.join(NATIVE, "bin/tsc")];
  const result = await start(dir, ["use.ts", "--noEmit", "--strict", "--module", "nodenext"], { command: tsc }).done;
  expect(result).toMatchObject({ status: 0, stdout: "" });
});
