import fs from "node:fs";
import { describe, expect, test } from "vitest";
import {
  CLI,
  childrenOf,
  eventually,
  FAILS,
  isRunning,
  PASSES,
  project,
  SLOW_TYPE,
  SWEEP,
  start,
  TS60,
} from "../helpers.js";

const SPINS = '/// PASS\n(await import("node:fs" as string)).writeFileSync("spinning", ""); for (;;);\n';

/** A run in which one case has finished, one spins, and one keeps a compiler busy. */
async function busyRun(...flags) {
  const folder = project({
    "a.testsuite": `${SPINS}${FAILS}/// PASS\n// @ts-ignore\n1; ${SLOW_TYPE}`,
    "b.txt": PASSES,
  });
  const run = start(folder.dir, ["check", "--timeout", "600", "--jobs", "3", ...flags]);
  await eventually(() => fs.existsSync(folder.at("spinning")));
  await eventually(() =>
    childrenOf(run.child.pid).some(({ command, seconds }) => !command.includes("process-host") && seconds > 5),
  );
  return { ...folder, ...run, children: childrenOf(run.child.pid).map(({ pid }) => pid) };
}

describe.runIf(process.platform === "linux")("the run itself", () => {
  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ])("%s stops all children, prints what had finished, and exits with %i", SWEEP, async (signal, status) => {
    const { child, done, children } = await busyRun();
    child.kill(signal);
    expect(await done).toMatchObject({
      status,
      stderr: "",
      stdout: expect.stringMatching(/failed {2}a\.testsuite:3.*total: 1 .*interrupted/s),
    });
    expect(children.filter(isRunning)).toEqual([]);
  });

  test.each([[[]], [["--typescript", TS60]]])(
    "a second run is refused; after SIGKILL nothing spins and the next run starts (%j)",
    SWEEP,
    async (flags) => {
      const { child, children, check } = await busyRun(...flags);
      expect(await check("b.txt")).toMatchObject({
        status: 3,
        stdout: "",
        stderr: expect.stringContaining(`Another run (process ${child.pid})`),
      });
      child.kill("SIGKILL");
      await eventually(() => ![child.pid, ...children].some(isRunning));
      expect((await check("b.txt")).status).toBe(0);
    },
  );

  test("a closed pipe ends the run quietly", async () => {
    const { child, done, until } = start(
      project({ "a.testsuite": `/// PASS\nsetTimeout(() => { throw 1; }, 1000);\n${SPINS}` }).dir,
      ["check", "--timeout", "600"],
    );
    await until("TypeScript");
    child.stdout.destroy();
    expect(await done).toMatchObject({ status: 141, stderr: "" });
  });

  test("a temp folder that cannot be made still lets the verdicts through", async () => {
    const result = await project({ "a.testsuite": PASSES + FAILS, file: "" }).check("--temp", "file/temp");
    expect(result).toMatchObject({ status: 3, stdout: expect.stringMatching(/TS2322.*passed: 1\nfailed: 1/s) });
    expect(result.stderr).toMatch(/^failhere: Cannot write to the temp folder .*\n$/);
  });

  test("so does a disk that fills up, after which the next run clears what was left", async () => {
    const { dir, check, list } = project({ "a.testsuite": `${FAILS}// ${"x".repeat(100_000)}\n${PASSES}` });
    // A limit on the size of files stands in for the disk, which a test cannot fill.
    const command = ["sh", "-c", 'trap "" XFSZ; ulimit -f 40; exec "$@"', "sh", process.execPath, CLI];
    const result = await start(dir, ["check"], { command }).done;
    expect(result).toMatchObject({
      status: 3,
      stdout: expect.stringContaining("passed: 1\nfailed: 1"),
      stderr: expect.stringContaining("EFBIG"),
    });
    expect([(await check("a.testsuite:4")).status, list("temp/testsuite-fail-folder")]).toEqual([0, []]);
  });

  test("a full standard output is said on standard error", async () => {
    const command = ["sh", "-c", 'exec "$@" > /dev/full', "sh", process.execPath, CLI];
    const result = await start(project({ "a.testsuite": PASSES }).dir, ["check"], { command }).done;
    expect(result).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/^failhere: Cannot write to standard output: .*\n$/),
    });
  });
});
