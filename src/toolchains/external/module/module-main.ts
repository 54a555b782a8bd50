// The process in which a compiler module lives. Its argument is the module, as seen from the working folder.
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { receive, send } from "../../../processes/helper-channel.js";
import { registerHooks } from "../../../processes/register-hooks.js";
import { watchersFrom } from "../../../processes/watchers.js";
import { thrownError } from "../../../verdict/evidence.js";
import type { Compile } from "../language/compiler-entry.js";
import type { ModuleReply, ModuleRequest } from "./module-messages.js";

const AFTERMATH_MS = 50;

const { cache } = createRequire(import.meta.url);
const told = new Set<string>();

function reply(message: ModuleReply): void {
  // The hooks do not hear of `require`.
  for (const file of Object.keys(cache).filter((name) => !told.has(name))) {
    told.add(file);
    send<ModuleReply>({ kind: "loaded", file });
  }
  send(message);
}

function die(error: unknown): never {
  reply(crashBy(error));
  process.exit(1);
}

function crashBy(error: unknown): Extract<ModuleReply, { kind: "threw" }> {
  const summary = error instanceof Error ? `${error.name}: ${error.message}` : inspect(error);
  const lines = error instanceof Error ? (error.stack ?? "").split("\n") : [];
  return {
    kind: "threw",
    summary,
    stack: lines.filter((line) => !line.includes(import.meta.url) && !line.includes("node:internal")).join("\n"),
  };
}

const pendingWork = (): number => process.getActiveResourcesInfo().length;

/** A late exception belongs to this case, and not to the next, so the work that it has left gets a moment to end. */
async function aftermath(before: number): Promise<void> {
  await new Promise(setImmediate);
  for (let waited = 0; waited < AFTERMATH_MS && pendingWork() > before; waited++) await sleep(1);
}

process.on("uncaughtException", die);
process.setSourceMapsEnabled(true);
const watchers = watchersFrom(process.argv[3]);
watchers.startCounting();
registerHooks(new URL("./compiler-hooks.js", import.meta.url));
const loaded: { compile?: Compile; default?: { compile?: Compile } } = await import(
  `failhere-compiler:${process.argv[2]}`
).catch(die);
const compile = loaded.compile ?? loaded.default?.compile;
if (typeof compile !== "function")
  die(Object.assign(new Error('it has no function "compile" among its exports'), { stack: "" }));
reply({ kind: "ready" });
for (;;) {
  try {
    const input = receive<ModuleRequest>();
    // Not before: the module is loaded for any suite that names it, whichever case is asked for.
    if (!input.preparesFor) watchers.waitForDebugger();
    const before = pendingWork();
    let value: unknown;
    try {
      value = await compile(input);
    } catch (error) {
      reply({ ...crashBy(error), thrown: thrownError(error) });
      continue;
    }
    await aftermath(before);
    reply({ kind: "result", value, counts: input.preparesFor ? undefined : watchers.takeCounts?.() });
  } catch (error) {
    reply(crashBy(error));
  }
}
