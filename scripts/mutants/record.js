// A set-up file of vitest. It writes down which mutants each test could notice, and how long it takes.
import fs from "node:fs";
import path from "node:path";
import { beforeEach } from "vitest";

const folder = process.env.FAILHERE_MET;
const met = path.join(folder, process.env.VITEST_POOL_ID);

beforeEach(({ task }) => {
  const started = performance.now();
  globalThis.failhereMet?.clear();
  fs.writeFileSync(met, "");
  return () => {
    const ids = [...new Set(fs.readFileSync(met, "utf8").match(/\d+/g))].map(Number);
    const test = { file: task.file.name, name: task.name, ms: performance.now() - started, ids };
    fs.appendFileSync(path.join(folder, "tests"), `${JSON.stringify(test)}\n`);
  };
});
