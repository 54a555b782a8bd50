// `npm run test:vscode`: uses the packed extension in a real VS Code. Screenshots go to temp/vscode/.
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { appears, ROOT, startWorkbench } from "./workbench.js";

const FILES = {
  "package.json": '{ "type": "module" }',
  "tsconfig.json": '{ "compilerOptions": { "strict": true, "module": "nodenext" }, "include": ["src"] }',
  "src/shapes.ts":
    "/** How much it covers. */\nexport function area(width: number, height: number) {\n  return width * height;\n}\n\nexport function unused() {\n  return 0;\n}\n",
  "failhere.json": '{ "examples": true }',
  "README.md": "# Areas\n\n```js\nconst size = 2 * 3; //=> 7\n```\n\n```js\nsize.missing;\n```\n",
  "suites/directive.testsuite": "",
  "suites/typing.testsuite": '/// GLOBAL\nimport * as z from "zod";\n/// PASS "typed"\n\n',
  "suites/marker.testsuite": '/// FAIL "misplaced"\nconst a: number = /* /// FAIL HERE */ "";\n',
  "suites/shapes.testsuite": `/// GLOBAL
import { area } from "../src/shapes.js";

/// PASS "multiplies"
  const size = area(2, 3);
  assert(size === 6);

/// FAIL "takes only numbers"
  area(/* /// FAIL HERE TS2345 */ "2", 3);

/// PASS "prints"
  console.log(area(2, 2));
  /// OUTPUT
  5

/// PASS "has no negative sizes" bug
  assert(area(-1, 1) >= 0);
`,
};

const home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "failhere-vscode-")));
const folder = path.join(home, "shapes");
const shots = path.join(ROOT, "temp/vscode");
for (const [name, text] of Object.entries(FILES)) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.writeFileSync(path.join(folder, name), text);
}
fs.mkdirSync(path.join(folder, "node_modules"));
fs.symlinkSync(ROOT, path.join(folder, "node_modules/failhere"));
fs.symlinkSync(path.join(ROOT, "node_modules/zod"), path.join(folder, "node_modules/zod"));
fs.rmSync(shots, { recursive: true, force: true });

const { page, until, command, open, goToLine, close } = await startWorkbench(home, folder);
const { keyboard } = page;
const read = (name) => fs.readFileSync(path.join(folder, "suites", name), "utf8");
const see = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const savedWith = (name, text) =>
  until(`${text} in ${name}`, async () => {
    await keyboard.press("Control+s");
    return read(name).includes(text);
  });
const testRow = (title, state = title) =>
  page.locator(`.test-explorer .monaco-list-row[aria-label*="${title}"][aria-label*="${state}"]`);
async function press(title, action) {
  await testRow(title).hover();
  await testRow(title).locator(`[aria-label^="${action}"]`).first().click();
}

const STEPS = {
  async "the list opens while typing"() {
    await open("typing.testsuite");
    await see(".codelens-decoration", "Run this case");
    await goToLine(4);
    await keyboard.type("z.obj", { delay: 20 });
    await see(".suggest-widget .monaco-list-row.focused", "object");
    await keyboard.press("Tab");
    await keyboard.type("({})");
    await savedWith("typing.testsuite", "\nz.object({})\n");
  },
  async "a completion adds its import"() {
    await keyboard.press("End");
    await keyboard.type(";\nare", { delay: 20 });
    await see(".suggest-widget .monaco-list-row.focused", "shapes.js");
    await keyboard.press("Tab");
    await savedWith("typing.testsuite", '"typed"\nimport { area } from "../src/shapes.js";\nz.object({});\narea');
  },
  async "quotes close on a directive, and Ctrl+/ puts it aside and back"() {
    await keyboard.type(";\n/// PASS ");
    // VS Code closes nothing on a line that it has yet to colour.
    await until("a closing quote", async () => {
      await keyboard.type('"');
      const isClosed = await appears(page.locator(".view-line", { hasText: /PASS\s\x22{2}/ }));
      if (!isClosed) await keyboard.press("Backspace");
      return isClosed;
    });
    await keyboard.press("Escape");
    await keyboard.press("Control+/");
    await savedWith("typing.testsuite", '\n// /// PASS ""\n');
    await keyboard.press("Control+/");
    await savedWith("typing.testsuite", '\n/// PASS ""\n');
  },
  async "a rename reaches GLOBAL"() {
    await goToLine(5);
    await keyboard.press("Home");
    await keyboard.press("F2");
    await page.locator(".rename-input").fill("zod");
    await keyboard.press("Enter");
    await savedWith("typing.testsuite", "import * as zod");
    assert.match(read("typing.testsuite"), /^zod\.object/m);
  },
  async "a quick fix moves a marker"() {
    await open("marker.testsuite");
    await see(".breadcrumbs-control", "marker.testsuite");
    await see(".squiggly-error");
    await goToLine(2);
    await until("the fix", async () => {
      await keyboard.press("Control+.");
      return appears(page.locator(".action-widget", { hasText: "Move the marker" }));
    });
    await keyboard.press("Enter");
    await savedWith("marker.testsuite", "const /* /// FAIL HERE */ a");
  },
  async "the Test Explorer runs a suite that is not open"() {
    await command("Testing: Focus on Test Explorer View");
    await press("shapes.testsuite", "Run Test");
    await testRow("shapes.testsuite", "Failed").waitFor();
    await until("its cases", async () => {
      const row = testRow("shapes.testsuite");
      if ((await row.getAttribute("aria-expanded")) !== "true") await row.locator(".monaco-tl-twistie").click();
      return appears(testRow("multiplies"));
    });
    for (const [title, state] of Object.entries({
      multiplies: "Passed",
      "only numbers": "Passed",
      prints: "Failed",
      negative: "Skipped",
    }))
      await testRow(title, state).first().waitFor();
  },
  async "a wrong OUTPUT has a diff"() {
    await open("shapes.testsuite");
    await command("Testing: Focus on Test Explorer View");
    await see(".testing-run-glyph");
    await page.locator(".test-error-content-widget").click();
    await see(".monaco-diff-editor .editor.modified", "4");
    await see(".monaco-diff-editor .editor.original", "5");
  },
  async "the palette updates the file, and runs the case at the cursor"() {
    await keyboard.press("Escape");
    await command("failhere: Update This File");
    await until("the new OUTPUT", () => read("shapes.testsuite").includes("OUTPUT\n  4"));
    await goToLine(12);
    await command("failhere: Run the Case at the Cursor");
    await testRow("prints", "Passed").waitFor();
    assert.equal(await testRow("case.testsuite").count(), 0, "A saved case is listed.");
  },
  async "the debugger stops at a breakpoint in the suite"() {
    await goToLine(6);
    await keyboard.press("F9");
    await press("multiplies", "Debug Test");
    await see(".debug-top-stack-frame-line");
    await see(".debug-variables .monaco-list-row", /size\s*[=:]\s*6/);
    await see(".debug-call-stack .monaco-list-row", /shapes\.testsuite\s*6:/);
  },
  async "coverage is shown, after a restart of the server"() {
    await command("Debug: Continue");
    await page.locator(".debug-toolbar").waitFor({ state: "hidden" });
    await command("failhere: Restart the Server");
    await command("Testing: Focus on Test Explorer View");
    await press("shapes.testsuite", "Run Test with Coverage");
    await see(".test-coverage-list-item", /shapes\.ts.*\d%/);
    assert.equal(await page.locator(".test-coverage-list-item", { hasText: "-host" }).count(), 0);
  },
  async "a directive is offered while it is typed, and Enter indents its case"() {
    await open("directive.testsuite");
    await until("PASS in the list", async () => {
      await keyboard.press("Escape");
      await keyboard.press("Control+a");
      await keyboard.press("Backspace");
      await keyboard.type("/// PA", { delay: 250 });
      return appears(page.locator(".suggest-widget .monaco-list-row", { hasText: "PASS" }));
    });
    await keyboard.type("SS");
    await keyboard.press("Escape");
    await keyboard.type("\n1;");
    await until("the indented line", async () => {
      await keyboard.press("Control+s");
      return /^\/\/\/ PASS\n\s+1;/.test(read("directive.testsuite"));
    });
  },
  async "a page has verdicts, and its claims are run from the Test Explorer"() {
    await open("README.md");
    await see(".squiggly-error");
    await command("Testing: Focus on Test Explorer View");
    await press("README.md", "Run Test");
    await see(".test-error-content-widget", "The value is 6, not 7");
    await see(".test-error-content-widget", /^\s*Property 'missing'/);
  },
};

try {
  for (const [index, [title, step]] of Object.entries(STEPS).entries()) {
    await step().finally(() => page.screenshot({ path: path.join(shots, `${index + 1}.png`) }));
    assert.deepEqual(await page.locator(".notification-list-item:has(.codicon-error)").allTextContents(), []);
    console.log(`ok  ${title}`);
  }
} catch (error) {
  console.error(`${error.stack}\nThe last screenshot in ${shots} shows where it stopped.`);
  process.exitCode = 1;
}
await close();
process.on("exit", () => fs.rmSync(home, { recursive: true, force: true, maxRetries: 5 }));
process.exit();
