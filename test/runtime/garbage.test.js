import { expect, test } from "vitest";
import { project, runIn } from "../helpers.js";

test("the collector that frees contexts is no global of theirs", async () => {
  const { dir } = project({
    "a.testsuite": '/// PASS\n/// TOPLEVEL\ndeclare const gc: unknown;\nassert(typeof gc === "undefined");\n',
  });
  const { stdout, stderr } = await runIn(dir, ["check", "--profile"]);
  expect(stdout).toContain("passed: 1\n");
  expect(stderr).toContain("Run alone, in a process: 0 of 1");
});
