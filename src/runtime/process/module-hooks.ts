// Module hooks that serve a plan's modules from memory. Node runs them on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { send } from "../../support/helper-channel.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { findModule, type Plan } from "../modules/run-plan.js";
import type { ProcessReply } from "./case-process.js";

export interface HookData {
  modules: Plan["modules"];
  commonJs: string[];
}

/** Marks the stand-in through which an ES module imports a CommonJS one. */
const FACADE = ".facade.cjs";

let port: MessagePort;
let received: HookData | undefined;

function data(): HookData {
  received ??= receiveMessageOnPort(port)?.message;
  return received ?? { modules: {}, commonJs: [] };
}

function pathOf(url: string | undefined): string {
  return url?.startsWith("file:") ? slashed(fileURLToPath(url)) : "";
}

function own(specifier: string, importer: string): Awaited<ReturnType<ResolveHook>> | undefined {
  // A query makes Node evaluate a module again.
  const [, name = specifier, query = ""] = /^(.*\.[cm]?[jt]sx?)(\?.*)$/.exec(specifier) ?? [];
  const file = findModule(data().modules, name, importer);
  if (file === undefined) return undefined;
  const url = pathToFileURL(data().commonJs.includes(file) ? file + FACADE : file).href + query;
  return { url, shortCircuit: true, importAttributes: file.endsWith(".json") ? { type: "json" } : {} };
}

export const initialize: InitializeHook<MessagePort> = (given) => {
  port = given;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const importer = pathOf(context.parentURL);
  const direct = own(pathOf(specifier) || specifier, importer);
  if (direct) return direct;
  // A package's `exports` or `imports` may lead to a TypeScript source, or to the JavaScript that it would become.
  try {
    const resolved = await next(specifier, context);
    const file = pathOf(resolved.url);
    const json = file.endsWith(".json") && { ...resolved, importAttributes: { type: "json" } };
    return (file && own(file, importer)) || json || resolved;
  } catch (error) {
    const missing = pathOf((error as { url?: string }).url?.toString());
    const found = missing && own(missing, importer);
    if (found) return found;
    // The compiler lets a relative import leave out its extension.
    if (!specifier.startsWith(".") || !Object.hasOwn(data().modules, importer)) throw error;
    for (const ending of [".js", "/index.js"]) {
      const resolved = await Promise.resolve(next(specifier + ending, context)).catch(() => undefined);
      if (resolved) return resolved;
    }
    throw error;
  }
};

export const load: LoadHook = (url, context, next) => {
  const file = pathOf(url);
  const { modules } = data();
  if (file.endsWith(FACADE)) {
    const target = file.slice(0, -FACADE.length);
    const name = JSON.stringify(target);
    // The original text is never run here, but Node reads the names of the exports from it.
    const original = modules[target]?.replace(/^#!/, "//");
    const source = `module.exports = process.getBuiltinModule("node:module").createRequire(${name})(${name});\n0 && function () {\n${original}\n};`;
    return { format: "commonjs", source, shortCircuit: true };
  }
  const source = modules[file];
  if (source !== undefined) return { format: file.endsWith(".json") ? "json" : "module", source, shortCircuit: true };
  if (file && !isInNodeModules(file)) send<ProcessReply>({ kind: "loaded", file });
  return next(url, context);
};
