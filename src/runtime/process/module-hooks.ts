// Module hooks that serve a plan's modules from memory. Node runs them on a thread of their own.
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { send } from "../../support/helper-channel.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { isCommonJs } from "../plans/commonjs.js";
import { findModule, type Plan } from "../plans/run-plan.js";
import type { ProcessReply } from "./process-messages.js";

/** Marks the stand-in through which an ES module imports a CommonJS one. */
const FACADE = ".facade.cjs";

let plan: Plan;

function pathOf(url: string | undefined): string {
  return url?.startsWith("file:") ? slashed(fileURLToPath(url)) : "";
}

function own(specifier: string, importer: string): Awaited<ReturnType<ResolveHook>> | undefined {
  // A query makes Node evaluate a module again.
  const [, name = specifier, query = ""] = /^(.*\.[cm]?[jt]sx?)(\?.*)$/.exec(specifier) ?? [];
  const file = findModule(plan, name, importer, "import");
  if (file === undefined) return undefined;
  const module = plan.modules[file];
  return { url: pathToFileURL(module && isCommonJs(module) ? file + FACADE : file).href + query, shortCircuit: true };
}

export const initialize: InitializeHook<Plan> = (given) => {
  plan = given;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const importer = pathOf(context.parentURL);
  const direct = own(pathOf(specifier) || specifier, importer);
  if (direct) return direct;
  // A package's `exports` or `imports` may lead to a TypeScript source, or to the JavaScript that it would become.
  try {
    const resolved = await next(specifier, context);
    const file = pathOf(resolved.url);
    return (file && own(file, importer)) || resolved;
  } catch (error) {
    const missing = pathOf((error as { url?: string }).url?.toString());
    const found = missing && own(missing, importer);
    if (found) return found;
    // The compiler lets a relative import leave out its extension.
    if (!plan.isLenient || !specifier.startsWith(".") || !Object.hasOwn(plan.modules, importer)) throw error;
    for (const ending of [".js", "/index.js"]) {
      const resolved = await Promise.resolve(next(specifier + ending, context)).catch(() => undefined);
      if (resolved) return resolved;
    }
    throw error;
  }
};

export const load: LoadHook = (url, context, next) => {
  const file = pathOf(url);
  if (file.endsWith(FACADE)) {
    const target = file.slice(0, -FACADE.length);
    const name = JSON.stringify(target);
    // The original text is never run here, but Node reads the names of the exports from it.
    const original = plan.modules[target]?.text.replace(/^#!/, "//");
    const source = `module.exports = process.getBuiltinModule("node:module").createRequire(${name})(${name});\n0 && function () {\n${original}\n};`;
    return { format: "commonjs", source, shortCircuit: true };
  }
  const module = plan.modules[file];
  if (module) {
    // Given the format and the source, Node's own step reads nothing, but still checks the import's attributes.
    const known = {
      ...context,
      format: module.format === "json" ? ("json" as const) : ("module" as const),
      source: module.text,
    };
    return next(url, known);
  }
  if (file && !isInNodeModules(file)) send<ProcessReply>({ kind: "loaded", file });
  return next(url, context);
};
