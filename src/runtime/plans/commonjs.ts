import Module from "node:module";
import vm from "node:vm";
import type { Module as PlanModule } from "./run-plan.js";

export const COMMONJS_PARAMETERS = ["exports", "require", "module", "__filename", "__dirname"];

export type CommonJsBody = (exports: unknown, require: unknown, module: unknown, file: string, folder: string) => void;

export interface NodeModule {
  filename: string | null;
  exports: unknown;
  loaded: boolean;
  _compile(text: string, file: string, ...rest: unknown[]): unknown;
}

/** The parts of Node's CommonJS loader that every require hook relies on, though they have no types. */
export const nodeLoader = Module as unknown as {
  _resolveFilename(request: string, parent: NodeModule | undefined, ...rest: unknown[]): string;
  _cache: Record<string, NodeModule | undefined>;
  _nodeModulePaths(folder: string): string[];
  runMain(file: string): void;
  prototype: NodeModule;
  _extensions: Record<string, (module: NodeModule, file: string) => void>;
};

/** The text as a CommonJS module, or undefined if it is not valid as one. */
export function compileCommonJs(text: string, filename: string): CommonJsBody | undefined {
  try {
    const options = { filename, importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER };
    return vm.compileFunction(text.replace(/^#!/, "//"), COMMONJS_PARAMETERS, options) as CommonJsBody;
  } catch {
    return undefined;
  }
}

export function isCommonJs({ text, format }: Pick<PlanModule, "text" | "format">): boolean {
  return format === "commonjs" || (format === "detect" && compileCommonJs(text, "") !== undefined);
}
