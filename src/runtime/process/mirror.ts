// Node resolves and loads only what is on disk. So a run's modules are written to a mirror: a temporary folder that
// repeats their real paths, with copies of the package.json files above them and links to the node_modules.

import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { inlineMapComment } from "../../processes/debugging.js";
import { readManifest } from "../../support/packages.js";
import { ancestors, slashed, statsOf } from "../../support/paths.js";
import type { Module, Plan } from "../plans/run-plan.js";
import { flattened } from "../plans/run-plan.js";
import type { MirroredText } from "./module-text.js";
import { entryModule, mirroredText } from "./module-text.js";
import type { Manifest } from "./process-messages.js";
import { MANIFEST, mirrored } from "./process-messages.js";

/** Serves one run at a time. The modules of a library stay for the next. */
export class Mirror {
  readonly root: string;
  /** What has been written, by the real paths. */
  readonly texts = new Map<string, MirroredText>();
  readonly #folders = new Set<string>();
  readonly #typeless = new Set<string>();
  #passing: string[] = [];
  #lacksLinks = false;

  /** `withMaps` is for a debugger. */
  constructor(
    folder: string,
    private readonly withMaps: boolean,
  ) {
    this.root = slashed(folder);
    // Keeps a package.json above the temporary folder out of it.
    fs.writeFileSync(`${this.root}/package.json`, "{}");
  }

  /**
   * A link leads out of the mirror, so only a plan whose modules lie in the same folders may follow another.
   * With `isolated`, no import is taken to be known ahead.
   */
  prepare(given: Plan, isolated: boolean): void {
    for (const file of this.#passing) {
      this.texts.delete(file);
      fs.rmSync(mirrored(this.root, file), { force: true });
    }
    const [only] = given.roots;
    const callsMains = given.mainName !== null || given.global !== null || given.roots.length > 1 || !only;
    const [entry, made] = callsMains ? entryModule(given) : [only];
    const plan = flattened(made ? { ...given, modules: { ...given.modules, [entry]: made } } : given);
    this.#passing = [...Object.keys(given.modules), entry];

    const fresh = Object.entries(plan.modules).filter(([file]) => !this.texts.has(file));
    const folders = [...new Set(fresh.flatMap(([file]) => ancestors(path.dirname(file)).map(slashed)))].filter(
      (folder) => !this.#folders.has(folder),
    );
    for (const folder of folders) fs.mkdirSync(mirrored(this.root, folder), { recursive: true });
    for (const folder of folders) this.#furnish(folder, plan);
    for (const [file, module] of fresh) this.#write(file, module, plan, file === entry);

    const texts = [...this.texts];
    const hasFiles = Object.values(given.modules).some(({ origin }) => origin === "named");
    const manifest: Manifest = {
      modules: Object.fromEntries(texts.map(([file, { isModule }]) => [file, { isModule }])),
      links: plan.links,
      isLenient: plan.isLenient,
      setup: plan.setup,
      entry,
      callsMains,
      reportsLinked: this.texts.get(entry)?.reportsLinked ?? false,
      needsHooks: isolated || hasFiles || this.#lacksLinks || texts.some(([, { needsHooks }]) => needsHooks),
    };
    fs.writeFileSync(`${this.root}/${MANIFEST}`, JSON.stringify(manifest));
  }

  /** With the real paths in place of those in the mirror. */
  unmirror(text: string): string {
    const { root } = this;
    if (path.sep === "/") return text.replaceAll(pathToFileURL(root).href, "file://").replaceAll(root, "");
    return [pathToFileURL(root).href.slice("file:///".length), root, path.normalize(root)].reduce(
      (rest, prefix) => rest.replaceAll(prefix, "\0").replace(/\0[\\/](\w)/g, "$1:"),
      text,
    );
  }

  #write(file: string, module: Module, plan: Plan, isEntry: boolean): void {
    const written = mirroredText(file, module, plan, this.root, isEntry);
    const map = this.withMaps && module.map?.();
    this.texts.set(file, written);
    fs.writeFileSync(mirrored(this.root, file), map ? `${written.text}\n${inlineMapComment(map)}` : written.text);
    if (module.format === "detect") this.#dropType(path.dirname(file), plan);
  }

  /** Where the options decide the format of what is emitted, and not the package, Node tells it from the text. */
  #dropType(folder: string, plan: Plan): void {
    const manifests = ancestors(folder).map((ancestor) => slashed(path.join(ancestor, "package.json")));
    const file = manifests.find((name) => Object.hasOwn(plan.modules, name) || fs.existsSync(name));
    if (!file || Object.hasOwn(plan.modules, file) || this.#typeless.has(file)) return;
    this.#typeless.add(file);
    fs.writeFileSync(mirrored(this.root, file), JSON.stringify({ ...readManifest(file), type: undefined }));
  }

  #furnish(folder: string, plan: Plan): void {
    this.#folders.add(folder);
    const manifest = path.posix.join(folder, "package.json");
    if (!Object.hasOwn(plan.modules, manifest) && statsOf(manifest)?.isFile())
      fs.writeFileSync(mirrored(this.root, manifest), fs.readFileSync(manifest));
    this.#link(path.posix.join(folder, "node_modules"));
  }

  /** Where the mirror has packages of its own, it links those beside them. */
  #link(folder: string): void {
    if (!statsOf(folder)?.isDirectory()) return;
    const place = mirrored(this.root, folder);
    if (fs.existsSync(place)) {
      if (/\/(node_modules|@[^/]+)$/.test(folder))
        for (const name of fs.readdirSync(folder)) this.#link(`${folder}/${name}`);
      return;
    }
    try {
      fs.symlinkSync(folder, place, "junction");
    } catch {
      // Not every file system has links. The hooks do without.
    }
    this.#lacksLinks ||= !fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  }
}
