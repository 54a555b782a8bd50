import { pathToFileURL } from "node:url";
import vm from "node:vm";
import type * as Acorn from "acorn";
import { remember } from "../../support/collections.js";
import { COMMONJS_PARAMETERS, isCommonJs } from "../plans/commonjs.js";
import { parseJavaScript } from "../plans/javascript.js";
import { type Module, WENT_WRONG } from "../plans/run-plan.js";
import { IS_CONFINED, withSteps } from "./confinement.js";
import { shapeOfMainOnly } from "./main-only.js";
import { NeedsProcess, whySyntaxNeedsProcess } from "./process-rule.js";
import { Realm } from "./realm.js";
import { type Foreign, liveEdits, type ModuleShape, shapeOf, translate } from "./translate-module.js";
import { TranslationMemo } from "./translations.js";

export const translations = new TranslationMemo();

/** It yields the function that wraps a module. */
export interface ModuleScript {
  /** The script's code, whose first line is not the module's. */
  code: string;
  run<Body>(context: vm.Context): Body;
}

/** A module's text, parsed and compiled. It holds nothing of any context. */
export class CompiledModule {
  static onRun: ((module: CompiledModule, script: ModuleScript) => void) | undefined;
  readonly kind: "module" | "commonjs" | "json";
  readonly shape: ModuleShape | undefined;
  /** This is the module as it runs. */
  readonly module: Module;
  readonly #scripts = new Map<string, ModuleScript>();

  constructor(
    readonly file: string,
    readonly given: Module,
  ) {
    const module = IS_CONFINED ? withSteps(file, given) : given;
    this.module = module;
    const { format, origin } = module;
    if (format === "json" || (!origin && format === "commonjs")) {
      this.kind = format;
      return;
    }
    const shape =
      (origin === "generated" && format !== "commonjs" && shapeOfMainOnly(module.text)) ||
      this.#recall("shape", () => this.#findShape());
    this.kind = shape ? "module" : "commonjs";
    this.shape = shape ? { ...shape, exports: new Map(shape.exports) } : undefined;
  }

  /** `isLive` says of each import whether it has to be read at each use. */
  script(isLive: boolean[] = []): ModuleScript {
    const key = isLive.map(Number).join("");
    return remember(this.#scripts, key, () => {
      const { file, shape } = this;
      const { text, usesAssert = false } = this.module;
      // A function's wrapper would accept a text that closes it.
      if (!shape && !isCommonJs({ text, format: "detect" })) this.#parse();
      const parameters = [...COMMONJS_PARAMETERS, ...(usesAssert ? ["assert"] : [])];
      const live =
        shape && isLive.includes(true) ? this.#recall(key, () => liveEdits(this.#parse().tree, shape, isLive)) : [];
      const code = shape
        ? translate(text, shape, isLive, usesAssert, live)
        : `(function (${parameters}) {\n${text.replace(/^#!/, "//")}\n})`;
      // Node never frees a script that has this callback.
      const mayImport = /\bimport\s*[(/]/.test(text) || (IS_CONFINED && /\b(eval|Function)\s*[()]/.test(text));
      const importModuleDynamically = mayImport ? () => Realm.escalate("uses `import()`") : undefined;
      const compiled = new vm.Script(code, {
        filename: shape ? pathToFileURL(file).href : file,
        lineOffset: -1,
        importModuleDynamically,
      });
      const script: ModuleScript = {
        code,
        run: (context) => {
          CompiledModule.onRun?.(this, script);
          return compiled.runInContext(context);
        },
      };
      return script;
    });
  }

  /** A case's own modules hardly ever come again. */
  #recall<Answer>(question: string, work: () => Answer): Answer {
    const { text, format, origin } = this.module;
    return origin ? work() : translations.recall([question, format, text], work);
  }

  /** As plain data. Null for CommonJS. */
  #findShape(): (Omit<ModuleShape, "exports"> & { exports: [string, number | Foreign][] }) | null {
    const { text, origin } = this.module;
    if (!origin && isCommonJs(this.module)) return null;
    const { tree, isModule } = this.#parse();
    const because = origin && !IS_CONFINED && whySyntaxNeedsProcess(text, tree);
    if (because) throw new NeedsProcess(because);
    const shape = isModule ? shapeOf(text, tree) : null;
    return shape && { ...shape, exports: [...shape.exports] };
  }

  #parse(): { tree: Acorn.Program; isModule: boolean } {
    const parsed = parseJavaScript(this.module);
    if (!parsed) throw new NeedsProcess(WENT_WRONG.unparsable);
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
    known?.given.text === module.text &&
    known.given.format === module.format &&
    known.given.usesAssert === module.usesAssert
  )
    return known;
  if (!module.origin) onCompile();
  if (caches.own.size > MOST_OWN) caches.own.clear();
  const compiled = new CompiledModule(file, module);
  cache.set(file, compiled);
  return compiled;
}
