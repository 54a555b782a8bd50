// Plays a debugger over the inspector's protocol, as an editor does: it reads each source map, and then sets breakpoints.
import { once } from "node:events";
import { generatedPositionFor, originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { eventually, project, start, TS59 } from "../helpers.js";

/** The places, as `file:line`, at which the process stops. `wanted` has a line for each file's name. */
async function stopsOf(dir, args, wanted) {
  const { child, done } = start(dir, ["check", ...args, "--inspect-port=0"]);
  let printed = "";
  child.stderr.on("data", (chunk) => (printed += chunk));
  await eventually(
    () => /^Debugger listening on ws:\/\/127\.0\.0\.1:.*\n/m.test(printed),
    () => printed,
  );
  const socket = new WebSocket(/ws:\S+/.exec(printed)[0]);
  await once(socket, "open");
  const [answers, maps, stops] = [[], new Map(), []];
  const send = (method, params) =>
    new Promise((resolve) => socket.send(JSON.stringify({ id: answers.push(resolve), method, params })));
  const placed = [];
  socket.on("message", async (data) => {
    const { id, result, method, params } = JSON.parse(data);
    if (id) answers[id - 1](result);
    if (method === "NodeRuntime.waitingForDisconnect") socket.close();
    if (method === "Debugger.scriptParsed" && params.sourceMapURL.startsWith("data:")) {
      const map = new TraceMap(Buffer.from(params.sourceMapURL.split(",")[1], "base64").toString(), params.url);
      const [source] = map.resolvedSources;
      const name = source.split("/").at(-1);
      maps.set(params.scriptId, map);
      const at =
        wanted[name] &&
        source.endsWith(`${dir}/${name}`) &&
        generatedPositionFor(map, { source, line: wanted[name], column: 0, bias: -1 });
      if (at?.line)
        placed.push(
          send("Debugger.setBreakpoint", {
            location: { scriptId: params.scriptId, lineNumber: at.line - 1, columnNumber: at.column },
          }),
        );
    }
    if (method !== "Debugger.paused") return;
    const { scriptId, lineNumber, columnNumber } = params.callFrames[0]?.location ?? {};
    const found =
      params.hitBreakpoints?.length > 0 &&
      params.reason === "other" &&
      originalPositionFor(maps.get(scriptId), { line: lineNumber + 1, column: columnNumber });
    if (found) stops.push(`${found.source.split("/").at(-1)}:${found.line}`);
    await Promise.all(placed);
    send("Debugger.resume");
  });
  await send("Debugger.enable");
  await send("NodeRuntime.notifyWhenWaitingForDisconnect", { enabled: true });
  await send("Debugger.setInstrumentationBreakpoint", { instrumentation: "beforeScriptWithSourceMapExecution" });
  await Promise.all(placed);
  await send("Runtime.runIfWaitingForDebugger");
  return { stops, status: (await done).status };
}

const FILES = {
  "package.json": { type: "module" },
  "failhere.json": { compilers: { own: { extension: ".x", module: "./own.ts" } } },
  "half.ts": "interface Unused {}\nexport function half(n: number) {\n  return n / 2;\n}\n",
  "t.ts": "interface Unused {}\nexport default () => () => (file: unknown) => {\n  return file;\n};\n",
  "own.ts": "interface Unused {}\nexport function compile() {\n  return { diagnostics: [] };\n}\n",
  "a.testsuite":
    '/// PASS\n  import { half } from "./half.js";\n  type Unused = 1;\n  half(4);\n  /// STDERR\n/// PASS\n/// TRANSFORMER ./t.ts\n/// PASS\n/// COMPILER own\n',
};

test("--inspect stops in the suite and in the project's sources", async () => {
  expect(
    await stopsOf(project(FILES).dir, ["a.testsuite:1", "--inspect", "--typescript", TS59], {
      "a.testsuite": 4,
      "half.ts": 3,
    }),
  ).toEqual({ stops: ["a.testsuite:4", "half.ts:3"], status: 0 });
});

test.each([
  [6, "t.ts"],
  [8, "own.ts"],
])("--inspect-compiler stops for line %i in %s", async (line, file) => {
  const args = [`a.testsuite:${line}`, "--inspect-compiler", "--typescript", TS59];
  expect(await stopsOf(project(FILES).dir, args, { [file]: 3 })).toEqual({ stops: [`${file}:3`], status: 0 });
});

test("a debugger needs one case that it can stop in", async () => {
  const { check } = project({ "a.testsuite": "/// PASS\n/// FAIL\n" });
  for (const args of [["--inspect"], ["a.testsuite:2", "--inspect"], ["a.testsuite:1", "--inspect-compiler"]])
    expect((await check(...args)).status).toBe(3);
});
