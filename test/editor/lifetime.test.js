import { once } from "node:events";
import { expect, test } from "vitest";
import { CancellationTokenSource, LSPErrorCodes } from "vscode-languageserver/node";
import { childrenOf, eventually, isRunning, NATIVE, onCompilers, SLOW_TYPE, SWEEP, TS60 } from "../helpers.js";
import { editing, some } from "./editing.js";

const isLinux = process.platform === "linux";
const compilersOf = ({ pid }) => childrenOf(pid).filter(({ command }) => /--api|--lsp|classic/.test(command));

onCompilers(isLinux ? [NATIVE, TS60] : [], "a compiler that dies is started again", async (compiler) => {
  const { open, child } = await editing({}, { compiler });
  const suite = open("a.testsuite", "/// PASS\nconst a: number = 1;\n");
  await suite.diagnostics();
  await suite.ask("hover", "‸a:");
  const compilers = compilersOf(child);
  expect(compilers).not.toEqual([]);
  for (const { pid } of compilers) process.kill(pid, "SIGKILL");
  await suite.replace("= 1", '= ""');
  expect(await suite.diagnostics()).toMatchObject([{ code: "TS2322" }]);
  expect((await suite.ask("hover", "‸a:")).contents.value).toContain("a: number");
});

test(
  "a case that hangs the compiler says so, a request on it can be cancelled, and the next text is checked",
  SWEEP,
  async () => {
    const { open } = await editing({}, { config: { timeout: 2 } });
    const slow = `${SLOW_TYPE}\ntype All = ${Array.from({ length: 600 }, (_, n) => `T${n}`).join("|")};`;
    const suite = open("a.testsuite", `/// PASS\n${slow}\n`);
    const cancelling = new CancellationTokenSource();
    const hover = suite.ask("hover", "type ‸All", {}, cancelling.token);
    cancelling.cancel();
    await expect(hover).rejects.toMatchObject({ code: LSPErrorCodes.RequestCancelled });
    expect((await suite.diagnostics(some))[0].message).toContain("--timeout");
    await suite.replace(slow, 'const a: number = "";');
    expect(await suite.diagnostics()).toMatchObject([{ code: "TS2322" }]);
    expect((await suite.ask("hover", "‸a:")).contents.value).toContain("a: number");
  },
);

const ENDINGS = {
  async "shutdown and exit"({ connection }) {
    await connection.sendRequest("shutdown");
    await connection.sendNotification("exit");
  },
  "the end of its input": ({ child }) => child.stdin.end(),
  SIGTERM: ({ child }) => child.kill("SIGTERM"),
  SIGKILL: ({ child }) => child.kill("SIGKILL"),
};

test.runIf(isLinux).each(Object.keys(ENDINGS))("the server and its children end on %s", async (how) => {
  const editor = await editing();
  await editor.open("a.testsuite", "/// PASS\nconst a = 1;\n").ask("hover", "‸a =");
  const children = childrenOf(editor.child.pid);
  expect(children.length).toBeGreaterThan(1);
  const [[status]] = await Promise.all([once(editor.child, "exit"), ENDINGS[how](editor)]);
  if (how === "shutdown and exit") expect(status).toBe(0);
  await eventually(() => !children.some(({ pid }) => isRunning(pid)));
});

test("what cases and transformers print stays out of the protocol", async () => {
  const { open, connection, child } = await editing(
    { "t.cjs": 'console.log("NOISE"); module.exports = () => () => (file) => (console.log("NOISE"), file);' },
    { compiler: TS60 },
  );
  let printed = "";
  child.stdout.on("data", (chunk) => (printed += chunk));
  const suite = open("a.testsuite", '/// PASS\n/// TRANSFORMER ./t.cjs\nconsole.log("NOI" + "SE");\n');
  const command = { command: "failhere.runFile", arguments: [suite.uri] };
  expect((await connection.sendRequest("workspace/executeCommand", command)).text).toBe("passed: 1");
  expect(printed).toContain("Content-Length");
  expect(printed).not.toContain("NOISE");
});
