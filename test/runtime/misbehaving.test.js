import { expect, test } from "vitest";
import {
  childrenOf,
  eventually,
  FAILS,
  isRunning,
  kinds,
  NATIVE,
  outcomes,
  PASSES,
  PROCESS,
  project,
  SLOW_TYPE,
  SWEEP,
  start,
  TS60,
} from "../helpers.js";

const spawnSleeper = (options) =>
  `const child = (await import("node:child_process" as string)).spawn(${PROCESS}.execPath, ["-e", "setInterval(() => {}, 1000)"], ${options}); console.log(child.pid);`;

const MISBEHAVIOURS = [
  ["an endless loop", "for (;;);", "timeout"],
  ["an endless chain of promises", "for (;;) await null;", "timeout"],
  ["an interval that is never cleared", "(globalThis as any).setInterval(() => {}, 10);", "timeout"],
  ["a stack overflow", "(function deeper(): number { return deeper() + 1; })();", "exception"],
  ["a heap without bound", "const all = []; for (;;) all.push(new Array(1e6).fill(1.5));", "limit"],
  ["Buffers without bound", "const all = []; for (;;) all.push((globalThis as any).Buffer.alloc(1e7, 1));", "limit"],
  ["output without bound", 'for (;;) console.log("again ".repeat(100));', "limit"],
  ["process.abort", `${PROCESS}.abort();`, "runtime-crash"],
  ["a process that kills itself", `${PROCESS}.kill(${PROCESS}.pid, "SIGKILL");`, "runtime-crash"],
  [
    "a process that kills its group",
    `${PROCESS}.kill(0, "SIGTERM"); await new Promise((r) => setTimeout(r, 2000));`,
    "runtime-crash",
  ],
  ["a child that keeps the case alive", spawnSleeper('{ stdio: "inherit" }'), "timeout"],
  ["a child that is let go", `${spawnSleeper('{ stdio: "inherit" }')} child.unref();`, "stray-process"],
  ["a detached child", `${spawnSleeper('{ stdio: "ignore", detached: true }')} child.unref();`, "stray-process"],
];

/** Each stands between cases that pass and fail, in one run. */
async function expectToFailAlone(rows, timeout) {
  const among = (code) => `${PASSES}/// PASS\n${code}\n${PASSES}${FAILS}/// PASS\nsetTimeout(() => {});\n`;
  const { report } = project({ "a.testsuite": rows.map(([, code]) => among(code)).join("") }, { spawns: true });
  const all = (await report("--timeout", timeout)).cases;
  expect(all).toHaveLength(5 * rows.length);
  for (const [index, [name, , kind]] of rows.entries()) {
    const cases = all.slice(5 * index, 5 * index + 5);
    expect(outcomes({ cases }), name).toEqual(["passed", "failed", "passed", "failed", "passed"]);
    const { output } = cases[1];
    expect(kinds(cases[1]), name).toEqual([kind]);
    if (name.includes("child")) await eventually(() => Number(output) > 0 && !isRunning(Number(output)));
    if (name.includes("output")) expect(output.slice(2 ** 20)).toBe("\n[cut: the output is limited to 1 MiB]\n");
  }
}

const runsIntoLimit = ([, , kind]) => kind === "timeout" || kind === "limit";

test("a case that crashes, or leaves a child, fails alone", () =>
  expectToFailAlone(
    MISBEHAVIOURS.filter((row) => !runsIntoLimit(row)),
    "120",
  ));

for (const row of MISBEHAVIOURS.filter(runsIntoLimit))
  test(`${row[0]} fails alone`, row[0] === "an endless loop" ? {} : SWEEP, () =>
    expectToFailAlone([row], row[2] === "timeout" ? "3" : "120"),
  );

test("a case reads an empty standard input, may use children that end, and may print a lot at once", async () => {
  const { report } = project({
    "a.testsuite": `/// PASS\nassert((await import("node:fs" as string)).readFileSync(0, "utf8") === "" && ${PROCESS}.send === undefined);
/// PASS\n${spawnSleeper("{ detached: true }")} child.kill();
/// PASS\n/// THROWS\nconsole.log("x".repeat(500_000)); throw 1;`,
  });
  const result = await report();
  expect(outcomes(result)).toEqual(["passed", "passed", "passed"]);
  expect(result.cases[2].output).toHaveLength(500_001);
});

test.each([NATIVE, TS60])(
  "a type that keeps %s busy fails alone, and is not the error that FAIL expects",
  SWEEP,
  async (compiler) => {
    const { report } = project({
      "a.testsuite": `${PASSES.repeat(30)}/// FAIL\n${SLOW_TYPE} nope;\n${FAILS}${PASSES.repeat(30)}`,
    });
    const { cases, summary } = await report("--timeout", "4", "--no-run", "--typescript", compiler);
    expect([kinds(cases[30]), kinds(cases[31]), summary.passed]).toEqual([["timeout"], ["unexpected-diagnostic"], 60]);
  },
);

test.runIf(process.platform === "linux")(
  "when the native compiler's process dies, only the case that it keeps dying on fails",
  SWEEP,
  async () => {
    const { dir } = project({ "a.testsuite": `${PASSES}/// FAIL\n${SLOW_TYPE} nope;\n${PASSES}` });
    const { child, done } = start(dir, ["check", "--timeout", "600", "--jobs", "1", "--reporter", "json"]);
    // Only the slow type makes a compiler use two seconds of processor time.
    const killer = setInterval(() => {
      for (const { pid, command, seconds } of childrenOf(child.pid))
        if (command.includes("--api") && seconds > 2) process.kill(pid, "SIGKILL");
    }, 100);
    const { stdout } = await done.finally(() => clearInterval(killer));
    expect(JSON.parse(stdout).cases.map(kinds)).toEqual([[], ["compiler-crash"], []]);
  },
);
