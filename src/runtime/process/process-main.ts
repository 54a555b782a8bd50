// Node loads this before the main module of a case's process, and of each thread and fork of it. The process starts
// ahead of need and waits here for its case. Then Node's own loader runs that, and ends when a plain `node` would.
import { ChildProcess } from "node:child_process";
import fs from "node:fs";
import Module from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { waitForDebugger } from "../../processes/debugging.js";
import { receive, send } from "../../processes/helper-channel.js";
import { registerHooks } from "../../processes/register-hooks.js";
import { slashed } from "../../support/paths.js";
import { nodeLoader } from "../plans/commonjs.js";
import { moduleFor } from "../plans/mappings.js";
import { describeThrown } from "../plans/thrown.js";
import { looksRefused } from "./load-errors.js";
import type { HookData } from "./module-hooks.js";
import type { Manifest, ProcessReply, ProcessRequest } from "./process-messages.js";
import { HELPERS, MANIFEST, MIRROR_VARIABLE, mirrored, PLACEHOLDER, unmirrored } from "./process-messages.js";
import { serveRequire } from "./require-hooks.js";

/** Parts of Node that have no types. */
const internals = process as unknown as { reallyExit(code: number): never };
const childPrototype = ChildProcess.prototype as unknown as { spawn(this: ChildProcess, options: unknown): unknown };
const exitNow = internals.reallyExit.bind(process);
const { runMain } = nodeLoader;

/** Errors of loading, and those by which an `import()` of the case's own was rejected. */
const refused = new WeakSet<object>();
const ofOwnImport = new WeakSet<object>();
let phase: "set-up" | "linking" | "running" = "running";

function fail(error: unknown): void {
  const whileLoading = phase === "linking" || refused.has(Object(error)) || looksRefused(error);
  send<ProcessReply>({
    ...describeThrown(error, whileLoading),
    byOwnImport: ofOwnImport.has(Object(error)),
    inSetup: phase === "set-up",
  });
}

function watchEndings({ callsMains }: Manifest): void {
  process.on("uncaughtExceptionMonitor", (error) => {
    const isHandled = process.listenerCount("uncaughtException") > 0 || process.hasUncaughtExceptionCaptureCallback();
    // A handler of the set-up's must not hide that the case has not started.
    if (isHandled && phase === "running") {
      if (!callsMains) send<ProcessReply>({ kind: "settled" });
      return;
    }
    fail(error);
    // After the case's own handlers, and before Node prints the error, which the report has already.
    process.on("exit", () => exitNow(Number(process.exitCode ?? 1)));
  });
  // Only `process.exit` comes here; a process that runs out of work does not.
  const exit = process.exit;
  process.exit = function (...args) {
    if (phase === "set-up") fail(new Error("It called process.exit."));
    const message = `The case called process.exit(${args[0] ?? ""}).`;
    send<ProcessReply>({ kind: "exit", message, stack: new Error().stack?.replace(/.*\n/, "") ?? "" });
    return exit.apply(this, args);
  };
  const spawn = childPrototype.spawn;
  childPrototype.spawn = function (options) {
    const result = spawn.call(this, options);
    const { pid } = this;
    if (pid !== undefined && Object(options).detached) send<ProcessReply>({ kind: "detached", pid });
    return result;
  };
}

/** Otherwise a case that prints in a loop would queue its output in memory, and one that crashes would lose it. */
function blockOnOutput(): void {
  for (const name of ["stdout", "stderr"] as const) {
    const descriptor = Object.getOwnPropertyDescriptor(process, name);
    // Node makes each stream on first use, which most cases never get to.
    const get = (): unknown => {
      Object.defineProperty(process, name, descriptor ?? {});
      Object(process[name])._handle?.setBlocking?.(true);
      return process[name];
    };
    Object.defineProperty(process, name, { ...descriptor, get });
  }
}

/** Makes a module's `import.meta` that of its real place. */
function relocator(root: string): (meta: ImportMeta) => ImportMeta {
  const done = new WeakSet<ImportMeta>();
  const moved = (url: string): string => {
    const real = url.startsWith("file:") && unmirrored(root, fileURLToPath(url));
    return real ? pathToFileURL(real).href + (/[?#].*/.exec(url)?.[0] ?? "") : url;
  };
  return (meta) => {
    if (done.has(meta)) return meta;
    done.add(meta);
    const [url, inMirror] = [moved(meta.url), meta.resolve];
    const resolve = (specifier: string): string => moved(inMirror(specifier));
    return Object.assign(meta, {
      url,
      filename: fileURLToPath(url),
      dirname: path.dirname(fileURLToPath(url)),
      resolve,
    });
  };
}

/** `reports` is false in a thread or a fork. */
function mount(root: string, reports: boolean): Manifest {
  const manifest: Manifest = JSON.parse(fs.readFileSync(`${root}/${MANIFEST}`, "utf8"));
  const tell = (reply: ProcessReply): void => void (reports && send(reply));
  const helpers = {
    relocate: relocator(root),
    linked: () => {
      phase = "running";
    },
    settled: () => tell({ kind: "settled" }),
    own: (loading: Promise<unknown>) =>
      loading.catch((error) => {
        ofOwnImport.add(Object(error));
        throw error;
      }),
  };
  Object.defineProperty(Module, HELPERS, { value: helpers });
  if (manifest.needsHooks)
    registerHooks<HookData>(pathToFileURL(path.join(__dirname, "process-hooks.js")), { root, manifest, reports });
  serveRequire(root, manifest, {
    loaded: (file) => tell({ kind: "loaded", file }),
    refused: (error) => refused.add(Object(error)),
  });
  return manifest;
}

function runCase(): void {
  blockOnOutput();
  send<ProcessReply>({ kind: "ready" });
  const { root, inspectPort } = receive<ProcessRequest>();
  process.env[MIRROR_VARIABLE] = root;
  const manifest = mount(root, true);
  const { entry, setup, callsMains, reportsLinked } = manifest;
  watchEndings(manifest);
  process.argv[1] = path.normalize(entry);
  if (inspectPort !== undefined) waitForDebugger(inspectPort);
  const start = (): void => {
    phase = reportsLinked ? "linking" : "running";
    runMain(path.normalize(mirrored(root, entry)));
    if (!callsMains && !manifest.modules[entry]?.isModule) send<ProcessReply>({ kind: "settled" });
  };
  if (setup.length === 0) {
    start();
    return;
  }
  phase = "set-up";
  // A set-up may put fake timers in its place.
  const later = setImmediate;
  const setUp = async (): Promise<void> => {
    for (const file of setup) await import(pathToFileURL(mirrored(root, file)).href);
  };
  setUp().then(
    () => later(start),
    (error) => {
      fail(error);
      exitNow(1);
    },
  );
}

nodeLoader.runMain = (main) => {
  nodeLoader.runMain = runMain;
  const root = process.env[MIRROR_VARIABLE];
  if (path.basename(main) === PLACEHOLDER) return runCase();
  const own = root && moduleFor(mount(root, false), slashed(main));
  return runMain(own ? path.normalize(mirrored(root, own)) : main);
};
