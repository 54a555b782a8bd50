// Each guide is followed as a reader would: its blocks become files, and its commands must give what it shows.

import { expect, test } from "vitest";
import { blocks, hasTool, outcomes, project, SWEEP } from "../helpers.js";

/** The blocks of a guide, by their language. */
const guide = (name) =>
  Object.fromEntries(
    ["ts", "js", "json", "testsuite", "text", "sh"].map((language) => [
      language,
      blocks(`docs/guides/${name}.md`, language),
    ]),
  );
const argumentsOf = (command) => command.trim().split(" ").slice(2);

test("the tutorial", SWEEP, async () => {
  const {
    ts: [module, first, misplaced, bug],
    text: [red, moved],
    json: [config],
  } = guide("tutorial");
  const { run, check, write, read } = project({ "failhere.json": config, "src/money.ts": module });
  const suite = "suites/money.testsuite";
  await run("init");
  write(suite, `${first}\n${misplaced}`);
  expect((await check()).stdout).toContain(red);
  await check("--update");
  expect(read(suite)).toContain(moved);
  write(suite, read(suite) + bug);
  expect(await check()).toMatchObject({ status: 0, stdout: expect.stringContaining("known bugs: 1") });
  write("src/money.ts", module.replace("cents / 100", "(cents / 100).toFixed(2)"));
  expect((await check()).stdout).toContain("fixed: 1");
});

test("a transformer", SWEEP, async () => {
  const { ts, testsuite } = guide("transformer");
  const files = {
    "src/nameof.ts": ts[0],
    "suites/nameof.testsuite": testsuite[0],
    "suites/unchanged.testsuite": testsuite[1],
  };
  const report = await project(files, { packages: ["@typescript/typescript6"] }).report("--strict", "--timeout", "60");
  expect(outcomes(report)).toEqual(Array(5).fill("passed"));
});

test("a compiler that is a module", async () => {
  const { js, json, testsuite, text } = guide("own-compiler");
  const { stdout } = await project({
    "say.mjs": js[0],
    "failhere.json": json[0],
    "say.testsuite": testsuite[0],
  }).check();
  expect(stdout).toContain(text[0]);
  expect(stdout).toContain("passed: 1");
});

test.runIf(hasTool("gcc"))("a compiler that is a command", SWEEP, async () => {
  const { json, testsuite } = guide("own-compiler");
  expect(outcomes(await project({ "failhere.json": json[1], "c.testsuite": testsuite[1] }).report())).toEqual([
    "passed",
    "passed",
  ]);
});

test("the tests that you already have", SWEEP, async () => {
  const { js, json, text } = guide("existing-tests");
  const config = JSON.parse(json[0]);
  config.corpora.push(JSON.parse(json[1]));
  const { report, read, write } = project({
    "failhere.json": config,
    "say.mjs": guide("own-compiler").js[0],
    "loader.mjs": js[0],
    "tests/hello.say": "say hello\n",
    "errors/shout.say": text[0],
  });
  expect(outcomes(await report("--update"))).toEqual(["passed", "passed"]);
  expect(read("tests/hello.out")).toBe("hello\n");
  write("errors/shout.say", `whisper hello\n${text[0]}`);
  expect(outcomes(await report("errors"))).toEqual(["misplaced"]);
});

test("known bugs", SWEEP, async () => {
  const { ts, text } = guide("review-and-known-bugs");
  const { report, read } = project({ "a.testsuite": ts[0] });
  expect(outcomes(await report("--pin"))).toEqual(["known-bug"]);
  expect(read("a.testsuite")).toContain(text[1]);
});

test("fuzzing", SWEEP, async () => {
  const {
    js: [module],
    json,
    testsuite: [suite, find],
    sh,
  } = guide("fuzzing");
  const { run, check, read } = project({
    "minify.mjs": module,
    "plain.mjs": module.replace(/\.replace.*\)/, ""),
    "failhere.json": json[0],
    "minify.testsuite": suite,
  });
  expect((await check()).status).toBe(0);
  await run(...argumentsOf(sh[0]), "--max-time", "280");
  expect(read("finds.testsuite")).toContain(find);
});

test("lint rules", SWEEP, async () => {
  const { json, testsuite } = guide("lint-rules");
  const { report, read } = project(
    { "failhere.json": json[0], "a.testsuite": testsuite.join("\n") },
    { packages: ["eslint"] },
  );
  expect(outcomes(await report("--strict", "--pin", "--timeout", "60"))).toEqual(Array(4).fill("passed"));
  expect(read("a.testsuite")).toContain("for (let i = 0;");
});

test("a typed library", SWEEP, async () => {
  const { ts, testsuite, sh } = guide("typed-library");
  const { run, report } = project({
    "package.json": { name: "demo", type: "module", exports: "./src/index.ts" },
    "src/index.ts": ts[0],
    "suites/first.testsuite": testsuite[0],
  });
  expect((await run(...argumentsOf(sh[1]))).stdout).toContain("property fallback loses readonly");
  const { cases, status } = await report("--strict");
  expect([status, cases.length > 3]).toEqual([0, true]);
});
