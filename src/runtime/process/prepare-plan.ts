// What the runner does to a plan before a process gets it.
import { isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import type * as Acorn from "acorn";
import { COMPARED, withAssert } from "../plans/assert.js";
import { applyEdits, type Edit, parseJavaScript, walk } from "../plans/javascript.js";
import { entryModule, findModule, flattened, type Module, type Plan } from "../plans/run-plan.js";

export interface ProcessPlan extends Plan {
  /** The entry module with all that it imports, if that can be written as one URL. Then no hooks are needed. */
  inlined?: string;
}

const COMPARISONS = ["===", "!==", "==", "!=", "<", "<=", ">", ">="];
const MOST_INLINED = 200_000;

/**
 * Turns `assert(a === b)` into a call that is given `a` and `b`, and keeps them on its error. Each is evaluated once,
 * and no character moves, so the source map still holds.
 */
function explainAsserts(text: string, tree: Acorn.Program): string {
  const edits: Edit[] = [];
  const used = new Set<number>();
  let isShadowed = text.includes("$sert");
  walk().full(tree, (node, _state, type) => {
    const call = node as Acorn.AnyNode;
    isShadowed ||= type === "VariablePattern" && call.type === "Identifier" && call.name === "assert";
    if (call.type !== "CallExpression" || text.slice(call.callee.start, call.callee.end) !== "assert") return;
    const [test] = call.arguments;
    if (test?.type !== "BinaryExpression" || text.slice(call.callee.end, test.start).trim() !== "(") return;
    const index = COMPARISONS.indexOf(test.operator);
    const gap = text.slice(test.left.end, test.right.start);
    if (index < 0 || gap.includes("/")) return;
    const at = test.left.end + gap.indexOf(test.operator);
    edits.push(
      [call.callee.start, call.callee.end, `$sert${index}`],
      [at, at + test.operator.length, ",".padEnd(test.operator.length)],
    );
    used.add(index);
  });
  if (isShadowed) return text;
  const helpers = [...used].map((index) => {
    const error = 'new globalThis.Error(message ?? "Assertion failed")';
    const key = `globalThis.Symbol.for("${COMPARED}")`;
    return `\nfunction $sert${index}(a, b, message) { if (!(a ${COMPARISONS[index]} b)) throw globalThis.Object.defineProperty(${error}, ${key}, { value: [a, "${COMPARISONS[index]}", b] }); }`;
  });
  return applyEdits(text, edits) + helpers.join("");
}

/** Starting the thread of Node's module hooks costs half as much again as Node itself. A `data:` URL needs none. */
function inline(plan: Plan): string | undefined {
  const urls = new Map<string, string | undefined>();
  const toUrl = (text: string, file: string): string | undefined =>
    text.length > MOST_INLINED
      ? undefined
      : `data:text/javascript;base64,${Buffer.from(`${text}\n//# sourceURL=${pathToFileURL(file).href}`).toString("base64")}`;
  const urlOf = (file: string | undefined): string | undefined => {
    const module = plan.modules[file ?? ""];
    if (file === undefined || !module?.origin || urls.has(file)) return urls.get(file ?? "");
    // Still undefined if a cycle comes back to it.
    urls.set(file, undefined);
    const parsed = /\bimport\s*[(./]/.test(module.text) ? undefined : parseJavaScript(module);
    if (!parsed?.isModule) return undefined;
    const edits: Edit[] = [];
    for (const statement of parsed.tree.body) {
      if (!("source" in statement) || !statement.source) continue;
      const { value, start, end } = statement.source;
      const target = findModule(plan, String(value), file, "import");
      if (target === undefined && isBuiltin(String(value))) continue;
      const url = urlOf(target);
      if (url === undefined) return undefined;
      edits.push([start, end, `"${url}"`]);
    }
    urls.set(file, toUrl(applyEdits(module.text, edits), file));
    return urls.get(file);
  };
  if (![plan.global ?? [], plan.roots].flat().every(urlOf)) return undefined;
  return entryModule(plan, false, (file) => urlOf(file) ?? "").text;
}

/** With `plain`, Node's loader is given each module under its own name. */
export function preparePlan(given: Plan, plain: boolean): ProcessPlan {
  const finish = (module: Module): Module => {
    const tree = module.usesAssert && parseJavaScript(module)?.tree;
    return module.usesAssert
      ? { ...module, text: withAssert({ ...module, text: tree ? explainAsserts(module.text, tree) : module.text }) }
      : module;
  };
  const modules = Object.fromEntries(Object.entries(given.modules).map(([file, module]) => [file, finish(module)]));
  const plan = flattened({ ...given, modules });
  const inlined = plain ? undefined : inline(plan);
  return inlined === undefined ? plan : { ...plan, modules: {}, links: {}, inlined };
}
