// What the runtime is given, and what it answers. Paths are absolute, with forward slashes.
import path from "node:path";
import { isRelative } from "../../support/packages.js";
import type { Ending } from "../../verdict/evidence.js";

export interface Module {
  text: string;
  /** `detect` is CommonJS if the text is valid as that, as in a package that declares no type. */
  format: "module" | "commonjs" | "detect" | "json";
  /** For the case's own code: whether its name was made up, or chosen by the user. */
  origin?: "generated" | "named";
  usesAssert?: boolean;
}

export interface Library {
  /** They hide files of the same name on disk. */
  modules: Record<string, Module>;
  /** Where imports lead that the compiler has resolved, by `linkKey`. A target may be a file on disk. */
  links: Record<string, string>;
}

/** JavaScript to run. */
export interface Plan extends Library {
  /** The project's sources, which many plans have in common. */
  library: Library | null;
  /** For `exports` and `imports`, besides Node's own. */
  conditions: string[];
  /** Evaluated before the roots. */
  global: string | null;
  /** Evaluated in this order. */
  roots: string[];
  /** The export that is then called on each root. */
  mainName: string | null;
  /** Whether the case has an `import()` of its own. */
  importsDynamically: boolean;
  /** Whether a relative import may be spelled in any way that TypeScript accepts, and not only as Node wants it. */
  isLenient: boolean;
  /** A working folder of its own, which only a process can have. */
  cwd?: string;
}

/** A program to run. */
export interface Command {
  argv: string[];
  cwd: string;
}

export type Runnable = Plan | Command;

export interface RunResult {
  ending: Ending;
  stdout: string;
  stderr: string;
  /** Whether it ran in a process of its own. */
  real: boolean;
  /** The project's JavaScript files that it loaded from disk. */
  loaded: string[];
  durationMs: number;
}

export type How = "import" | "require";

export const ENTRY_NAME = "failhere-entry";

export function linkKey(importer: string, how: How, specifier: string): string {
  return `${path.posix.dirname(importer)}\n${how}\n${specifier}`;
}

/** With the library's modules and links among its own. */
export function flattened(plan: Plan): Plan {
  const { library, modules, links } = plan;
  return library
    ? { ...plan, library: null, modules: { ...library.modules, ...modules }, links: { ...library.links, ...links } }
    : plan;
}

/** The module that starts a run in a process. `nameOf` gives the specifier of a file. */
export function entryModule(
  { global, roots, mainName }: Plan,
  commonJs: boolean,
  nameOf: (file: string) => string,
): { file: string; text: string } {
  const load = (file: string, as: string): string => {
    const name = JSON.stringify(nameOf(file));
    return commonJs ? `const ${as} = require(${name});` : `import * as ${as} from ${name};`;
  };
  const loads = roots.map((root, index) => load(root, `m${index}`));
  if (global) loads.unshift(load(global, "shared"));
  const calls = mainName === null ? "" : roots.map((_, index) => `await (0, m${index}.${mainName})();`).join("\n");
  const text = `${loads.join("\n")}\n${commonJs ? `module.exports = (async () => {\n${calls}\n})();` : calls}`;
  return {
    file: path.posix.join(path.posix.dirname(roots[0] ?? "/"), `${ENTRY_NAME}.${commonJs ? "cjs" : "mjs"}`),
    text,
  };
}

function packageEntry(modules: Plan["modules"], folder: string): string[] {
  try {
    const { main } = JSON.parse(modules[`${folder}/package.json`]?.text ?? "{}");
    return typeof main === "string" ? [path.posix.join(folder, main)] : [];
  } catch {
    return [];
  }
}

/** The file that a specifier means, if the compiler has said so or it is among the modules. Otherwise it is up to Node. */
export function findModule(
  { modules, links, isLenient }: Library & Pick<Plan, "isLenient">,
  specifier: string,
  importer: string,
  how: How,
): string | undefined {
  const linked = links[linkKey(importer, how, specifier)];
  if (linked !== undefined) return linked;
  const folder = path.posix.dirname(importer);
  const bases: string[] = [];
  if (isRelative(specifier)) bases.push(path.posix.join(folder, specifier));
  else if (path.isAbsolute(specifier)) bases.push(specifier.replaceAll(path.sep, "/"));
  else {
    // A case's FILEs may make up a package.
    for (let up = folder; up !== path.posix.dirname(up); up = path.posix.dirname(up))
      bases.push(`${up}/node_modules/${specifier}`);
  }
  const exact = bases.find((file) => Object.hasOwn(modules, file));
  if (exact !== undefined || (!isLenient && how === "import")) return exact;
  return bases
    .map((base) => base.replace(/\/$/, ""))
    .flatMap((base) => [
      base.replace(/\.([cm]?)[jt]sx?$/, ".$1js"),
      `${base}.js`,
      ...packageEntry(modules, base),
      `${base}/index.js`,
    ])
    .find((file) => Object.hasOwn(modules, file));
}
