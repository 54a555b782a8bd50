// Puts the values of `define` in place of the global names that emitted code reads.
import type * as Acorn from "acorn";
import { remember } from "../../support/collections.js";
import { applyEdits, type Edit } from "../../support/edits.js";
import { blanked, parseJavaScript, scopesOf, walk } from "./javascript.js";
import type { Module } from "./run-plan.js";

export type Defines = Readonly<Record<string, unknown>>;

const ENV = "import.meta.env";

/** With `import.meta.env` as a whole, so that reading a key which is not defined gives undefined. */
export function completeDefines(defines: Defines): Defines {
  const own = Object.entries(defines).filter(([name]) => /^import\.meta\.env\.[^.]+$/.test(name));
  if (own.length === 0) return defines;
  const entries = own.map(([name, value]) => [name.slice(ENV.length + 1), value]);
  return { ...defines, [ENV]: { ...Object(defines[ENV]), ...Object.fromEntries(entries) } };
}

/** What vitest has there, under what `define` gives. */
export function withViteEnv(defines: Defines): Defines {
  return { ...defines, [ENV]: { MODE: "test", DEV: true, PROD: false, ...Object(defines[ENV]) } };
}

export function withDefines(module: Module, defines: Defines): Module {
  const { text } = module;
  const mayHave = Object.keys(defines).some((name) => name.split(".").every((part) => text.includes(part)));
  const parsed = mayHave && module.format !== "json" && parseJavaScript(module);
  if (!parsed) return module;
  const unbound = scopesOf(parsed.tree, parsed.isModule).globalScope?.through ?? [];
  const globals = new Set<unknown>(unbound.filter((use) => !use.isWrite()).map(({ identifier }) => identifier));
  const nameOf = (node: Acorn.AnyNode): string | undefined => {
    if (node.type === "Identifier") return globals.has(node) ? node.name : undefined;
    if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
    if (node.type !== "MemberExpression") return undefined;
    const { object, property, computed } = node;
    const key = computed
      ? property.type === "Literal" && property.value
      : property.type === "Identifier" && property.name;
    const owner = typeof key === "string" && nameOf(object);
    return owner ? `${owner}.${key}` : undefined;
  };
  const edits: Edit[] = [];
  const readers = new Map<string, string>();
  const visit = (node: Acorn.AnyNode, _state: unknown, ancestors: Acorn.AnyNode[]): void => {
    const name = nameOf(node);
    const parent = ancestors.at(-2);
    if (name === undefined || !Object.hasOwn(defines, name) || isChanged(node, parent)) return;
    // The longest name wins, and is met last.
    if ((edits.at(-1)?.[0] ?? -1) >= node.start) edits.pop();
    // A call fits wherever a name does, which a literal does not, and keeps an object the same for each use.
    const call = `${remember(readers, name, () => `$d$${readers.size}`)}()`;
    const isShorthand = parent?.type === "Property" && parent.shorthand;
    edits.push(blanked(text, node.start, node.end, isShorthand ? `${name}: ${call}` : call));
  };
  walk().ancestor(parsed.tree, { Identifier: visit, MemberExpression: visit });
  const tail = [...readers].map(
    ([name, reader]) => `\nfunction ${reader}() { return ${reader}.value ??= ${literalOf(defines[name])}; }`,
  );
  return { ...module, text: applyEdits(text, edits) + tail.join("") };
}

function isChanged(node: Acorn.AnyNode, parent: Acorn.AnyNode | undefined): boolean {
  if (parent?.type === "AssignmentExpression") return parent.left === node;
  return parent?.type === "UpdateExpression" || (parent?.type === "UnaryExpression" && parent.operator === "delete");
}

/** A line separator would count as a line of the module. */
function literalOf(value: unknown): string {
  return JSON.stringify(value).replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}
