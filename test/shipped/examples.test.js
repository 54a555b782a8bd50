import path from "node:path";
import { expect, test } from "vitest";
import { hasTool, project, ROOT, SWEEP, start } from "../helpers.js";

for (const [suite, compiler, tool, options] of [
  ["gcc", "c", "gcc", {}],
  ["javac", "java", "javac", SWEEP],
  ["assemblyscript", "assemblyscript", null, SWEEP],
  ["babel-const-fold", "babel", null, {}],
]) {
  test.runIf(!tool || hasTool(tool))(
    `examples/compilers/${suite}.testsuite passes on the real tool`,
    options,
    async () => {
      const flags = ["--strict-bugs", "--timeout", "60", "--reporter", "json", "--temp", project().dir];
      const { stdout, status } = await start(path.join(ROOT, "examples/compilers"), [
        "check",
        `${suite}.testsuite`,
        ...flags,
      ]).done;
      const { cases, errors } = JSON.parse(stdout);
      expect([...errors, ...cases.filter(({ outcome }) => !["passed", "known-bug"].includes(outcome))]).toEqual([]);
      expect(cases.length).toBeGreaterThan(3);
      expect(new Set(cases.map((result) => result.compiler))).toEqual(new Set([compiler]));
      expect(status).toBe(0);
    },
  );
}
