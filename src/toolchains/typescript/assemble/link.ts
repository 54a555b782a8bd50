// Emitted text → the modules of a run.

import path from "node:path";
import { withAbsoluteSource } from "../../../processes/debugging.js";
import type { Defines } from "../../../runtime/plans/defined-names.js";
import { withDefines, withViteEnv } from "../../../runtime/plans/defined-names.js";
import { type Library, linkKey, type Module, type Plan } from "../../../runtime/plans/run-plan.js";
import { remember } from "../../../support/collections.js";
import { isRelative, packageNameOf, packageType, parseManifest, readManifest } from "../../../support/packages.js";
import {
  ancestors,
  isDeclarationFile,
  isInNodeModules,
  javaScriptName,
  slashed,
  statsOf,
} from "../../../support/paths.js";
import type { PlacedSuite } from "../../seam/toolchain.js";
import { isInCheckedPackage, type Options } from "../config/compiler-options.js";
import { type Import, MODULE, type Output } from "../engine/engine.js";
import { withoutAmbientBindings } from "./ambient-bindings.js";
import { type Assembly, filesOf, type VirtualFile } from "./assembly.js";
import { linkAssets } from "./assets.js";
import { bundledFile } from "./bundled-packages.js";
import { mainName } from "./module-layout.js";
import { mapToSuite } from "./suite-map.js";

/** A function is hoisted, so it can stand at the end, where it moves no position. */
const REQUIRE =
  '\nfunction require(id) { return process.getBuiltinModule("node:module").createRequire(import.meta.url)(id); }\n';

export function isJavaScript({ name }: Output): boolean {
  return /\.[cm]?jsx?$/.test(name);
}

/** Source maps are always made, for stack traces, but the comment that points at one is shown only if asked for. */
export function withoutMapComment(text: string): string {
  const start = text.lastIndexOf("//# sourceMappingURL=");
  return start >= 0 && /^\S*\s*$/.test(text.slice(start + "//# ".length)) ? text.slice(0, start) : text;
}

/** The JavaScript that runs, with its source map. Where JSX is preserved, it has been emitted once more without. */
export function runningCode(outputs: Output[]): { source: string; text: string; map: string | undefined }[] {
  const texts = new Map(outputs.map(({ name, text }) => [name, text]));
  return outputs
    .filter((output) => isJavaScript(output) && !(output.name.endsWith("x") && texts.has(output.name.slice(0, -1))))
    .map(({ source, name, text }) => ({ source, text: withoutMapComment(text), map: texts.get(`${name}.map`) }));
}

/** The path under which a source's JavaScript is loaded. */
export function moduleName(source: string): string {
  return /\.([cm]?[jt]sx?|json)$/.test(source) ? javaScriptName(source) : `${source}.js`;
}

/** A project's imports, for the runtime to follow. What is left out, Node resolves. */
function linksOf(imports: Import[], options: Options): Plan["links"] {
  const { isLenient } = options;
  const links: Plan["links"] = {};
  for (const { importer, specifier, mode, target } of imports) {
    const isDeclared = isDeclarationFile(target);
    const isInstalled = isInNodeModules(target) && (isDeclared || !/\.[cm]?tsx?$/.test(target));
    const isLeftToNode = isInstalled || isDeclared || isInCheckedPackage(target, options);
    const bundled =
      options.completesNames && isLeftToNode && !isInNodeModules(importer) && bundledFile(specifier, importer);
    const isOwnPackage =
      target.includes(`/node_modules/${packageNameOf(specifier)}/`) || target.includes("/node_modules/@types/");
    const needsNoLink =
      specifier === "" ||
      isInCheckedPackage(target, options) ||
      (isInstalled && (isOwnPackage || isInNodeModules(importer)));
    const file = needsNoLink
      ? bundled
      : isDeclared
        ? (declaredCode({ importer, specifier, target }) ?? bundled)
        : moduleName(target);
    if (!file) continue;
    const [first, second] =
      mode === MODULE.commonJs ? (["require", "import"] as const) : (["import", "require"] as const);
    links[linkKey(importer, first, specifier)] = file;
    if (isLenient || mode === MODULE.none) links[linkKey(importer, second, specifier)] ??= file;
  }
  return links;
}

/** The JavaScript that a declaration file stands for. Undefined where Node finds it, through a package.json. */
function declaredCode({ importer, specifier, target }: Omit<Import, "mode">): string | undefined {
  if (specifier.startsWith("#")) return undefined;
  const name = packageNameOf(specifier);
  for (const folder of isRelative(specifier) ? [] : ancestors(path.dirname(importer))) {
    const manifest = readManifest(path.join(folder, "package.json"));
    if (manifest.name === name && manifest.exports === undefined) {
      const entry = path.join(folder, specifier === name ? String(manifest.main ?? "") : specifier.slice(name.length));
      const found = ["", ".js", "/index.js"].map((end) => entry + end).find((file) => statsOf(file)?.isFile());
      if (found) return slashed(found);
    } else if (manifest.name === name || statsOf(path.join(folder, "node_modules", name))) return undefined;
  }
  const file = target.replace(/\.d\.([cm]?)ts$/, ".$1js");
  return file !== target && statsOf(file) ? file : undefined;
}

function definesFor({ bundledIn }: Options, defines: Defines): Defines {
  return bundledIn ? withViteEnv(defines) : defines;
}

/** A case, as far as linking needs it. */
export interface Linkable {
  assembly: Assembly;
  project: { options: Options };
  defines: Defines;
  placed: PlacedSuite;
}

/** What a case's run has besides its own code. */
export interface ProjectModules {
  library: Library | null;
  setup: string[];
  /** The imports of the case's own files. */
  own: Import[];
}

/** Makes the plans of one compiler's cases, while the disk stays the same. */
export class Linker {
  readonly #types = new Map<string, unknown>();
  readonly #links = new WeakMap<Import[], Plan["links"]>();

  /** `isModern`: whether the compiler emits ES modules when no option says. */
  constructor(private readonly isModern: boolean) {}

  /** The sources of the project, which many cases have in common. `options` are those of the cases. */
  library(
    emitted: { options: Options; outputs: Output[] }[],
    imports: Import[],
    options: Options,
    defines: Defines,
  ): Library {
    const library: Library = { modules: {}, links: linksOf(imports, options), assets: [] };
    for (const part of emitted) {
      const code = runningCode(part.outputs).filter(({ source }) => !isInCheckedPackage(source, options));
      for (const { source, text, map } of code) {
        const module: Module = {
          text,
          format: this.#formatOf(source, part.options, []),
          map: () => map && withAbsoluteSource(map, source),
        };
        library.modules[moduleName(source)] = isInNodeModules(source)
          ? module
          : withDefines(module, definesFor(part.options, defines));
      }
      if (part.options.bundledIn)
        for (const { source } of code) linkAssets(moduleName(source), library, { options: part.options, files: {} });
    }
    return library;
  }

  /** The JavaScript of a case's own files, and of whatever else is among the outputs. */
  modules({ assembly, project: { options }, defines, placed }: Linkable, outputs: Output[]): Plan["modules"] {
    const files = filesOf(assembly);
    const modules: Plan["modules"] = {};
    for (const { source, text, map } of runningCode(outputs)) {
      if (isInCheckedPackage(source, options)) continue;
      const file = files.find((candidate) => candidate.path === source);
      let linked =
        file && file.role !== "file" ? withoutAmbientBindings(text, assembly.prefix, file.ambientImports) : text;
      // Nothing can import a package by its name, so what it has assigned is not missed.
      if (file?.assignsExports) linked += `\nmodule.exports = { ${mainName(assembly.prefix)} };\n`;
      else if (file?.requires && options.values.module === MODULE.preserve) linked += REQUIRE;
      const module: Module = {
        text: linked,
        format: this.#formatOf(source, options, assembly.files),
        usesAssert: file?.usesAssert,
        origin: file && (file.role === "file" ? "named" : "generated"),
        map: () => map && (file ? mapToSuite(map, file, placed) : withAbsoluteSource(map, source)),
      };
      modules[moduleName(source)] = isInNodeModules(source)
        ? module
        : withDefines(module, definesFor(options, defines));
    }
    for (const { path: file, mapped } of assembly.files)
      if (file.endsWith(".json")) modules[file] = { text: mapped.text, format: "json", origin: "named" };
    return modules;
  }

  /** With `globalOnly`, the plan evaluates GLOBAL and nothing else. */
  plan(subject: Linkable, outputs: Output[], { library, setup, own }: ProjectModules, globalOnly: boolean): Plan {
    const { assembly } = subject;
    const { options } = subject.project;
    const { global, hasMain, prefix } = assembly;
    const plan: Plan = {
      modules: this.modules(subject, outputs),
      library,
      links: remember(this.#links, own, () => linksOf(own, options)),
      conditions: [options.values.customConditions ?? []].flat().map(String),
      setup,
      global: global && hasMain ? javaScriptName(global.path) : null,
      roots: (globalOnly && global ? [global.path] : assembly.roots).map(moduleName),
      mainName: globalOnly || !hasMain ? null : mainName(prefix),
      isLenient: options.isLenient,
    };
    if (!options.bundledIn) return plan;
    const files = Object.fromEntries(assembly.files.map(({ path: file, mapped }) => [file, mapped.text]));
    plan.assets = [];
    for (const file of Object.keys(plan.modules)) linkAssets(file, plan, { options, files });
    return plan;
  }

  /** As Node would tell it. But where the options, and not the package, decide what is emitted, that runs as it is. */
  #formatOf(
    source: string,
    { values: { module, target }, isLenient }: Options,
    files: VirtualFile[],
  ): Module["format"] {
    if (/\.m[jt]s$/.test(source)) return "module";
    if (/\.c[jt]s$/.test(source)) return "commonjs";
    const emitsModules = module === undefined ? this.isModern || Number(target) >= 2 : Number(module) >= MODULE.es2015;
    const folder = path.posix.dirname(source);
    const manifests = files.filter(
      (file) => file.path.endsWith("/package.json") && source.startsWith(file.path.slice(0, -"package.json".length)),
    );
    const manifest = manifests.sort((a, b) => b.path.length - a.path.length)[0];
    const type = manifest
      ? parseManifest(manifest.mapped.text).type
      : remember(this.#types, folder, () => packageType(folder) ?? null);
    const isUpToNode = manifest !== undefined || !isLenient;
    if (type === "module") return emitsModules || isUpToNode ? "module" : "detect";
    return type === "commonjs" && isUpToNode ? "commonjs" : "detect";
  }
}
