import fs from "node:fs";
import path from "node:path";
import type { Config } from "../../run/check-options.js";
import { FailureList, lastFailedFile } from "../../run/last-failed.js";
import type { PlannedFile } from "../../run/planner.js";
import type { Archive, Artifacts } from "../../run/saved-case.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { isInside, realPath, relativePath } from "../../support/paths.js";
import { FOLDERS, HIDDEN_SOURCES, STATE_FOLDER } from "../../support/temp-names.js";
import { writeFile } from "../../support/write-file.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { CaseResult, Outcome } from "../../verdict/results.js";
import { Ledger } from "./ledger.js";
import { takeLock } from "./lock.js";

/**
 * The `--temp` folder during one run. When it cannot be written, that becomes a fault of the run and the run goes on,
 * so that the verdicts are not lost.
 */
export class TempFolder implements Archive {
  readonly faults: string[] = [];
  readonly #lock: string;
  readonly #counts = { fail: 0, temp: 0 };
  #locked = false;
  #note = (_text: string): void => {};
  #ledger: Ledger | undefined;
  #failures: FailureList | undefined;

  constructor(private readonly config: Config) {
    this.#lock = path.join(config.temp, STATE_FOLDER, "lock");
  }

  /** Whether clearing would remove the file. */
  holds(file: string): boolean {
    return Object.values(FOLDERS).some((folder) => isInside(path.join(realPath(this.config.temp), folder), file));
  }

  open(note: (text: string) => void): void {
    const { temp, cwd } = this.config;
    this.#note = note;
    this.#attempt(() => {
      fs.mkdirSync(path.dirname(this.#lock), { recursive: true });
      takeLock(this.#lock, temp);
      this.#locked = true;
      const ignore = path.join(temp, STATE_FOLDER, ".gitignore");
      if (!fs.existsSync(ignore)) fs.writeFileSync(ignore, "*\n");
      const ledger = new Ledger(temp);
      const kept = ledger.clear().at(-1);
      if (kept)
        note(
          `${relativePath(cwd, path.join(temp, kept))} holds files that failhere did not make. They are left there.`,
        );
      this.#ledger = ledger;
    });
  }

  wants(outcome: Outcome): boolean {
    return this.#ledger !== undefined && (isFailure(outcome) || this.config.save);
  }

  /** Writes the next numbered folder and returns its path, or null if that failed. */
  save(outcome: Outcome, artifacts: Artifacts): string | null {
    const { temp, cwd } = this.config;
    const kind = isFailure(outcome) ? "fail" : "temp";
    const name = `${FOLDERS[kind]}/${++this.#counts[kind]}`;
    this.#attempt(() => {
      const { files, links } = artifacts(path.join(realPath(temp), name));
      this.#ledger?.write(name, files, links);
      if ([...files.keys()].some((file) => file.startsWith(HIDDEN_SOURCES)))
        this.#note(
          `The sources of a saved case are in its folder's ${HIDDEN_SOURCES}, out of sight of your tsconfig.json.`,
        );
    });
    return this.#ledger ? relativePath(cwd, path.join(temp, name)) : null;
  }

  /** Notes the results of one part of the agenda for `--last-failed`. */
  noteResults(planned: PlannedFile[], cases: CaseResult[]): void {
    if (!this.#ledger) return;
    this.#failures ??= new FailureList(this.config);
    this.#failures.add(planned, cases);
  }

  recordFailures(): void {
    const failures = this.#ledger && this.#failures?.all();
    if (failures) this.#attempt(() => writeFile(lastFailedFile(this.config.temp), JSON.stringify(failures)));
  }

  release(): void {
    if (this.#locked) this.#attempt(() => fs.rmSync(this.#lock, { force: true }));
    this.#locked = false;
  }

  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      if (error instanceof UsageError) throw error;
      this.#ledger = undefined;
      this.faults.push(
        `Cannot write to the temp folder ${this.config.temp}, so cases are not saved: ${messageOf(error)}`,
      );
    }
  }
}
