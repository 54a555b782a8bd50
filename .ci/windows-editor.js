// For .ci/windows, which copies it into a project.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { startEditor } from "./test/editor/lsp-client.js";

fs.writeFileSync("more suites/lib.ts", "export const word = 1;\n");
const { child, open } = await startEditor(path.resolve("node_modules/failhere/dist/cli.js"), process.cwd(), {
  trusted: true,
});
const suite = open(
  "more suites/c.testsuite",
  '/// PASS\r\nimport { word } from "./lib.js";\r\nconst text: string = word;\r\n',
);
assert.deepEqual(
  (await suite.diagnostics()).map(({ code }) => code),
  ["TS2322"],
);
assert.match((await suite.ask("hover", "const ‸text")).contents.value, /text: string/);
assert.match((await suite.ask("definition", "= ‸word"))[0].uri, /more%20suites\/lib\.ts$/);
assert.equal((await suite.ask("rename", "const ‸text", { newName: "other" })).changes[suite.uri].length, 1);
child.kill();
console.log("The editor is served.");
process.exit();
