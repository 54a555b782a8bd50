import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { CancellationTokenSource, createMessageConnection } from "vscode-languageserver/node";
import { CLI, eventually, isRunning, PROCESS, project } from "../helpers.js";
import { editing, none, some } from "./editing.js";

const MISPLACED = '/// FAIL "a"\nconst a: number = /* /// FAIL HERE */ "";\n';
const actionsOf = (suite, more) =>
  suite.ask("codeAction", undefined, {
    range: { start: suite.at("‸a: n"), end: suite.at("‸a: n") },
    context: { diagnostics: [], ...more },
  });

test("requests before initialize and after shutdown get the protocol's errors", async () => {
  const child = spawn(process.execPath, [CLI, "lsp", "--stdio"], { cwd: project().dir });
  onTestFinished(() => child.kill());
  const connection = createMessageConnection(child.stdout, child.stdin);
  connection.listen();
  const codeOf = (method, params) =>
    connection.sendRequest(method, params).then(
      () => "answered",
      ({ code }) => code,
    );
  const symbols = () => codeOf("textDocument/documentSymbol", { textDocument: { uri: "file:///a.testsuite" } });
  const initialize = () => codeOf("initialize", { processId: null, rootUri: null, capabilities: {} });
  const codes = [
    await symbols(),
    await initialize(),
    await initialize(),
    await symbols(),
    await codeOf("shutdown", {}),
    await symbols(),
  ];
  expect(codes).toEqual([-32002, "answered", -32600, "answered", "answered", -32600]);
  await connection.sendNotification("exit");
  expect((await once(child, "exit"))[0]).toBe(0);
});

test("an editor is sent only what it has declared, and only the kinds of action that it asks for", async () => {
  const { open, connection } = await editing({}, { capabilities: { workspace: { applyEdit: true } } });
  const suite = open("a.testsuite", MISPLACED);
  const [diagnostic] = await suite.diagnostics(some);
  expect(diagnostic).not.toHaveProperty("relatedInformation");
  expect(diagnostic.message).toContain("line 2: error expected here");
  expect((await suite.ask("hover", "‸a: n")).contents).toEqual({ kind: "plaintext", value: "const a: number" });
  expect((await suite.ask("completion", "/// F‸AIL"))[0].documentation).toMatch(/^\/\/\/ PASS/);
  expect(await suite.ask("documentSymbol")).toEqual([
    { name: "a", kind: 12, location: expect.objectContaining({ uri: suite.uri }) },
  ]);

  const [action] = await actionsOf(suite, { only: ["quickfix"] });
  expect(Object.keys(action)).toEqual(["title", "command", "arguments"]);
  const applied = [];
  connection.onRequest("workspace/applyEdit", ({ edit }) => ({ applied: applied.push(edit) > 0 }));
  await connection.sendRequest("workspace/executeCommand", action);
  expect(applied[0].changes[suite.uri][0].newText).toContain("const /* /// FAIL HERE */ a");
  for (const kind of ["refactor", "source.fixAll", "quick"])
    expect(await actionsOf(suite, { only: [kind] })).toEqual([]);
});

test("a URI that cannot be served is logged, and nobody is blamed", async () => {
  const { connection, published, open } = await editing();
  const logged = [];
  connection.onNotification("window/logMessage", ({ message }) => logged.push(message));
  const uris = [
    "file:///%zz.testsuite",
    "file:///a%00b.testsuite",
    "file:///a%2Fb.testsuite",
    "file:///no/such/folder/a.testsuite",
  ];
  for (const uri of uris) {
    await connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: "testsuite", version: 1, text: MISPLACED },
    });
    expect(
      await connection.sendRequest("textDocument/hover", {
        textDocument: { uri },
        position: { line: 1, character: 6 },
      }),
    ).toBe(null);
    expect(logged.join("\n")).toContain(`${uri} is not served`);
  }
  expect(published).toEqual([]);
  await open("not yet/there.testsuite", MISPLACED).diagnostics(([first]) => first.code === "TS2322");
});

test("errors read as in a .ts file, and a failed assert is underlined whole", async () => {
  const { open, connection } = await editing();
  const suite = open(
    "a.testsuite",
    '/// PASS\nconst a: number = "";\n/// PASS\n1; assert(Math.max(1, 2) < 0, ")"); 2;\n/// GLOBAL\nnope;\n/// PASS\n',
  );
  expect((await suite.diagnostics()).map(({ code, message }) => [code, message])).toEqual([
    ["TS2322", "Type 'string' is not assignable to type 'number'."],
    ["TS2304", "Cannot find name 'nope'."],
  ]);
  await connection.sendRequest("workspace/executeCommand", { command: "failhere.runCase", arguments: [suite.uri, 3] });
  const [, thrown] = await suite.diagnostics((all) => all.length === 3);
  expect(thrown.range).toEqual({ start: suite.at("‸assert"), end: suite.at('")")‸') });
});

test("a package that appears clears its error, and one that goes brings it back", async () => {
  const { open, write, at } = await editing();
  const suite = open("deep/a.testsuite", '/// PASS\nimport { n } from "@scope/late";\nn + 1;\n');
  await suite.diagnostics(some);
  write("node_modules/@scope/late/index.d.ts", "export declare const n: number;");
  expect(await suite.diagnostics(none)).toEqual([]);
  fs.rmSync(at("node_modules/@scope/late"), { recursive: true });
  expect((await suite.diagnostics(some))[0].code).toBe("TS2307");
});

test("cancelling a run ends its process, and leaves no verdict", async () => {
  const { open, connection, at, read, list } = await editing({}, { config: { timeout: 600 } });
  const code = `${PROCESS}.getBuiltinModule("fs").writeFileSync(${JSON.stringify(at("pid"))}, String(${PROCESS}.pid));`;
  const suite = open("a.testsuite", `/// PASS\n${code}\nfor (;;);\n`);
  const cancelling = new CancellationTokenSource();
  const running = connection.sendRequest(
    "workspace/executeCommand",
    { command: "failhere.runFile", arguments: [suite.uri] },
    cancelling.token,
  );
  await eventually(() => list(".").includes("pid") && read("pid") !== "");
  cancelling.cancel();
  await expect(running).rejects.toMatchObject({ code: -32800 });
  await eventually(() => !isRunning(Number(read("pid"))));
  await suite.replace("for (;;);\n", "for (;;);\n/// PASS\n");
  expect(await suite.diagnostics()).toEqual([]);
});
