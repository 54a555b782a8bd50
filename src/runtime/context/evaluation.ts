import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { remember } from "../../support/collections.js";
import { messageOf } from "../../support/errors.js";
import type { Plan } from "../plans/run-plan.js";
import type { Behaviour } from "./membrane.js";
import type { Binding, Entries, ModuleGraph, ModuleNode } from "./module-graph.js";
import { NeedsProcess } from "./process-rule.js";
import { Realm } from "./realm.js";

type Reader = () => unknown;
type Body = (...parameters: unknown[]) => Generator<Reader[]>;

const hostRequire = createRequire(import.meta.url);
/** Samples of what Node hands a module, which say what keys there are. */
const LIKE = {
  require: hostRequire,
  module: Object.assign(new (process.getBuiltinModule("node:module"))(""), { parent: null }),
  meta: import.meta,
};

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
  readonly #required = new Map<ModuleNode, { exports: unknown }>();
  /** What an ES module sees of CommonJS: the values that its exports had when it had been evaluated. */
  readonly #snapshots = new Map<ModuleNode, Map<string, unknown>>();
  /** The main module: a FILE that is CommonJS, or one of ours. Undefined if it is an ES module. */
  #main: ModuleNode | "ours" | undefined;
  #mainModule: object | undefined;

  constructor(private readonly realm: Realm) {}

  /** Evaluates the modules, and then calls each root's main. */
  start({ first, roots, order }: Entries, { mainName }: Plan): Promise<void> {
    const { kit } = this.realm;
    if (first.every(({ kind }) => kind !== "module")) {
      this.#main = mainName === null && first.length === 1 ? first[0] : "ours";
      const exports = first.map((node) => this.#require(node)).slice(first.length - roots.length);
      return kit.callInTurn(mainName === null ? [] : exports.map((own) => Object(own)[mainName]));
    }
    const callMains = (): Promise<void> => {
      const mains = roots
        .map(({ exports }) => exports.get(mainName ?? ""))
        .map((binding) => binding && this.#readerOf(binding)());
      return kit.callInTurn(mainName === null ? [] : mains);
    };
    return this.evaluate(order)?.then(callMains) ?? callMains();
  }

  /** Gives the namespace for an `import()` in `file`. Only a confined context has that. */
  import(graph: ModuleGraph, file: string, specifier: string): object {
    const entriesOf = (root: string): Entries => graph.entries({ global: null, roots: [root] });
    const node = orEscalate(() => (entriesOf(file).first[0] as ModuleNode).target(specifier, "import"));
    if (!node.builtin && this.evaluate(orEscalate(() => entriesOf(node.compiled.file)).order))
      Realm.escalate("uses `import()` on a module that awaits");
    return this.#namespaceOf(node);
  }

  /** Links and evaluates those of the modules that have not been. There is a promise only if one of them awaits. */
  evaluate(order: ModuleNode[]): Promise<void> | undefined {
    const fresh = order.filter((node) => !this.#variables.has(node) && !this.#snapshots.has(node));
    // All steps are taken hold of first: a module may change what generators inherit.
    const steps = fresh.map((node) => (node.kind === "module" ? this.#hoist(node) : undefined));
    for (const step of steps) step?.link();
    const evaluateFrom = (start: number): Promise<void> | undefined => {
      for (let index = start; index < fresh.length; index++) {
        const node = fresh[index] as ModuleNode;
        const result = (steps[index]?.evaluate ?? (() => this.#importCommonJs(node)))();
        if (node.compiled.shape?.awaits) return Promise.resolve(result).then(() => evaluateFrom(index + 1));
      }
      return undefined;
    };
    return evaluateFrom(0);
  }

  #hoist(node: ModuleNode): { link(): void; evaluate(): unknown } {
    const { kit, membrane, context } = this.realm;
    const { bindings, script } = node.linked;
    const { file, module, shape } = node.compiled;
    const readers = kit.newArray();
    const filename = path.normalize(file);
    const meta =
      shape?.usesMeta &&
      membrane.record(
        "import.meta",
        { url: pathToFileURL(file).href, filename, dirname: path.dirname(filename) },
        LIKE.meta,
      );
    const body: Body = script.run(context);
    const steps = body(readers, meta, module.usesAssert ? membrane.own(kit.newAssert()) : undefined);
    const next = steps.next.bind(steps);
    const hoisted = next();
    this.#variables.set(node, shape?.awaits ? Reflect.get(readers, "variables") : hoisted.value);
    return {
      link: () => {
        for (const [index, binding] of bindings.entries()) readers[index] = this.#readerOf(binding);
        next();
      },
      evaluate: next,
    };
  }

  #readerOf({ node, key }: Binding): Reader {
    if (typeof key === "number") return this.#variables.get(node)?.[key] as Reader;
    const { membrane } = this.realm;
    const { builtin } = node;
    if (key === null) return membrane.wrap(() => this.#namespaceOf(node));
    const name = node.compiled.file;
    if (builtin)
      return membrane.wrap(() =>
        key === "default" ? membrane.inward(builtin, name) : membrane.read(builtin, key, name),
      );
    return membrane.wrap(() => this.#snapshots.get(node)?.get(key));
  }

  /** It answers for its exports and their names. Any change, and any export that is not initialised, is refused. */
  #namespaceOf(node: ModuleNode): object {
    return remember(this.#namespaces, node, () => {
      const { kit, membrane } = this.realm;
      const { exports } = node;
      const readers = new Map<string | symbol, Reader>();
      const read = (key: string | symbol): unknown => {
        const binding = typeof key === "string" && exports.get(key);
        return binding
          ? remember(readers, key, () => this.#readerOf(binding))()
          : key === Symbol.toStringTag
            ? "Module"
            : undefined;
      };
      // The target has to have the keys only once they are asked for.
      const shaped = (target: object): object => {
        if (!Object.isExtensible(target)) return target;
        for (const name of exports.keys()) Object.defineProperty(target, name, { writable: true, enumerable: true });
        Object.defineProperty(Object.setPrototypeOf(target, null), Symbol.toStringTag, { value: "Module" });
        return Object.preventExtensions(target);
      };
      const behaviour: Behaviour = {
        name: "a module's namespace",
        get: (_target, key) => read(key),
        has: (target, key) => key in shaped(target),
        getPrototypeOf: () => null,
        ownKeys: (target) => Reflect.ownKeys(shaped(target)),
        getOwnPropertyDescriptor: (target, key) => {
          const own = Object.getOwnPropertyDescriptor(shaped(target), key);
          return own && { ...own, value: read(key) };
        },
      };
      return membrane.proxy(behaviour, kit.newTarget(false));
    });
  }

  #importCommonJs(node: ModuleNode): void {
    if (node.builtin) return;
    const exports = this.#require(node);
    const values = new Map<string, unknown>();
    for (const name of orEscalate(() => node.exports).keys()) {
      try {
        if (name === "default" || name === "module.exports") values.set(name, exports);
        else if (Object.hasOwn(exports as object, name)) values.set(name, Reflect.get(exports as object, name));
      } catch {
        Realm.escalate(`imports \`${name}\`, which cannot be read`);
      }
    }
    this.#snapshots.set(node, values);
  }

  #require(node: ModuleNode): unknown {
    const { kit, membrane, context } = this.realm;
    const { file, module: source } = node.compiled;
    if (node.builtin) return membrane.inward(node.builtin, file);
    const known = this.#required.get(node);
    if (known) return known.exports;
    const [filename, folder] = [path.normalize(file), path.dirname(path.normalize(file))];
    const isMain = node === this.#main;
    const fields: Record<string, unknown> & { exports: unknown } = {
      id: isMain ? "." : filename,
      path: folder,
      exports: kit.newObject(),
      filename,
      loaded: false,
    };
    const module = membrane.record("module", fields, LIKE.module);
    if (isMain) this.#mainModule = module;
    else if (this.#main === "ours") this.#mainModule ??= membrane.proxy({ name: "require.main" });
    const load = (specifier: unknown): unknown => {
      if (typeof specifier !== "string") throw new NeedsProcess("requires what is no name");
      return this.#require(orEscalate(() => node.target(specifier, "require")));
    };
    const require = membrane.record("require", { main: this.#mainModule }, LIKE.require, load);
    fields.require = membrane.record("module.require", {}, LIKE.require, load);
    this.#required.set(node, fields);
    if (node.kind === "json") fields.exports = orEscalate(() => kit.parseJson(source.text));
    else {
      const body: Body = orEscalate(() => node.linked.script).run(context);
      const parameters = [fields.exports, require, module, filename, folder];
      Reflect.apply(
        body,
        fields.exports,
        source.usesAssert ? [...parameters, membrane.own(kit.newAssert())] : parameters,
      );
    }
    fields.loaded = true;
    return fields.exports;
  }
}
