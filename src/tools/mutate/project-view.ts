// The cases are checked against the files on disk. One that changes meanwhile would kill the mutants that follow.
import { UsageError } from "../../support/errors.js";
import { relativePath, stampOf, statsOf } from "../../support/paths.js";

export class ProjectView {
  readonly #began = Date.now();
  readonly #stamps = new Map<string, string>();

  constructor(private readonly cwd: string) {}

  /** Takes in files that have been read since the view was made. Throws if one has been saved since then. */
  add(files: Iterable<string>): void {
    for (const file of files) {
      this.#stamps.set(file, stampOf(file));
      const saved = statsOf(file)?.ctimeMs ?? 0;
      // A time in the future comes from another machine's clock.
      if (this.#began + 1 < saved && saved <= Date.now() + 1) this.#refuse(file);
    }
  }

  readonly demandUnchanged = (): void => {
    for (const [file, stamp] of this.#stamps) if (stampOf(file) !== stamp) this.#refuse(file);
  };

  #refuse(file: string): never {
    throw new UsageError(
      `${relativePath(this.cwd, file)} has changed during the run, so a score would mean nothing. Run mutate again.`,
    );
  }
}
