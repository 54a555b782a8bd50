// What both runtimes are given, and what they answer.
import path from "node:path";

export interface Plan {
  /** JavaScript and JSON by absolute path, with forward slashes. They hide files of the same name on disk. */
  modules: Record<string, string>;
  /** Evaluated before the roots. */
  global: string | null;
  /** Evaluated in this order. */
  roots: string[];
  /** The export that is then called on each root. */
  mainName: string | null;
  /** Starts every generated name. */
  prefix: string;
}

export interface Thrown {
  kind: "exception";
  /** `name: message` */
  summary: string;
  stack: string;
  /** The code could not be loaded, as against having thrown. */
  whileLoading: boolean;
}

export type Ending =
  | { kind: "clean" }
  | Thrown
  | {
      kind: "timeout" | "unsettled" | "exit" | "runtime-crash" | "limit" | "stray-process";
      message: string;
      stack: string;
    };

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

export const ENTRY_NAME = "failhere-entry";

/** The module that starts a run: the same in both runtimes, so that promises settle in the same order. */
export function entryModule({ global, roots, mainName }: Plan, commonJs: boolean): { file: string; text: string } {
  const folder = path.posix.dirname(roots[0] ?? "/");
  const load = (file: string, as: string): string => {
    const name = JSON.stringify(`./${path.posix.basename(file)}`);
    return commonJs ? `const ${as} = require(${name});` : `import * as ${as} from ${name};`;
  };
  const loads = roots.map((root, index) => load(root, `m${index}`));
  if (global) loads.unshift(load(global, "shared"));
  const calls = mainName === null ? "" : roots.map((_, index) => `await (0, m${index}.${mainName})();`).join("\n");
  const text = `${loads.join("\n")}\n${commonJs ? `module.exports = (async () => {\n${calls}\n})();` : calls}`;
  return { file: path.posix.join(folder, `${ENTRY_NAME}.${commonJs ? "cjs" : "mjs"}`), text };
}

function packageEntry(modules: Plan["modules"], folder: string): string[] {
  try {
    const { main } = JSON.parse(modules[`${folder}/package.json`] ?? "{}");
    return typeof main === "string" ? [path.posix.join(folder, main)] : [];
  } catch {
    return [];
  }
}

/** The module of the plan that a specifier means, spelled in any way that the compiler accepts. */
export function findModule(modules: Plan["modules"], specifier: string, importer: string): string | undefined {
  const folder = path.posix.dirname(importer);
  const bases: string[] = [];
  if (/^\.\.?(\/|$)/.test(specifier)) bases.push(path.posix.join(folder, specifier));
  else if (path.isAbsolute(specifier)) bases.push(specifier.replaceAll(path.sep, "/"));
  else {
    // A case's FILEs may make up a package.
    for (let up = folder; up !== path.posix.dirname(up); up = path.posix.dirname(up)) {
      bases.push(`${up}/node_modules/${specifier}`);
    }
  }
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
