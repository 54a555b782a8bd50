import fs from "node:fs";
import path from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { blocks, CLI, hasTool, project, ROOT, start } from "../helpers.js";

/** Looks at the verdict, hovers, takes the quick fix, and prints what it saw. */
const SESSION = `
local function ask(method, params) return select(2, next(vim.lsp.buf_request_sync(0, method, params, 60000))).result end
local function until_diagnostics(count) assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end, 20)) end
local ok, seen = pcall(function()
  vim.cmd("edit a.testsuite")
  until_diagnostics(1)
  local found, document = vim.diagnostic.get(0)[1], vim.lsp.util.make_text_document_params()
  local name = { line = 2, character = 6 }
  local hover = ask("textDocument/hover", { textDocument = document, position = name })
  local actions = ask("textDocument/codeAction", { textDocument = document, range = { start = name, ["end"] = name }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  until_diagnostics(0)
  local lines = vim.api.nvim_buf_get_lines(0, 0, -1, true)
  return { blamed = found.lnum, byte = found.col, message = found.message, hover = hover.contents.value, fixed = lines[2] }
end)
io.stdout:write(vim.json.encode(seen))
vim.cmd(ok and "qall!" or "cquit!")
`;

test.runIf(hasTool("nvim"))("Neovim, set up as the manual says, shows a verdict, a type and a fix", async () => {
  const folder = project({
    "init.lua": blocks("docs/reference/editors.md", "lua")[0],
    "session.lua": SESSION,
    "bin/failhere": `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
    "a.testsuite": '/// FAIL\r\n"😀"; const a: number = /* /// FAIL HERE */ "";\r\nconst words = ["a"];\r\n',
  });
  fs.chmodSync(folder.at("bin/failhere"), 0o755);
  const { status, stdout, stderr } = await start(
    folder.dir,
    ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "-c", "luafile session.lua"],
    {
      command: ["nvim"],
      env: {
        PATH: `${folder.at("bin")}${path.delimiter}${process.env.PATH}`,
        XDG_CACHE_HOME: folder.dir,
        XDG_STATE_HOME: folder.dir,
      },
    },
  ).done;
  expect(status, stdout + stderr).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    blamed: 1,
    byte: Buffer.byteLength('"😀"; const '),
    message: expect.stringContaining("not assignable"),
    hover: expect.stringContaining("words: string[]"),
    fixed: '"😀"; const /* /// FAIL HERE */ a: number = "";',
  });
});

test("the .vsix holds a well-formed manifest, and every file that the extension names", async () => {
  const { dir, at } = project();
  await start(dir, [at("a.vsix")], { command: [process.execPath, path.join(ROOT, "scripts/pack-extension.js")] }).done;
  const files = unzipSync(fs.readFileSync(at("a.vsix")));
  for (const name of ["extension.vsixmanifest", "[Content_Types].xml"])
    new SaxesParser().write(strFromU8(files[name])).close();
  const { main, contributes } = JSON.parse(strFromU8(files["extension/package.json"]));
  const [code, grammar] = [main, contributes.grammars[0].path].map((name) =>
    strFromU8(files[path.posix.join("extension", name)]),
  );
  expect(code).toContain("--stdio");
  expect(JSON.parse(grammar).scopeName).toBe(contributes.grammars[0].scopeName);
});
