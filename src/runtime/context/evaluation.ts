import path from "node:path";
import { pathToFileURL } from "node:url";
import { remember } from "../../support/collections.js";
import { messageOf } from "../../support/errors.js";
import type { Plan } from "../plans/run-plan.js";
import type { Binding, ModuleGraph, ModuleNode } from "./module-graph.js";
import { NeedsProcess } from "./process-rule.js";
import { Realm } from "./realm.js";

type Reader = () => unknown;
type Body = (...parameters: unknown[]) => Generator<Reader[]>;

/** Whatever goes wrong outside the case's own code is for a real process to show. */
function orEscalate<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    return Realm.escalate(
      error instanceof NeedsProcess
        ? error.message
        : `has a module that a context cannot load (${messageOf(error).split("\n")[0]})`,
    );
  }
}

/** The instances of a plan's modules in one realm. */
export class Evaluation {
  readonly #variables = new Map<ModuleNode, Reader[]>();
  readonly #namespaces = new Map<ModuleNode, object>();
  readonly #required = new Map<ModuleNode, { exports: unknown; loaded: boolean }>();
  /** What an ES module sees of CommonJS: the values that its exports had when it had been evaluated. */
  readonly #snapshots = new Map<ModuleNode, Map<string, unknown>>();

  constructor(private readonly realm: Realm) {}

  /** Evaluates the modules, and then calls each root's main. */
  start({ first, roots, order }: ReturnType<ModuleGraph["entries"]>, { mainName }: Plan): Promise<void> {
    const { tools } = this.realm;
    if (first.every(({ kind }) => kind !== "module")) {
      const exports = first.map((node) => this.#require(node)).slice(first.length - roots.length);
      return tools.callInTurn(mainName === null ? [] : exports.map((own) => Object(own)[mainName]));
    }
    // All steps are taken hold of first: a module may change what generators inherit.
    const steps = order.map((node) => (node.kind === "module" ? this.#hoist(node) : undefined));
    for (const step of steps) step?.link();
    for (const [index, node] of order.entries()) (steps[index]?.evaluate ?? (() => this.#importCommonJs(node)))();
    const mains = roots
      .map(({ exports }) => exports.get(mainName ?? ""))
      .map((binding) => binding && this.#readerOf(binding)());
    return tools.callInTurn(mainName === null ? [] : mains);
  }

  #hoist(node: ModuleNode): { link(): void; evaluate(): void } {
    const { realm } = this;
    const { bindings, script } = node.linked;
    const { file, module, shape } = node.compiled;
    const readers: Reader[] = [];
    const meta = shape?.usesMeta
      ? realm.tools.importMeta(pathToFileURL(file).href, path.normalize(file), path.dirname(path.normalize(file)))
      : undefined;
    const body: Body = script.runInContext(realm.context);
    const steps = body(readers, meta, module.usesAssert ? realm.tools.newAssert() : undefined);
    const next = steps.next.bind(steps);
    this.#variables.set(node, next().value);
    return {
      link: () => {
        for (const binding of bindings) readers.push(this.#readerOf(binding));
        next();
      },
      evaluate: next,
    };
  }

  #readerOf({ node, key }: Binding): Reader {
    if (typeof key === "number") return this.#variables.get(node)?.[key] as Reader;
    return this.realm.tools.wrap(
      key === null ? () => this.#namespaceOf(node) : () => this.#snapshots.get(node)?.get(key),
    );
  }

  #namespaceOf(node: ModuleNode): object {
    return remember(this.#namespaces, node, () => {
      const exports = orEscalate(() => node.exports);
      return this.realm.tools.namespace(
        [...exports.keys()],
        [...exports.values()].map((binding) => this.#readerOf(binding)),
      );
    });
  }

  #importCommonJs(node: ModuleNode): void {
    const exports = this.#require(node);
    const values = new Map<string, unknown>();
    for (const name of orEscalate(() => node.exports).keys()) {
      try {
        if (name === "default" || name === "module.exports") values.set(name, exports);
        else if (Object.hasOwn(exports as object, name)) values.set(name, Reflect.get(exports as object, name));
      } catch {
        // As in Node, an export whose getter throws is undefined.
      }
    }
    this.#snapshots.set(node, values);
  }

  #require(node: ModuleNode): unknown {
    const known = this.#required.get(node);
    if (known) return known.exports;
    const { tools, context } = this.realm;
    const { file, module: source } = node.compiled;
    const [name, folder] = [path.normalize(file), path.dirname(path.normalize(file))];
    const module = tools.commonJsModule(name, folder, (specifier) =>
      this.#require(orEscalate(() => node.target(specifier, "require"))),
    );
    this.#required.set(node, module);
    try {
      if (node.kind === "json") module.exports = orEscalate(() => tools.parseJson(source.text));
      else {
        const body: Body = orEscalate(() => node.linked.script).runInContext(context);
        const parameters = [module.exports, module.require, module, name, folder];
        Reflect.apply(body, module.exports, source.usesAssert ? [...parameters, tools.newAssert()] : parameters);
      }
    } catch (error) {
      this.#required.delete(node);
      throw error;
    }
    module.loaded = true;
    return module.exports;
  }
}
