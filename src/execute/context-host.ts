// The process that runs self-contained cases, each in a fresh `vm` context. A context is not Node, so a case that
// touches anything in which the two could differ gets no result here and is run in a process of its own.
import path from "node:path";
import { setImmediate } from "node:timers/promises";
import { format } from "node:util";
import vm from "node:vm";
import { remember } from "../collections.js";
import { LIMITS } from "../limits.js";
import { receive, send } from "../process/channel.js";
import { type CommonJsBody, compileCommonJs } from "./commonjs.js";
import type { ContextReply } from "./contexts.js";
import { type Ending, entryModule, findModule, type Plan } from "./plan.js";
import { describeThrown } from "./thrown.js";

class Run {
  stdout = "";
  stderr = "";
  needsNode = false;
  ending: Ending | undefined;

  escalate(): never {
    this.needsNode = true;
    // The case may catch this. Its result is thrown away in any event.
    throw new Error("This needs a real process.");
  }

  print(stream: "stdout" | "stderr", args: unknown[]): void {
    this[stream] += `${format(...args)}\n`;
    // A character is at most three bytes.
    if (this.stdout.length + this.stderr.length > LIMITS.outputBytes / 3) this.escalate();
  }
}

const newContext = (): vm.Context => vm.createContext(vm.constants.DONT_CONTEXTIFY);

const standard = new Set(Object.getOwnPropertyNames(newContext()));
const nodeOnly = Object.getOwnPropertyNames(globalThis).filter((name) => !standard.has(name));

// Its functions are made inside the context, so that the case gets hold of no object from outside.
const setUp = new vm.Script(`(names, escalate, print, symbols) => {
  const trap = { get() { escalate(); }, set(value) { escalate(); }, configurable: true };
  for (const name of names) Object.defineProperty(globalThis, name, trap);
  for (const name of ["log", "info", "debug"]) console[name] = (...args) => print("stdout", args);
  for (const name of ["warn", "error"]) console[name] = (...args) => print("stderr", args);
  for (const name of ["dispose", "asyncDispose"]) {
    if (!Symbol[name] && symbols[name]) Object.defineProperty(Symbol, name, { value: symbols[name] });
  }
  return { object: () => ({}), wrap: (load) => (name) => load(name) };
}`);

interface Realm {
  object(): { exports?: unknown };
  wrap(load: (specifier: string) => unknown): unknown;
}

async function start(plan: Plan, run: Run): Promise<{ done: unknown }> {
  const context = newContext();
  const realm: Realm = setUp.runInContext(context)(nodeOnly, () => run.escalate(), run.print.bind(run), Symbol);
  const bodies = new Map<string, CommonJsBody | null>();
  const bodyOf = (file: string): CommonJsBody | null =>
    remember(bodies, file, () => compileCommonJs(modules[file] ?? "", file, context) ?? null);
  const modules = { ...plan.modules };
  const commonJs = plan.roots.every(bodyOf);
  const entry = entryModule(plan, commonJs);
  modules[entry.file] = entry.text;
  /** Only the case's own modules, all of one format. */
  const resolve = (specifier: string, importer: string): string => {
    const file = specifier.startsWith(".") ? findModule(modules, specifier, importer) : undefined;
    return file === undefined || file.endsWith(".json") || (bodyOf(file) !== null) !== commonJs ? run.escalate() : file;
  };

  if (commonJs) {
    const instances = new Map<string, { exports?: unknown }>();
    const load = (file: string): unknown => {
      if (!instances.has(file)) {
        const module = realm.object();
        module.exports = realm.object();
        instances.set(file, module);
        const require = realm.wrap((specifier) => load(resolve(specifier, file)));
        try {
          bodyOf(file)?.call(module.exports, module.exports, require, module, file, path.dirname(file));
        } catch (error) {
          instances.delete(file);
          throw error;
        }
      }
      return instances.get(file)?.exports;
    };
    return { done: load(entry.file) };
  }
  const instances = new Map<string, vm.Module>();
  const instance = (identifier: string): vm.Module =>
    remember(instances, identifier, () => new vm.SourceTextModule(modules[identifier] ?? "", { context, identifier }));
  try {
    await instance(entry.file).link((specifier, { identifier }) => instance(resolve(specifier, identifier)));
  } catch {
    run.escalate();
  }
  return { done: instance(entry.file).evaluate() };
}

let current = new Run();
// Which of several rejections ends a process first is for a real one to show.
process.on("unhandledRejection", () => {
  current.needsNode = true;
});

send<ContextReply>({ kind: "ready" });
for (;;) {
  const plan = receive<Plan>();
  const started = performance.now();
  const run = new Run();
  current = run;
  start(plan, run)
    .then(({ done }) => done)
    .then(
      () => {
        run.ending = { kind: "clean" };
      },
      (error) => {
        run.ending = describeThrown(error);
      },
    );
  // With no timers and no I/O, the case is over when the microtasks are.
  await setImmediate();
  const { ending, stdout, stderr } = run;
  const durationMs = performance.now() - started;
  const printedStack = /\n\s+at /.test(stdout + stderr);
  // An exception ends a process between two microtasks, so how much gets printed is for a real one to show.
  const printedAndThrew = ending?.kind === "exception" && stdout + stderr !== "";
  if (!ending || run.needsNode || printedStack || printedAndThrew) send<ContextReply>({ kind: "needs-node" });
  else send<ContextReply>({ kind: "result", result: { ending, stdout, stderr, real: false, loaded: [], durationMs } });
}
