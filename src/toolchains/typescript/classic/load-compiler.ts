// Loads a classic compiler's main module as `require` would, but with the code that V8 has made of it in an earlier run.
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import {
  COMMONJS_PARAMETERS,
  type CommonJsBody,
  type NodeModule,
  nodeLoader,
} from "../../../runtime/plans/commonjs.js";
import { digest, Store } from "../../../support/store.js";
import type { TypeScript } from "../engine/location.js";

export interface LoadedCompiler {
  ts: TypeScript;
  /**
   * Stores the compiler's code. V8 compiles a function when it is first called, so this is best done after some work.
   * Only the first call counts.
   */
  keepCode(): void;
}

/** With an empty `storeFolder`, nothing is read or kept. */
export function loadCompiler(main: string, storeFolder: string): LoadedCompiler {
  const require = createRequire(main);
  const file = require.resolve(main);
  const text = storeFolder === "" ? "" : fs.readFileSync(file, "utf8");
  // A file that only hands on another, as ts-patch's does, has nothing to gain.
  if (text.length < 1_000_000) return { ts: require(file), keepCode: () => {} };

  const store = new Store({ folder: storeFolder, writes: true });
  // V8 compares only the length of the text.
  const key = digest("compiled code", text, process.version, process.arch, ...process.execArgv);
  const script = new vm.Script(`(function (${COMMONJS_PARAMETERS}) {${text.replace(/^#!/, "//")}\n})`, {
    filename: file,
    cachedData: store.read(key),
    importModuleDynamically: vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
  const module: NodeModule = Object.assign(new Module(file) as unknown as NodeModule, { filename: file });
  nodeLoader._cache[file] = module;
  (script.runInThisContext() as CommonJsBody).call(
    module.exports,
    module.exports,
    require,
    module,
    file,
    path.dirname(file),
  );
  module.loaded = true;
  let isKept = script.cachedDataRejected === false;
  return {
    ts: module.exports as TypeScript,
    keepCode() {
      if (!isKept) store.write(key, script.createCachedData());
      isKept = true;
    },
  };
}
