import path from "node:path";
import { expect, test } from "vitest";
import { project, ROOT, start } from "../helpers.js";

const uses = (file) => `import type { A } from "${file}";`;

test.each([
  ["nothing", { "run/a.ts": uses("../suite/b.js"), "suite/b.ts": "" }, ""],
  ["an import upwards", { "run/a.ts": "", "suite/b.ts": uses("../run/a.js") }, "which is not below it"],
  ["a circle of files", { "run/a.ts": uses("./b.js"), "run/b.ts": uses("./a.js") }, "A circle"],
  [
    "a circle of folders",
    { "run/x/a.ts": uses("../y/b.js"), "run/y/b.ts": uses("../x/c.js"), "run/x/c.ts": "" },
    "A circle",
  ],
  ["a folder in no layer", { "misc/a.ts": "" }, "is in no layer"],
])("the check of the layers finds %s", async (_title, files, complaint) => {
  const { dir } = project(files);
  const { status, stderr } = await start(dir, [dir], {
    command: [process.execPath, path.join(ROOT, "scripts/check-layers.js")],
  }).done;
  expect(stderr).toContain(complaint);
  expect(status).toBe(complaint ? 1 : 0);
});
