// The process that runs one case. It starts ahead of need, waits for its plan, and then stays out of the way:
// Node's own loader evaluates the modules, and the process ends when a plain `node` would.
import { ChildProcess } from "node:child_process";
import Module, { createRequire, register } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { MessageChannel } from "node:worker_threads";
import { receive, send } from "../../support/helper-channel.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { compileCommonJs, nodeLoader } from "../modules/commonjs.js";
import { entryModule, findModule, type Plan } from "../modules/run-plan.js";
import { describeThrown } from "../modules/thrown.js";
import type { ProcessReply } from "./case-process.js";
import type { HookData } from "./module-hooks.js";

/** Parts of Node that have no types. */
const internals = process as unknown as { reallyExit(code: number): never };
const childPrototype = ChildProcess.prototype as unknown as { spawn(this: ChildProcess, options: unknown): unknown };

const exitNow = internals.reallyExit.bind(process);

function fail(error: unknown): never {
  const { summary, stack, whileLoading } = describeThrown(error);
  send<ProcessReply>({ kind: "exception", summary, stack, whileLoading });
  return exitNow(1);
}

function watchEndings(): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    if (process.listenerCount("uncaughtException") === 0 && !process.hasUncaughtExceptionCaptureCallback()) fail(error);
  });
  // Only `process.exit` comes here; a process that runs out of work does not.
  const exit = process.exit;
  process.exit = function (code) {
    const message = `The case called process.exit(${code ?? ""}).`;
    send<ProcessReply>({ kind: "exit", message, stack: new Error().stack?.replace(/.*\n/, "") ?? "" });
    return exit.call(this, code);
  };
  const spawn = childPrototype.spawn;
  childPrototype.spawn = function (options) {
    const result = spawn.call(this, options);
    const { pid } = this;
    if (pid !== undefined && Object(options).detached) send<ProcessReply>({ kind: "detached", pid });
    return result;
  };
}

function serveCommonJs(modules: Plan["modules"]): void {
  const resolveFilename = nodeLoader._resolveFilename;
  nodeLoader._resolveFilename = (request, parent, ...rest) => {
    const importer = slashed(parent?.filename ?? "");
    const own = findModule(modules, request, importer);
    if (own !== undefined) return path.normalize(own);
    const file = resolveFilename.call(Module, request, parent, ...rest);
    if (!path.isAbsolute(file)) return file;
    if (!isInNodeModules(file)) send<ProcessReply>({ kind: "loaded", file });
    return path.normalize(findModule(modules, file, importer) ?? file);
  };
  for (const extension of [".js", ".json"]) {
    const fromDisk = nodeLoader._extensions[extension];
    nodeLoader._extensions[extension] = (module, file) => {
      const text = modules[slashed(file)];
      if (text === undefined) fromDisk?.(module, file);
      else if (extension === ".json") module.exports = JSON.parse(text);
      else module._compile(text, file);
    };
  }
}

const { port1, port2 } = new MessageChannel();
register(new URL("./process-hooks.js", import.meta.url), { data: port2, transferList: [port2] });
// Otherwise a case that prints in a loop would queue its output in memory, and one that crashes would lose it.
for (const stream of [process.stdout, process.stderr]) Object(stream)._handle?.setBlocking?.(true);
send<ProcessReply>({ kind: "ready" });

const plan = receive<Plan>();
const { modules } = plan;
const commonJs = Object.keys(modules).filter(
  (file) => !file.endsWith(".json") && compileCommonJs(modules[file] ?? "", file),
);
const isCommonJs = plan.roots.every((root) => commonJs.includes(root));
const entry = entryModule(plan, isCommonJs);
modules[entry.file] = entry.text;
port1.postMessage({ modules, commonJs } satisfies HookData);
serveCommonJs(modules);
watchEndings();

setImmediate(async () => {
  try {
    await (isCommonJs ? createRequire(entry.file)(entry.file) : import(pathToFileURL(entry.file).href));
    send<ProcessReply>({ kind: "settled" });
  } catch (error) {
    fail(error);
  }
});
