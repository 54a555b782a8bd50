// Failures that do not repeat, in the real compiler and runtime.
import { expect, test } from "vitest";
import { kinds, outcomes, project, SWEEP } from "../helpers.js";

const TOSS = "Math.random() < 0.5";
const FORMS = {
  throws: `assert(${TOSS});`,
  "prints and throws": `console.log(1); assert(${TOSS});`,
  rejects: `if (${TOSS}) Promise.reject(new Error("lost"));`,
  "throws from a timer": `setTimeout(() => assert(${TOSS}));`,
  "never settles": `if (${TOSS}) await new Promise(() => {});`,
  "prints another text": `console.log(${TOSS});\n/// OUTPUT\ntrue`,
  disagrees: `/// VARIANT a\n/// VARIANT b\n/// AGREE OUTPUT\nconsole.log(${TOSS});`,
};

// The chance that a right runner fails one of these is below one in a billion.
test.each(Object.entries(FORMS))("a case that %s by chance is reported at that rate", SWEEP, async (_, body) => {
  const { report } = project({ "a.testsuite": `/// PASS\n${body}\n`.repeat(200) });
  for (const args of body === FORMS.throws ? [[], ["--isolate"]] : [[]]) {
    const failed = (await report(...args)).cases.filter(({ outcome }) => outcome === "failed");
    expect(Math.abs(failed.length - 100)).toBeLessThan(44);
    expect(failed.some((result) => kinds(result).includes("flaky"))).toBe(args.length === 0);
  }
});

test("a failure in a context is not erased by the process that shows its details", async () => {
  // A computed key gets round the rule that sends a case which reads `stack` to a process.
  const inContext = 'Reflect.get(new Error(), "sta" + "ck").includes("context-host")';
  const bodies = [
    `assert(!${inContext});`,
    `console.log(1); assert(!${inContext});`,
    `if (${inContext}) Promise.reject(new Error("lost"));`,
    `const isFast = ${inContext}; setTimeout(() => assert(!isFast));`,
    `if (${inContext}) await new Promise(() => {});`,
  ];
  const { report } = project({ "a.testsuite": bodies.map((body) => `/// PASS\n${body}\n`).join("") });
  const { cases, stderr } = await report("--profile");
  const retried = expect.stringContaining("failed alike in all 6 tries in a shared program and a context");
  expect(cases).toMatchObject(bodies.map(() => ({ outcome: "passed", retried })));
  expect(stderr).toContain("Tried again, and passed: 5 of 5 cases");
});

const withModule = (expression, suite) => ({
  "failhere.json": { compilers: { mine: { extension: ".js", module: "./mine.mjs" } } },
  "mine.mjs": `import fs from "node:fs";
    let count = 0;
    const calls = () => (fs.appendFileSync("calls", "x"), fs.statSync("calls").size);
    export const compile = () => ({ diagnostics: [], outputs: [{ name: "out.txt", text: String(${expression}) }] });`,
  "a.testsuite": `/// COMPILER mine\n${suite}`,
});
const EMITS_ZERO = "/// PASS\n/// EMIT\n0\n";

test("a module that keeps state fails the case, says so, and is not updated", async () => {
  const files = withModule("count++", EMITS_ZERO.repeat(2));
  const { report, read } = project(files);
  const { cases, stderr } = await report("--jobs", "1", "--update");
  expect(cases.at(-1)).toMatchObject({
    outcome: "failed",
    problems: [{ kind: "emit-mismatch", message: expect.stringContaining("passes in a fresh process") }],
  });
  expect([read("a.testsuite"), stderr]).toEqual([
    files["a.testsuite"],
    expect.stringContaining("it passes in a fresh"),
  ]);
});

test("--repeat compiles afresh, and counts", async () => {
  const { report, read } = project(withModule("count++ + Number(calls() % 3 === 0)", EMITS_ZERO));
  const { cases } = await report("--repeat", "7");
  expect(cases[0].problems).toMatchObject([{ kind: "flaky", message: expect.stringContaining("failed 2 of 7") }]);
  expect([read("calls").length, cases[0].rerun]).toEqual([7, "failhere check a.testsuite:2 --repeat 7"]);
});

test.each([[[]], [["--baseline", "known.json"]]])("the second pass of --update %j erases no failure", async (args) => {
  const { report, write } = project(withModule("calls() === 1 ? undefined.kind : 0", EMITS_ZERO));
  write("known.json", { version: 1, cases: [] });
  const updated = await report("--update", ...args);
  expect([outcomes(updated), kinds(updated.cases[0])]).toEqual([["failed"], ["flaky"]]);
});
