import { Footprint, type Lookups, type Question } from "../engine/footprint.js";

const QUESTIONS: Record<string, Question> = {
  fileExists: "kind",
  directoryExists: "kind",
  stat: "kind",
  realpath: "realPath",
  getAccessibleEntries: "entries",
};

/** Has the native compiler announce each use of the disk, which it then makes itself. */
export class Recorder {
  static readonly flag = `--callbacks=${["readFile", ...Object.keys(QUESTIONS)].join(",")}`;
  #footprint = new Footprint();

  /** The protocol has no versions, so only the releases that it is known of. */
  static serves(version: string): boolean {
    return version.startsWith("7.1.");
  }

  readonly answer = (method: string, path: unknown): { kind: "useOS" } => {
    const question = QUESTIONS[method];
    if (question) this.#footprint.ask(question, String(path));
    else this.#footprint.read(String(path));
    return { kind: "useOS" };
  };

  /** For a program's files, which the compiler may have from an earlier one. */
  read(files: string[]): void {
    for (const file of files) this.#footprint.read(file);
  }

  start(): void {
    this.#footprint = new Footprint();
  }

  stop(): Lookups {
    return this.#footprint.lookups;
  }
}
