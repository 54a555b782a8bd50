import { pathToFileURL } from "node:url";
import vm from "node:vm";
import type * as Acorn from "acorn";
import { remember } from "../../support/collections.js";
import { COMMONJS_PARAMETERS, isCommonJs } from "../plans/commonjs.js";
import { parseJavaScript } from "../plans/javascript.js";
import type { Module } from "../plans/run-plan.js";
import { NeedsProcess, whySyntaxNeedsProcess } from "./process-rule.js";
import { Realm } from "./realm.js";
import { type ModuleShape, shapeOf, translate } from "./translate-module.js";

/** A module's text, parsed and compiled. It holds nothing of any context. */
export class CompiledModule {
  /** Hears of the text of each script, whose first line is not the module's. */
  static onScript: ((module: CompiledModule, code: string) => void) | undefined;
  readonly kind: "module" | "commonjs" | "json";
  readonly shape: ModuleShape | undefined;
  readonly #scripts = new Map<string, vm.Script>();

  constructor(
    readonly file: string,
    readonly module: Module,
  ) {
    const { text, format, origin } = module;
    if (format === "json" || (!origin && isCommonJs(module))) {
      this.kind = format === "json" ? format : "commonjs";
      return;
    }
    const { tree, isModule } = this.#parse();
    const because = origin && whySyntaxNeedsProcess(text, tree);
    if (because) throw new NeedsProcess(because);
    this.kind = isModule ? "module" : "commonjs";
    this.shape = isModule ? shapeOf(text, tree) : undefined;
  }

  /** `isLive` says of each import whether it has to be read at each use. */
  script(isLive: boolean[] = []): vm.Script {
    return remember(this.#scripts, isLive.map(Number).join(""), () => {
      const { file, shape } = this;
      const { text, usesAssert = false } = this.module;
      // A function's wrapper would accept a text that closes it.
      if (!shape && !isCommonJs({ text, format: "detect" })) this.#parse();
      const parameters = [...COMMONJS_PARAMETERS, ...(usesAssert ? ["assert"] : [])];
      const code = shape
        ? translate(text, shape, isLive, usesAssert, () => this.#parse().tree)
        : `(function (${parameters}) {\n${text.replace(/^#!/, "//")}\n})`;
      // Node never frees a script that has this callback.
      const importModuleDynamically = /\bimport\s*[(/]/.test(text)
        ? () => Realm.escalate("uses `import()`")
        : undefined;
      CompiledModule.onScript?.(this, code);
      return new vm.Script(code, {
        filename: shape ? pathToFileURL(file).href : file,
        lineOffset: -1,
        importModuleDynamically,
      });
    });
  }

  #parse(): { tree: Acorn.Program; isModule: boolean } {
    const parsed = parseJavaScript(this.module);
    if (!parsed) throw new NeedsProcess("has code that Node may refuse");
    return parsed;
  }
}

/** Most of a case's own modules never come again, but GLOBAL does. */
const MOST_OWN = 64;
const caches = { own: new Map<string, CompiledModule>(), imported: new Map<string, CompiledModule>() };

/** `onCompile` is called when it is not at hand. */
export function compiledModule(file: string, module: Module, onCompile: () => void): CompiledModule {
  const cache = module.origin ? caches.own : caches.imported;
  const known = cache.get(file);
  if (
    known?.module.text === module.text &&
    known.module.format === module.format &&
    known.module.usesAssert === module.usesAssert
  )
    return known;
  if (!module.origin) onCompile();
  if (caches.own.size > MOST_OWN) caches.own.clear();
  const compiled = new CompiledModule(file, module);
  cache.set(file, compiled);
  return compiled;
}
