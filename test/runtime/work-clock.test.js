import { spawn } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { workDeadline } from "../../src/processes/work-clock.ts";

/** How often the clock looks at a sleeping process that is in a conversation, up to 8 times, before it expires. */
function looksUntilExpiry(runnerMsPerLook) {
  const sleeper = spawn("sleep", ["600"]);
  onTestFinished(() => sleeper.kill());
  return new Promise((resolve) => {
    let looks = 0;
    const traffic = () => {
      if (++looks === 8) resolve("never");
      return { bytes: looks, runnerMs: looks * runnerMsPerLook };
    };
    onTestFinished(workDeadline(sleeper.pid, 250, () => resolve(looks), traffic));
  });
}

test.runIf(process.platform === "linux")(
  "the runner's work on a process's answers counts, and its other delays do not",
  async () => {
    expect(await Promise.all([looksUntilExpiry(100), looksUntilExpiry(0)])).toEqual([expect.any(Number), "never"]);
  },
);
