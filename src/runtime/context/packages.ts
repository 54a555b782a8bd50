// Runs packages as plain functions. A `vm` module costs twice as much as the context around it and is never freed,
// and most packages need nothing of a module but the generated imports and exports, which are easy to stand in for.
import path from "node:path";
import vm from "node:vm";
import { remember } from "../../support/collections.js";
import type { Plan } from "../modules/run-plan.js";
import type { Realm } from "./realm.js";

interface PackageScript {
  /** Gives a function from the scope of imports to a generator: its first step hoists, its second evaluates. */
  script: vm.Script;
  imports: { file: string; names: [exported: string, local: string][] }[];
}

type Getters = Record<string, () => unknown>;

const GLUE = /^(?:import (?:\{ (.+) \} from )?"(\.\/[\w-]+\.js)"|export \{ (.+) \});$/gm;
/** Only as the last statement but for `assert`, where it cannot be part of a template. */
const EMPTY_EXPORT = /(?<=^|\n)export \{\};(?=\s*(function assert\(.*\s*)?$)/;

/** GLOBAL comes again with each of its cases. */
const compiled = new Map<string, { text: string; result: PackageScript | undefined }>();
const MOST_COMPILED = 256;

function pairs(list: string): [string, string][] {
  return list.split(", ").map((item) => {
    const [first = "", second = first] = item.split(" as ");
    return [first, second];
  });
}

/** Undefined if the user's own code needs a module: it imports, exports, or awaits at the top level. */
function compile(file: string, text: string, prefix: string): PackageScript | undefined {
  const imports: PackageScript["imports"] = [];
  const getters: string[] = [];
  const body = text
    .replace(EMPTY_EXPORT, "")
    .replace(GLUE, (line, imported?: string, from?: string, exported?: string) => {
      // Neither the prefix nor a package's file name can be in what the user wrote.
      if (exported?.includes(prefix))
        getters.push(...pairs(exported).map(([local, name]) => `${name}: () => ${local}`));
      else if (from && (imported?.includes(prefix) ?? /-\d+-\w{6,}\.js$/.test(from))) {
        imports.push({ file: path.posix.join(path.posix.dirname(file), from), names: imported ? pairs(imported) : [] });
      } else return line;
      return "";
    });
  const code = `(function () { with (arguments[0]) return function* () { "use strict"; yield { ${getters.join()} };\n${body}\n}; })`;
  try {
    return { script: new vm.Script(code, { filename: file, lineOffset: -1 }), imports };
  } catch {
    return undefined;
  }
}

/** Starts the plan, or returns undefined, having run nothing, if it has to be run as real modules. */
export function startPackages(
  { modules, global, roots, prefix, mainName }: Plan,
  realm: Realm,
): Promise<void> | undefined {
  if (mainName === null || !roots.every((root) => modules[root]?.includes(`export { ${mainName} };`))) return undefined;
  if (compiled.size > MOST_COMPILED) compiled.clear();
  const seen = new Set<string>();
  const ordered = new Map<string, PackageScript>();
  const visit = (file: string): boolean => {
    const text = modules[file];
    if (seen.has(file) || text === undefined) return text !== undefined;
    seen.add(file);
    if (compiled.get(file)?.text !== text) compiled.delete(file);
    const { result } = remember(compiled, file, () => ({ text, result: compile(file, text, prefix) }));
    if (!result?.imports.every((entry) => visit(entry.file))) return false;
    ordered.set(file, result);
    return true;
  };
  if ((global && !visit(global)) || !roots.every(visit)) return undefined;

  const exportsOf = new Map<string, Getters>();
  const instances = [...ordered].map(([file, { script, imports }]) => {
    const scope = Object.create(null);
    const start: () => Generator<Getters> = script.runInContext(realm.context)(scope);
    const steps = start();
    exportsOf.set(file, steps.next().value);
    // Taken now: a top level may change what generators inherit.
    return { scope, imports, evaluate: steps.next.bind(steps) };
  });
  for (const { scope, imports } of instances) {
    for (const { file, names } of imports) {
      for (const [exported, local] of names)
        realm.tools.bind(scope, local, exportsOf.get(file)?.[exported] ?? realm.escalate());
    }
  }
  for (const { evaluate } of instances) evaluate();
  return realm.tools.callInTurn(roots.map((root) => exportsOf.get(root)?.[mainName]?.()));
}
