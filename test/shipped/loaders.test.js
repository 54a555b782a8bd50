// The example loaders pass their own tests, and notice when each kind of expectation is broken.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { project, ROOT, SWEEP } from "../helpers.js";

const BREAKS = {
  babel: [
    ["fixtures/power/binary/output.js", "2", "3"],
    ["fixtures/power/binary/exec.js", "512", "64"],
    ["fixtures/power/unary-base/options.json", "Illegal", "Legal"],
    ["fixtures/plain/options.json", "false", "true"],
  ],
  test262: [
    ["test/coalesce.js", "zero ??", "zero ||"],
    ["test/chain-assignment.js", "?.", "."],
    ["test/undeclared.js", "ReferenceError", "Error"],
    ["test/optional-await.js", "===", "!=="],
    ["test/module-this.js", "module]", "noStrict]"],
  ],
  typescript: [
    ["tests/baselines/reference/importedCallback.errors.txt", "'number' is", "'boolean' is"],
    ["tests/cases/compiler/nullAssignment.ts", "= null", '= ""'],
    ["tests/cases/compiler/noErrors.ts", ", dom", ""],
  ],
};

test.each([
  ["babel", 4],
  ["test262", 8],
  ["typescript", 4],
])("the loader for %s", SWEEP, async (name, passed) => {
  const { dir, link, read, write, report } = project({ "package.json": { type: "module" } });
  fs.cpSync(path.join(ROOT, "examples/loaders", name), dir, { recursive: true });
  link("node_modules", path.join(ROOT, "node_modules"));
  expect(await report("--no-cache")).toMatchObject({ status: 0, stderr: "", summary: { passed, total: passed } });
  for (const [file, before, after] of BREAKS[name]) write(file, read(file).replace(before, after));
  const { cases, errors } = await report("--no-cache");
  const failing = new Set(cases.filter(({ outcome }) => outcome !== "passed").map(({ file }) => file));
  expect([errors, failing.size]).toEqual([[], BREAKS[name].length]);
});
