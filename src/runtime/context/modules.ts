import path from "node:path";
import vm from "node:vm";
import { remember } from "../../support/collections.js";
import { type CommonJsBody, compileCommonJs } from "../modules/commonjs.js";
import { entryModule, findModule, type Plan } from "../modules/run-plan.js";
import type { Realm } from "./realm.js";

/** Runs a plan whose modules are all CommonJS or all ES modules, and import only each other. */
export async function runModules(plan: Plan, realm: Realm): Promise<unknown> {
  const { context, tools } = realm;
  const modules = { ...plan.modules };
  const bodies = new Map<string, CommonJsBody | null>();
  const bodyOf = (file: string): CommonJsBody | null =>
    remember(bodies, file, () => compileCommonJs(modules[file] ?? "", file, context) ?? null);
  const commonJs = plan.roots.every(bodyOf);
  const entry = entryModule(plan, commonJs);
  modules[entry.file] = entry.text;
  const resolve = (specifier: string, importer: string): string => {
    const file = specifier.startsWith(".") ? findModule(modules, specifier, importer) : undefined;
    return file === undefined || file.endsWith(".json") || (bodyOf(file) !== null) !== commonJs
      ? realm.escalate()
      : file;
  };

  if (commonJs) {
    const instances = new Map<string, { exports?: unknown }>();
    const load = (file: string): unknown => {
      if (!instances.has(file)) {
        const module = tools.object();
        module.exports = tools.object();
        instances.set(file, module);
        const require = tools.wrap((specifier) => load(resolve(specifier, file)));
        try {
          bodyOf(file)?.call(module.exports, module.exports, require, module, file, path.dirname(file));
        } catch (error) {
          instances.delete(file);
          throw error;
        }
      }
      return instances.get(file)?.exports;
    };
    return load(entry.file);
  }
  const instances = new Map<string, vm.Module>();
  const instance = (identifier: string): vm.Module =>
    remember(instances, identifier, () => new vm.SourceTextModule(modules[identifier] ?? "", { context, identifier }));
  try {
    await instance(entry.file).link((specifier, { identifier }) => instance(resolve(specifier, identifier)));
  } catch {
    realm.escalate();
  }
  return instance(entry.file).evaluate();
}
