// The process that runs one case. It starts ahead of need, waits for its plan, and then stays out of the way:
// Node's own loader evaluates the modules, and the process ends when a plain `node` would.
import { ChildProcess } from "node:child_process";
import Module, { createRequire, register } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { receive, send } from "../../support/helper-channel.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { isCommonJs, nodeLoader } from "../plans/commonjs.js";
import { entryModule, findModule } from "../plans/run-plan.js";
import { describeThrown } from "../plans/thrown.js";
import type { ProcessPlan } from "./prepare-plan.js";
import type { ProcessReply } from "./process-messages.js";

/** Parts of Node that have no types. */
const internals = process as unknown as { reallyExit(code: number): never };
const childPrototype = ChildProcess.prototype as unknown as { spawn(this: ChildProcess, options: unknown): unknown };

const exitNow = internals.reallyExit.bind(process);

/** Emitted by the first module to be evaluated, which shows that all static imports were found and linked. */
const LINKED = "failhere:linked";
let isLinked = false;

/** Whether the load that failed was asked for by the case's own code, and not by what that imports. */
function isOwnImport(stack: string): boolean {
  if (!plan.importsDynamically || !isLinked) return false;
  const asker = / imported from (.*)/.exec(stack)?.[1] ?? /^\s+at (?!.*(?:node:|<anonymous>\)$))(.*)/m.exec(stack)?.[1];
  const own = Object.keys(plan.modules).filter((file) => plan.modules[file]?.origin);
  return (
    asker === undefined || own.some((file) => slashed(asker).includes(file) || asker.includes(pathToFileURL(file).href))
  );
}

function fail(error: unknown): never {
  const thrown = describeThrown(error);
  send<ProcessReply>({ ...thrown, byOwnImport: thrown.whileLoading && isOwnImport(thrown.stack) });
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

function serveCommonJs(): void {
  const resolveFilename = nodeLoader._resolveFilename;
  nodeLoader._resolveFilename = (request, parent, ...rest) => {
    const importer = slashed(parent?.filename ?? "");
    const file =
      findModule(plan, request, importer, "require") ?? resolveFilename.call(Module, request, parent, ...rest);
    if (!path.isAbsolute(file)) return file;
    const own = findModule(plan, file, importer, "require");
    if (own === undefined && !isInNodeModules(file)) send<ProcessReply>({ kind: "loaded", file });
    return path.normalize(own ?? file);
  };
  for (const extension of [".js", ".json"]) {
    const fromDisk = nodeLoader._extensions[extension];
    nodeLoader._extensions[extension] = (module, file) => {
      const own = plan.modules[slashed(file)];
      if (own === undefined) fromDisk?.(module, file);
      else if (extension === ".json") module.exports = JSON.parse(own.text);
      else module._compile(own.text, file, own.format === "detect" ? undefined : own.format);
    };
  }
}

/** Gives the function that starts the case. */
function prepare(): () => unknown {
  if (plan.inlined !== undefined) {
    const url = `data:text/javascript,${encodeURIComponent(`${plan.inlined}\n//# sourceURL=${entryModule(plan, false, String).file}`)}`;
    return () => import(url);
  }
  const commonJs = plan.roots.every((root) => isCommonJs(plan.modules[root] ?? { text: "", format: "module" }));
  const { file, text } = entryModule(plan, commonJs, (name) => (commonJs ? name : pathToFileURL(name).href));
  const signal =
    commonJs || !plan.importsDynamically ? "" : `import "data:text/javascript,process.emit('${LINKED}')";\n`;
  const needsHooks = !commonJs || Object.values(plan.modules).some((module) => /\bimport\b/.test(module.text));
  plan.modules[file] = { text: signal + text, format: commonJs ? "commonjs" : "module" };
  if (needsHooks) register(new URL("./process-hooks.js", import.meta.url), { data: plan });
  serveCommonJs();
  if (signal) process.once(LINKED, () => (isLinked = true));
  if (!commonJs) return () => import(pathToFileURL(file).href);
  return () => {
    const main: unknown = createRequire(file)(file);
    isLinked = true;
    return main;
  };
}

// Otherwise a case that prints in a loop would queue its output in memory, and one that crashes would lose it.
// Node makes each stream on first use, which most cases never get to.
for (const name of ["stdout", "stderr"] as const) {
  const descriptor = Object.getOwnPropertyDescriptor(process, name);
  const get = (): unknown => {
    Object.defineProperty(process, name, descriptor ?? {});
    Object(process[name])._handle?.setBlocking?.(true);
    return process[name];
  };
  Object.defineProperty(process, name, { ...descriptor, get });
}
send<ProcessReply>({ kind: "ready" });

const plan = receive<ProcessPlan>();
const start = prepare();
watchEndings();

setImmediate(async () => {
  try {
    await start();
    send<ProcessReply>({ kind: "settled" });
  } catch (error) {
    fail(error);
  }
});
