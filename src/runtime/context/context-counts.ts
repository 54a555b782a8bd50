import type { Counted } from "../../support/counts.js";
import { aligner, fileOfScript, startCounting } from "../../support/counts.js";
import { isInNodeModules } from "../../support/paths.js";
import { CompiledModule } from "./compiled-module.js";

/** Starts counting. Each call of the result takes the counts of the project's modules since the last. */
export function countContexts(): () => Counted[] {
  const take = startCounting();
  const aligners = new Map<string, ReturnType<typeof aligner>>();
  CompiledModule.onScript = ({ file, module }, code) => {
    if (!module.origin && !isInNodeModules(file)) aligners.set(file, aligner(code, module.text, 1));
  };
  return () =>
    take().flatMap((script) => {
      const file = fileOfScript(script) ?? "";
      // The first function is the script itself, which only yields the one that wraps the module.
      const [whole, ...others] = script.functions;
      const isScript = whole?.ranges[0]?.startOffset === 0 && whole.functionName === "";
      const functions = aligners.get(file)?.(isScript ? others : script.functions);
      return functions ? { file, functions } : [];
    });
}
