import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { kinds, NATIVE, onEach, outcomes, PASSES, project, ROOT, runIn, SWEEP, TS54, TS60 } from "../helpers.js";

import { startRegistry } from "../tools/registry.js";

const EXECUTABLE = path.join(ROOT, `node_modules/@typescript/typescript-${process.platform}-${process.arch}/lib/tsc`);
const unix = test.skipIf(process.platform === "win32");

test("the default is the project's own compiler, told by its version and not by its name", async () => {
  const own = project(
    { "a.testsuite": PASSES },
    {
      packages: [
        ["typescript", "typescript-5.9"],
        ["new", "typescript"],
      ],
    },
  );
  expect((await own.report()).cases).toMatchObject([{ outcome: "passed", compiler: expect.stringMatching(/^5\.9\./) }]);
  expect((await own.report("--typescript", "new")).compilers).toEqual([expect.stringMatching(/^7\.1\./)]);
});

test("7.0 is replaced as a default, with a note, and refused by name", async () => {
  const { report, check } = project({
    "a.testsuite": PASSES,
    "node_modules/typescript/package.json": { version: "7.0.2" },
  });
  expect(await report()).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/7\.0\.2 has no stable API.*bundled/),
  });
  for (const name of ["typescript", "7.0", "7.0.2"]) {
    expect(await check("--typescript", name)).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("no stable API"),
    });
  }
});

test.each([
  ["5.3.3", "older than 5.4"],
  ["no-such-compiler", "no installed package, no path and no version"],
  ["./a.testsuite", "not a TypeScript compiler"],
  ["./empty", "not a TypeScript package"],
  ["./broken", "does not work"],
])("--typescript %s is refused", async (spec, message) => {
  const files = {
    "a.testsuite": PASSES,
    "empty/x": "",
    "broken/package.json": { version: "5.9.0" },
    "broken/index.js": "throw 1",
  };
  expect(await project(files).check("--typescript", spec)).toMatchObject({
    status: 3,
    stderr: expect.stringContaining(message),
  });
});

unix("an executable is a compiler, and namesakes in a matrix are told apart", async () => {
  const { compilers, cases } = await project({ "a.testsuite": PASSES }).report(...onEach([EXECUTABLE, NATIVE]));
  expect(cases.map(({ outcome }) => outcome)).toEqual(["passed", "passed"]);
  expect(compilers).toEqual([expect.stringContaining(`(${EXECUTABLE})`), expect.stringContaining(`(${NATIVE})`)]);
});

unix("a native package of another build is driven by its own client", async () => {
  const { report, at, write, read } = project(
    { "a.testsuite": "/// GLOBAL\nconst g = 1;\n/// PASS\nassert(g);" },
    {
      packages: [path.dirname(path.dirname(path.relative(path.join(ROOT, "node_modules"), EXECUTABLE)))],
      spawns: true,
    },
  );
  fs.cpSync(NATIVE, at("node_modules/typescript"), { recursive: true });
  write("node_modules/typescript/package.json", {
    ...JSON.parse(read("node_modules/typescript/package.json")),
    version: "7.2.0-dev.1",
  });
  fs.appendFileSync(at("node_modules/typescript/dist/api/async/api.js"), '\nconsole.error("own client");');
  expect(await report()).toMatchObject({
    stderr: "own client\n",
    cases: [{ outcome: "passed", compiler: "7.2.0-dev.1" }],
  });
  write("a.testsuite", "/// PASS\n/// REQUIRES typescript >=7.2.0\n/// PASS\n/// REQUIRES typescript <7.2");
  expect(outcomes(await report())).toEqual(["passed", "skipped"]);
});

unix("a range is installed once, by the user's npm, with scripts off", async () => {
  const npm = `#!/bin/sh\necho "$@" $(cat package.json) >> "$LOG"\nmkdir node_modules && ln -s "${TS54}" node_modules/typescript\n`;
  const { dir, at, read } = project({ "a.testsuite": PASSES, "bin/npm": npm });
  fs.chmodSync(at("bin/npm"), 0o755);
  const env = { PATH: `${at("bin")}:${process.env.PATH}`, FAILHERE_CACHE: at("cache"), LOG: at("log") };
  for (const _time of ["first", "second"]) {
    expect((await runIn(dir, ["check", "--typescript", ">=5.4 <5.5"], { env })).stdout).toMatch(
      /TypeScript 5\.4\..*passed: 1/s,
    );
  }
  expect(read("log")).toMatch(/^install --ignore-scripts .*"typescript":">=5\.4 <5\.5"[^\n]*\n$/);
});

test("an install ignores the project's workspaces, and mends an entry that has lost its packages", SWEEP, async () => {
  const { url, downloads } = await startRegistry({
    "5.4.5": {
      "package.json": JSON.stringify({ name: "typescript", version: "5.4.5", main: "lib/typescript.js" }),
      "lib/typescript.js": `module.exports = require(${JSON.stringify(TS54)});`,
    },
  });
  const { dir, at } = project({
    "a.testsuite": PASSES,
    "package.json": { workspaces: ["a"] },
    ".npmrc": `workspaces=true\nregistry=${url}\n`,
  });
  const env = { FAILHERE_CACHE: at("cache"), npm_config_registry: url, npm_config_cache: at("npm") };
  for (const _time of ["new", "damaged"]) {
    const { stdout, stderr } = await runIn(dir, ["check", "--typescript", "5.4.5"], { env });
    expect(stdout, stderr).toContain("passed: 1");
    fs.rmSync(at("cache/typescript-5.4.5/node_modules"), { recursive: true });
  }
  expect(downloads).toContain("5.4.5");
});

test("a matrix names the compiler of each result and shows where they disagree", SWEEP, async () => {
  const { check, report } = project({
    "a.testsuite": `${PASSES}/// PASS "inferred guard"\nconst s: string[] = [1, "a"].filter((x) => typeof x === "string");`,
  });
  const flags = onEach([TS54, TS60, NATIVE]);
  expect(
    (await report(...flags)).cases.map(({ line, compiler, outcome }) => `${line} ${compiler.slice(0, 3)} ${outcome}`),
  ).toEqual([...["1 5.4 passed", "1 6.0 passed", "1 7.1 passed", "3 5.4 failed", "3 6.0 passed", "3 7.1 passed"]]);
  const { stdout } = await check(...flags);
  expect(stdout).toMatch(
    /disagree on 1 case:\n\n +5\.4\S+ +6\.0\S+ +7\.1\S+\n +failed +passed +passed +a\.testsuite:3/,
  );
  expect(stdout).toContain(`rerun: failhere check a.testsuite:3 --typescript ${TS54}`);
});

for (const [how, crash, options] of [
  ["throws", 'throw new Error("Debug Failure")', {}],
  ["dies", 'process.kill(process.pid, "SIGKILL")', SWEEP],
])
  test(`a compiler that ${how} on one case fails that case alone`, options, async () => {
    const { report } = project({
      "mine/package.json": { version: "6.0.0" },
      "mine/index.js": `const ts = require(${JSON.stringify(TS60)});
      module.exports = { ...ts, createSourceFile(name, text, ...rest) { if (text.includes("POISON")) ${crash}; return ts.createSourceFile(name, text, ...rest); } };`,
      "a.testsuite": `/// OPTIONS --lib es5\n${PASSES}/// FAIL\nPOISON;\n/// FAIL\nnope;\n/// FAIL\nimport "POISON";\n${PASSES}`,
    });
    const { cases } = await report("--typescript", "./mine");
    expect(cases.map(kinds)).toEqual([[], ["compiler-crash"], [], ["compiler-crash"], []]);
  });
