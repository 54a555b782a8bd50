// Runs the `main` of each emitted module that contexts.json lists, in a fresh `vm` context with its imports.
import fs from "node:fs";
import path from "node:path";
import vm from "node:vm";

const scripts = new Map();

function load(file, context, loaded) {
  if (loaded.has(file)) return loaded.get(file);
  if (!scripts.has(file))
    scripts.set(file, new vm.Script(`(function (exports, require, assert) {${fs.readFileSync(file, "utf8")}\n})`));
  const exports = {};
  loaded.set(file, exports);
  const require = (specifier) => load(path.join(path.dirname(file), specifier), context, loaded);
  scripts.get(file).runInContext(context)(exports, require, assert);
  return exports;
}

function assert(condition) {
  if (!condition) throw new Error("Assertion failed");
}

const files = JSON.parse(fs.readFileSync("contexts.json", "utf8"));
for (const file of files) await load(file, vm.createContext(vm.constants.DONT_CONTEXTIFY), new Map()).main();
console.log(`ran: ${files.length}`);
