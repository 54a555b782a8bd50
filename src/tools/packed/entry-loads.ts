// Loads the entries that cases import but do not run. Only a failure to find, parse or link counts, since a package for
// browsers may throw in Node.
import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import type { Children } from "../../processes/children.js";
import { looksRefused } from "../../runtime/process/load-errors.js";
import { remember } from "../../support/collections.js";
import { exportedTarget } from "../../support/entry-points.js";
import { LIMITS } from "../../support/limits.js";
import { packageNameOf, readManifest } from "../../support/packages.js";
import { statsOf } from "../../support/paths.js";
import type { Evidence } from "../../verdict/evidence.js";
import type { Finding } from "../../verdict/finding.js";
import type { Import } from "./case-imports.js";
import type { Unpacked } from "./install.js";

export interface Load {
  /** Why the entry cannot be loaded. */
  fault?: string;
  /** The names that can be imported from the entry. */
  names?: string[];
  /** What the entry's own code has thrown. */
  thrown?: string;
}

/** What the loading process has written before it ended. */
interface Told {
  names?: string[];
  error?: { name: string; message: string; code?: string; stack: string };
}

const LEAST_LOADING_MS = 30_000;

/** `linked.mjs` runs once all is found, parsed and linked, and before any code of the package. */
function probeFiles(specifier: string, how: "import" | "require"): Record<string, string> {
  const entry = JSON.stringify(specifier);
  return {
    "tell.cjs": `const { writeFileSync } = require("node:fs");
const told = {};
module.exports = (more) => writeFileSync(__dirname + "/told.json", JSON.stringify(Object.assign(told, more)));`,
    "main.cjs": `const tell = require("./tell.cjs");
const exit = process.exit.bind(process);
const { isProxy } = require("node:util").types;
// A proxy may have any name. The compiler gives CommonJS a default export, unless it was made from an ES module.
function tellNames(entry) {
  const names = entry?.__esModule ? [] : ["default"];
  for (let each = Object(entry); each; each = Object.getPrototypeOf(each)) {
    if (isProxy(each)) return;
    names.push(...Object.getOwnPropertyNames(each));
  }
  tell({ names });
}
(async () => ${how === "import" ? 'import("./entry.mjs")' : `{ tell({}); tellNames(require(${entry})); }`})()
  .catch((error) => tell({ error: { name: error?.name ?? "Error", message: error?.message ?? String(error), code: error?.code, stack: error?.stack } }))
  .finally(() => exit(0));`,
    "entry.mjs": `import "./linked.mjs";\nexport * as entry from ${entry};`,
    "linked.mjs": `import tell from "./tell.cjs";
import { entry } from "./entry.mjs";
tell({ names: Object.getOwnPropertyNames(entry) });`,
  };
}

export class EntryLoads {
  readonly #loads = new Map<string, Promise<Load>>();
  #constEnums: string[] | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  /** `folder` is a consumer's, from which the package's name leads to the tarball. */
  constructor(
    private readonly unpacked: Unpacked,
    private readonly folder: string,
    private readonly children: Children,
    private readonly timeoutMs: number,
  ) {}

  /** Whether a user's program would load the package for this import. */
  isLoaded({ specifier, values, isQueried }: Import): boolean {
    const { name, manifest, folder } = this.unpacked;
    if (packageNameOf(specifier) !== name || /\.(json|css|s[ac]ss|less|svg|wasm|vue|svelte)$|\?/.test(specifier))
      return false;
    if (values || !isQueried) return values !== undefined;
    // A package that has only types may still declare a value for `typeof`.
    const subpath = `.${specifier.slice(name.length)}`;
    const code = manifest.exports
      ? exportedTarget(manifest, subpath, ["node", "import", "require"])
      : (manifest.main ?? (statsOf(path.join(folder, "index.js")) && "index.js"));
    return typeof code === "string" && code !== "" && !/\.d\.[cm]?ts$/.test(code);
  }

  /** Each entry is loaded once by `import` and once by `require`, one after the other. */
  load(specifier: string, how: "import" | "require"): Promise<Load> {
    return remember(this.#loads, `${how} ${specifier}`, () => {
      const load = this.#turn.then(() => this.#start(specifier, how));
      this.#turn = load;
      return load;
    });
  }

  /** What is wrong with an import of a case that has not run. The compiler may have refused it already, on purpose. */
  findingsOf(
    { specifier, values = [], written }: Import,
    { fault, names }: Load,
    { diagnostics }: Evidence,
    at: number,
  ): Finding[] {
    const isRefused = (word: string): boolean =>
      diagnostics.some(
        ({ severity, message }) =>
          severity === "error" && (message.includes(`'${word}'`) || message.includes(`'"${word}"'`)),
      );
    const missing = values.find((name) => names && !names.includes(name) && !isRefused(name) && !this.#isInlined(name));
    const why = fault ?? (missing && `The module "${specifier}" does not provide an export named "${missing}".`);
    if (!why || isRefused(specifier)) return [];
    const place = written ? { at: written.start, length: specifier.length } : { at, lineOnly: true };
    return [{ kind: "exception", message: `could not be loaded: ${why}`, ...place }];
  }

  /** The compiler writes the values of a `const enum` in place of its name. */
  #isInlined(name: string): boolean {
    this.#constEnums ??= glob
      .sync("**/*.{ts,mts,cts}", { cwd: this.unpacked.folder, absolute: true })
      .flatMap((file) => fs.readFileSync(file, "utf8").match(/(?<=\bconst\s+enum\s+)[\w$]+/g) ?? []);
    return this.#constEnums.includes(name);
  }

  async #start(specifier: string, how: "import" | "require"): Promise<Load> {
    const folder = fs.mkdtempSync(path.join(this.folder, "load-"));
    for (const [name, text] of Object.entries(probeFiles(specifier, how)))
      fs.writeFileSync(path.join(folder, name), text);
    const child = this.children.spawn(process.execPath, ["main.cjs"], {
      cwd: folder,
      stdio: "ignore",
      memoryLimit: LIMITS.runMemory,
    });
    const toldFile = path.join(folder, "told.json");
    // Once the entry is linked, it gets no more time than a case would.
    const timers = [
      setTimeout(() => statsOf(toldFile) && child.kill(), this.timeoutMs),
      setTimeout(child.kill, Math.max(this.timeoutMs, LEAST_LOADING_MS)),
    ];
    await child.exited;
    timers.forEach(clearTimeout);
    if (!statsOf(toldFile)) return { fault: `Node ended, or ran out of time, before it had linked "${specifier}".` };
    const { names, error }: Told = readManifest(toldFile);
    if (!error) return { names };
    const message = String(error.message)
      .split("\nRequire stack:", 1)[0]
      ?.replace(/ imported from \S*[\\/]load-\w+[\\/]entry\.mjs/, "");
    const why = `${error.name}: ${message}`;
    return (how === "import" && !names) || looksRefused(error) ? { fault: why } : { names, thrown: why };
  }
}
