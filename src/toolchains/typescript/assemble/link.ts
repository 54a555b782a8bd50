// Emitted text → the modules of a run.
import path from "node:path";
import { type Library, linkKey, type Module, type Plan } from "../../../runtime/plans/run-plan.js";
import { remember } from "../../../support/collections.js";
import { isRelative, packageNameOf, packageType, readManifest } from "../../../support/packages.js";
import { ancestors, isDeclarationFile, isInNodeModules, javaScriptName, statsOf } from "../../../support/paths.js";
import { type Import, MODULE, type OptionValues, type Output } from "../engine/engine.js";
import { type Assembly, filesOf, outlinesOf, type VirtualFile } from "./assembly.js";
import { exportedName, mainName } from "./module-layout.js";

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

/** The path under which a source's JavaScript is loaded. */
export function moduleName(source: string): string {
  return /\.([cm]?[jt]sx?|json)$/.test(source) ? javaScriptName(source) : `${source}.js`;
}

/**
 * A `declare const process` in one package has no binding that another could import. The generated import and
 * export are taken out again, without moving anything else, so that the name finds the real global.
 */
function withoutAmbientBindings(text: string, prefix: string): string {
  const mark = exportedName(prefix, { name: "", form: "ambient" });
  if (!text.includes(mark)) return text;
  return text
    .replace(new RegExp(`^(import|export) \\{ .*${mark}.*$`, "gm"), "")
    .replace(new RegExp(`\\b(?!exports\\.)\\w+\\.${mark}([\\p{ID_Continue}$]+)`, "gu"), (use, name: string) =>
      name.padEnd(use.length),
    );
}

/** A project's imports, for the runtime to follow. What is left out, Node resolves. */
function linksOf(imports: Import[]): Plan["links"] {
  const links: Plan["links"] = {};
  for (const { importer, specifier, mode, target } of imports) {
    const isDeclared = isDeclarationFile(target);
    const isOwnPackage =
      target.includes(`/node_modules/${packageNameOf(specifier)}/`) || target.includes("/node_modules/@types/");
    if (
      specifier === "" ||
      (isInNodeModules(target) &&
        (isDeclared || !/\.[cm]?tsx?$/.test(target)) &&
        (isOwnPackage || isInNodeModules(importer)))
    )
      continue;
    const file = isDeclared ? target.replace(/\.d\.([cm]?)ts$/, ".$1js") : moduleName(target);
    // Only the package itself knows where the JavaScript of its declarations is.
    if (isDeclared && (file === target || !statsOf(file) || isExported(specifier, importer))) continue;
    const [first, second] =
      mode === MODULE.commonJs ? (["require", "import"] as const) : (["import", "require"] as const);
    links[linkKey(importer, first, specifier)] = file;
    links[linkKey(importer, second, specifier)] ??= file;
  }
  return links;
}

/** Whether Node resolves the specifier through a package.json. */
function isExported(specifier: string, importer: string): boolean {
  const name = packageNameOf(specifier);
  return (
    specifier.startsWith("#") ||
    ancestors(path.dirname(importer)).some(
      (folder) =>
        readManifest(path.join(folder, "package.json")).name === name ||
        (!isRelative(specifier) && statsOf(path.join(folder, "node_modules", name))),
    )
  );
}

/** Makes the plans of one compiler's cases, while the disk stays the same. */
export class Linker {
  readonly #types = new Map<string, unknown>();
  readonly #links = new WeakMap<Import[], Plan["links"]>();

  /** `isModern`: whether the compiler emits ES modules when no option says. */
  constructor(private readonly isModern: boolean) {}

  /** The sources of the project, which many cases have in common. */
  library(emitted: { values: OptionValues; outputs: Output[] }[], imports: Import[]): Library {
    const modules: Plan["modules"] = {};
    for (const { values, outputs } of emitted) {
      for (const { source, text } of outputs.filter(isJavaScript))
        modules[moduleName(source)] = { text: withoutMapComment(text), format: this.#formatOf(source, values, []) };
    }
    return { modules, links: linksOf(imports) };
  }

  /** The JavaScript of a case's own files, and of whatever else is among the outputs. */
  modules(assembly: Assembly, outputs: Output[], options: OptionValues): Plan["modules"] {
    const files = filesOf(assembly);
    const modules: Plan["modules"] = {};
    for (const { source, text } of outputs.filter(isJavaScript)) {
      const file = files.find((candidate) => candidate.path === source);
      let linked = withoutMapComment(
        file && file.role !== "file" ? withoutAmbientBindings(text, assembly.prefix) : text,
      );
      // Nothing can import a package by its name, so what it has assigned is not missed.
      if (file?.assignsExports) linked += `\nmodule.exports = { ${mainName(assembly.prefix)} };\n`;
      else if (file?.requires && options.module === MODULE.preserve) linked += REQUIRE;
      modules[moduleName(source)] = {
        text: linked,
        format: this.#formatOf(source, options, assembly.files),
        usesAssert: file?.usesAssert,
        origin: file && (file.role === "file" ? "named" : "generated"),
      };
    }
    for (const { path: file, mapped } of assembly.files)
      if (file.endsWith(".json")) modules[file] = { text: mapped.text, format: "json", origin: "named" };
    return modules;
  }

  /** With `globalOnly`, the plan evaluates GLOBAL and nothing else. */
  plan(
    assembly: Assembly,
    modules: Plan["modules"],
    library: Library | null,
    own: Import[],
    options: OptionValues,
    globalOnly: boolean,
  ): Plan {
    const { global, hasMain, prefix } = assembly;
    return {
      modules,
      library,
      links: remember(this.#links, own, () => linksOf(own)),
      conditions: [options.customConditions ?? []].flat().map(String),
      global: global && hasMain ? javaScriptName(global.path) : null,
      roots: (globalOnly && global ? [global.path] : assembly.roots).map(moduleName),
      mainName: globalOnly || !hasMain ? null : mainName(prefix),
      importsDynamically: outlinesOf(filesOf(assembly)).some(({ uses }) => uses.dynamicImport),
      isLenient: true,
    };
  }

  /** As Node would tell it, except that what was emitted as CommonJS runs as that in any package. */
  #formatOf(source: string, { module, target }: OptionValues, files: VirtualFile[]): Module["format"] {
    if (/\.m[jt]s$/.test(source)) return "module";
    if (/\.c[jt]s$/.test(source)) return "commonjs";
    const emitsModules = module === undefined ? this.isModern || Number(target) >= 2 : Number(module) >= MODULE.es2015;
    const folder = path.posix.dirname(source);
    const manifests = files.filter(
      (file) => file.path.endsWith("/package.json") && source.startsWith(file.path.slice(0, -"package.json".length)),
    );
    const manifest = manifests.sort((a, b) => b.path.length - a.path.length)[0];
    const type = manifest
      ? /"type"\s*:\s*"(\w+)"/.exec(manifest.mapped.text)?.[1]
      : remember(this.#types, folder, () => packageType(folder) ?? null);
    return emitsModules && type === "module" ? "module" : "detect";
  }
}
