import { remember } from "../../support/collections.js";
import type { CountedFunction } from "../../support/counts.js";
import { fileOfScript, startCounting } from "../../support/counts.js";
import { isInNodeModules } from "../../support/paths.js";
import { aligner } from "../plans/align-counts.js";
import { CompiledModule, type ModuleScript } from "./compiled-module.js";

/** The counts of one file. `run` is the index of a run in the batch that has evaluated it. */
export interface BatchCounts {
  file: string;
  run: number;
  functions: CountedFunction[];
}

/** Counts what the project's modules do in a batch of runs. */
export class ContextCounter {
  /** The runs that the batch has had. */
  runs = 0;
  readonly #take = startCounting();
  readonly #aligners = new WeakMap<ModuleScript, ReturnType<typeof aligner>>();
  readonly #ran = new Map<string, { script: ModuleScript; text: string; run: number }>();
  #isAmbiguous = false;

  constructor() {
    CompiledModule.onRun = ({ file, module: { origin, text } }, script) => {
      if (origin || isInNodeModules(file)) return;
      const first = remember(this.#ran, file, () => ({ script, text, run: this.runs }));
      if (first.script !== script && (first.script.code !== script.code || first.text !== text))
        this.#isAmbiguous = true;
    };
  }

  /** Ends the batch. Null if one file has run with two texts, since V8 names only the file. */
  take(): BatchCounts[] | null {
    const counts = this.#take().flatMap((counted) => {
      const file = fileOfScript(counted) ?? "";
      const ran = this.#ran.get(file);
      if (!ran) return [];
      // The first function is the script itself, which only yields the one that wraps the module.
      const [whole, ...others] = counted.functions;
      const isScript = whole?.ranges[0]?.startOffset === 0 && whole.functionName === "";
      const align = remember(this.#aligners, ran.script, () => aligner(ran.script.code, ran.text, 1));
      return { file, run: ran.run, functions: align(isScript ? others : counted.functions) };
    });
    const isAmbiguous = this.#isAmbiguous;
    this.#ran.clear();
    this.runs = 0;
    this.#isAmbiguous = false;
    return isAmbiguous ? null : counts;
  }
}
