import type * as Native from "typescript/async";
import type { createFileSystemLayer } from "typescript/fs";
import type { ProgramSpec } from "../engine/engine.js";

/** Below this, another round trip costs more than sending the texts again. */
const LEAST_CHARACTERS = 100_000;
const BASES_KEPT = 8;

/** Lays programs' files over the disk. Those that last are sent once: in a monorepo they are tens of megabytes. */
export class FileLayers {
  /** The one that was used last comes last. */
  #bases: { files: ProgramSpec["files"]; snapshot: Native.Snapshot }[] = [];

  constructor(private readonly api: Native.API) {}

  async of({
    files,
    hidden,
    lasting,
  }: Pick<ProgramSpec, "files" | "hidden" | "lasting">): Promise<ReturnType<typeof createFileSystemLayer>> {
    const layer = { kind: "layer" as const, files, removedPaths: hidden };
    const size = lasting.reduce((sum, name) => sum + (files[name]?.length ?? 0), 0);
    if (size < LEAST_CHARACTERS || hidden.some((name) => lasting.includes(name))) return layer;
    const base = await this.#baseOf(Object.fromEntries(lasting.map((name) => [name, files[name] ?? ""])));
    const rest = Object.fromEntries(Object.entries(files).filter(([name]) => !(name in base.files)));
    return { kind: "snapshot", snapshot: base.snapshot.id, files: {}, fileSystem: { ...layer, files: rest } };
  }

  async #baseOf(files: ProgramSpec["files"]): Promise<{ files: ProgramSpec["files"]; snapshot: Native.Snapshot }> {
    const names = Object.keys(files);
    const base = this.#bases.find(
      (known) =>
        Object.keys(known.files).length === names.length && names.every((name) => known.files[name] === files[name]),
    ) ?? { files, snapshot: await this.api.createSnapshot({ fileSystem: { kind: "layer", files } }) };
    this.#bases = [...this.#bases.filter((other) => other !== base), base];
    for (const { snapshot } of this.#bases.splice(0, this.#bases.length - BASES_KEPT))
      void snapshot.dispose().catch(() => {});
    return base;
  }
}
