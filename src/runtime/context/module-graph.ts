// Finds and links the modules of a plan, as Node would. What it cannot do exactly, it leaves to a process.
import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type * as Lexer from "cjs-module-lexer";
import { remember } from "../../support/collections.js";
import { packageType } from "../../support/packages.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { mappedTarget, moduleFor } from "../plans/mappings.js";
import type { How, Library, Module, Plan } from "../plans/run-plan.js";
import { CompiledModule, compiledModule, type ModuleScript } from "./compiled-module.js";
import { builtinExports } from "./known-objects.js";
import { isObject } from "./plain-data.js";
import { NeedsProcess } from "./process-rule.js";
import { type Foreign, NAMESPACE } from "./translate-module.js";

/** Where an export's value is: one of a module's variables, an export of CommonJS by its name, or with null its namespace. */
export interface Binding {
  node: ModuleNode;
  key: number | string | null;
}

interface Linked {
  /** The module's bindings, one for each import. */
  bindings: Binding[];
  script: ModuleScript;
}

/** By folder, while the disk stays the same. */
export const packageTypes = new Map<string, unknown>();

function readModule(file: string): Module {
  const extension = path.extname(file);
  const type = remember(packageTypes, path.dirname(file), () => packageType(path.dirname(file)) ?? null);
  // Only later releases of Node look at the text of a file whose package has no type, and they warn of it.
  const formats: Record<string, Module["format"]> = {
    ".mjs": "module",
    ".cjs": "commonjs",
    ".json": "json",
    ".js": type === "module" ? type : "commonjs",
  };
  const format = formats[extension];
  if (!format) throw new NeedsProcess(`imports a ${extension} file`);
  return { format, text: fs.readFileSync(file, "utf8").replace(/^\ufeff/, "") };
}

/** A module with what its imports lead to. */
export class ModuleNode {
  readonly kind: CompiledModule["kind"];
  readonly #targets = new Map<string, ModuleNode>();
  #dependencies: ModuleNode[] | undefined;
  #exports: Map<string, Binding> | undefined;
  #commonJsNames: Set<string> | undefined;
  #linked: Linked | undefined;

  constructor(
    readonly compiled: CompiledModule,
    private readonly graph: ModuleGraph,
    /** For one of Node's modules, what it exports. */
    readonly builtin?: object,
  ) {
    this.kind = compiled.kind;
  }

  target(specifier: string, how: How): ModuleNode {
    return remember(this.#targets, `${how} ${specifier}`, () => {
      const node = this.graph.resolve(specifier, this.compiled, how);
      if (node.kind === (how === "import" ? "json" : "module")) throw new NeedsProcess(`${how}s ${specifier}`);
      return node;
    });
  }

  /** The static imports of an ES module. */
  get dependencies(): ModuleNode[] {
    this.#dependencies ??= [
      ...new Set(this.compiled.shape?.requests.map((specifier) => this.target(specifier, "import"))),
    ];
    return this.#dependencies;
  }

  /** By name, in the order of a namespace. */
  get exports(): Map<string, Binding> {
    this.#exports ??= new Map(
      [...this.#exportNames(new Set())].sort().flatMap((name) => {
        const binding = this.#findExport(name, []);
        return binding ? [[name, binding] as const] : [];
      }),
    );
    return this.#exports;
  }

  get linked(): Linked {
    if (this.#linked) return this.#linked;
    const { shape } = this.compiled;
    const demand = (foreign: Foreign): Binding => {
      const binding = this.#follow(foreign, []);
      if (!binding) throw new NeedsProcess(`imports \`${foreign.name}\`, which ${foreign.from} may not export`);
      return binding;
    };
    for (const entry of shape?.exports.values() ?? []) if (typeof entry !== "number") demand(entry);
    const bindings = shape?.imports.map(demand) ?? [];
    // In a cycle, its functions may be called before its imports have their values.
    const isEarly = shape?.imports.some(({ name }) => name !== NAMESPACE) && this.#isInCycle();
    const isLive = bindings.map(({ node, key }, index) => {
      if (shape?.imports[index]?.name === NAMESPACE) return false;
      // An export that is not known must be refused only if it is used.
      if (
        node.builtin &&
        key !== null &&
        key !== "default" &&
        !isObject(Object.getOwnPropertyDescriptor(node.builtin, key)?.value)
      )
        return true;
      if (node.builtin) return isEarly ?? false;
      return isEarly || (typeof key === "number" && !node.compiled.shape?.variables[key]?.fixed);
    });
    this.#linked = { bindings, script: this.compiled.script(isLive) };
    return this.#linked;
  }

  #isInCycle(): boolean {
    const reached = new Set(this.dependencies);
    // What another graph holds cannot lead back here.
    for (const node of reached) if (node.graph === this.graph) for (const next of node.dependencies) reached.add(next);
    return reached.has(this);
  }

  #exportNames(seen: Set<ModuleNode>): Set<string> {
    const { shape, module } = this.compiled;
    if (seen.has(this) || this.kind === "json") return new Set();
    seen.add(this);
    if (this.builtin) return new Set(["default", ...Object.keys(this.builtin)]);
    if (shape) {
      const inherited = shape.stars.flatMap((from) => [...this.target(from, "import").#exportNames(seen)]);
      return new Set([...shape.exports.keys(), ...inherited.filter((name) => name !== "default")]);
    }
    const { parse }: typeof Lexer = createRequire(import.meta.url)("cjs-module-lexer");
    const { exports, reexports } = parse(module.text);
    const inherited = reexports.flatMap((from) => [...this.target(from, "require").#exportNames(seen)]);
    // Node 23 added a name for the whole.
    const whole = Number.parseInt(process.versions.node, 10) >= 23 ? ["default", "module.exports"] : ["default"];
    return new Set([...whole, ...exports, ...inherited]);
  }

  #follow({ from, name }: Foreign, trail: [ModuleNode, string][]): Binding | undefined {
    const node = this.target(from, "import");
    return name === NAMESPACE ? { node, key: null } : node.#findExport(name, trail);
  }

  /** Undefined if there is none, or two `export *` offer different ones. */
  #findExport(name: string, trail: [ModuleNode, string][]): Binding | undefined {
    const { shape } = this.compiled;
    if (this.#exports) return this.#exports.get(name);
    if (!shape) {
      this.#commonJsNames ??= this.#exportNames(new Set());
      return this.#commonJsNames.has(name) ? { node: this, key: name } : undefined;
    }
    const own = shape.exports.get(name);
    if (typeof own === "number") return { node: this, key: own };
    if (!own && (name === "default" || shape.stars.length === 0)) return undefined;
    const again = trail.findIndex(([node, asked]) => node === this && asked === name);
    // The language lets another `export *` answer. V8 refuses, unless the circle is made of nothing else.
    if (again >= 0 && trail.slice(again).some(([node, asked]) => node.compiled.shape?.exports.has(asked)))
      throw new NeedsProcess(`imports a module that exports \`${name}\` in a circle`);
    if (again >= 0) return undefined;
    const longer: typeof trail = [...trail, [this, name]];
    if (own) return this.#follow(own, longer);
    const [first, ...others] = shape.stars.flatMap((from) => this.#follow({ from, name }, longer) ?? []);
    // Only for one and the same variable is it certain that V8 sees no conflict.
    if (others.some(({ node, key }) => node !== first?.node || key !== first.key || typeof key !== "number"))
      throw new NeedsProcess(`imports a module that exports \`${name}\` twice`);
    return first;
  }
}

export interface Entries {
  /** The modules of GLOBAL and of the roots. */
  first: ModuleNode[];
  roots: ModuleNode[];
  /** The first modules and all that they import statically, in the order of evaluation. */
  order: ModuleNode[];
}

/** The modules of a library and of the disk, which serve many cases, or on top of that those of one plan. */
export class ModuleGraph {
  readonly #nodes = new Map<string, ModuleNode>();
  readonly #fromDisk: string[] = [];
  readonly #resolved = new Map<string, string>();
  /** A FILE that is a package or a package.json changes what Node would resolve, and it cannot see that from here. */
  readonly #changesResolution: boolean;

  constructor(
    private readonly library: Library,
    private readonly isLenient: boolean,
    private readonly onCompile: () => void,
    private readonly below?: ModuleGraph,
  ) {
    this.#changesResolution = Object.entries(library.modules).some(
      ([file, { origin }]) => origin && (isInNodeModules(file) || file.endsWith("/package.json")),
    );
  }

  forPlan({ modules, links, isLenient }: Plan): ModuleGraph {
    // Nothing else can import a module with a made-up name, so all else is linked as it was for the last case.
    if (Object.values(modules).every(({ origin }) => origin === "generated"))
      return new ModuleGraph({ modules, links }, isLenient, this.onCompile, this);
    const all = { modules: { ...this.library.modules, ...modules }, links: { ...this.library.links, ...links } };
    return new ModuleGraph(all, isLenient, this.onCompile);
  }

  /** Nothing has run yet. */
  entries({ global, roots }: Pick<Plan, "global" | "roots">): Entries {
    if (this.#changesResolution) throw new NeedsProcess("has a package among its FILEs");
    const first = [...(global ? [global] : []), ...roots].map((file) => this.#node(file));
    const order: ModuleNode[] = [];
    const seen = new Set<ModuleNode>();
    const visit = (node: ModuleNode): void => {
      if (seen.has(node)) return;
      seen.add(node);
      node.dependencies.forEach(visit);
      order.push(node);
    };
    first.forEach(visit);
    if (new Set(first.map(({ kind }) => kind)).size > 1) throw new NeedsProcess("mixes CommonJS and ES modules");
    for (const node of order) if (!node.builtin) void node.linked;
    return { first, roots: first.slice(first.length - roots.length), order };
  }

  /** The project's files among those that have been read, by this case or by an earlier one. */
  loadedFromDisk(): string[] {
    return [...this.#fromDisk, ...(this.below?.loadedFromDisk() ?? [])];
  }

  resolve(specifier: string, from: CompiledModule, how: How): ModuleNode {
    const importer = from.file;
    const file = mappedTarget({ ...this.library, isLenient: this.isLenient }, specifier, importer, how);
    if (file !== undefined) return this.#node(file);
    if (this.below) return this.below.resolve(specifier, from, how);
    if (isBuiltin(specifier)) {
      const exports = builtinExports(specifier, from.module.origin !== undefined);
      if (!exports) throw new NeedsProcess(`imports \`${specifier}\``);
      const name = specifier.replace(/^(node:)?/, "node:");
      return remember(
        this.#nodes,
        name,
        () => new ModuleNode(new CompiledModule(name, { text: "", format: "commonjs" }), this, exports),
      );
    }
    const found = remember(this.#resolved, `${how} ${path.dirname(importer)} ${specifier}`, () => {
      const url = how === "import" ? import.meta.resolve(specifier, pathToFileURL(importer).href) : undefined;
      if (url && !/^file:[^?#]*$/.test(url)) throw new NeedsProcess(`imports \`${specifier}\``);
      return slashed(url ? fileURLToPath(url) : createRequire(importer).resolve(specifier));
    });
    return this.#node(moduleFor(this.library, found) ?? found);
  }

  #node(file: string): ModuleNode {
    const module = this.library.modules[file];
    if (!module && this.below) return this.below.#node(file);
    return remember(this.#nodes, file, () => {
      if (!module && !isInNodeModules(file)) this.#fromDisk.push(file);
      return new ModuleNode(compiledModule(file, module ?? readModule(file), this.onCompile), this);
    });
  }
}
