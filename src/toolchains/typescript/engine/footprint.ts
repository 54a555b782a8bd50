// What a compiler has asked the disk for some work. While the answers stay the same, so does the result.
import fs from "node:fs";
import { realPath, statsOf } from "../../../support/paths.js";

function kindOf(file: string): string {
  const stats = statsOf(file);
  return stats?.isFile() ? "file" : stats?.isDirectory() ? "folder" : "";
}

function entriesOf(folder: string): string {
  try {
    return JSON.stringify(fs.readdirSync(folder).map((name) => [name, kindOf(`${folder}/${name}`)]));
  } catch {
    return "";
  }
}

const QUESTIONS = { kind: kindOf, realPath, entries: entriesOf };

export type Question = keyof typeof QUESTIONS;

/** As JSON. */
export interface Lookups {
  answers: [question: Question, path: string, answer: string][];
  read: string[];
}

export function stillHold(answers: Lookups["answers"]): boolean {
  return answers.every(([question, path, answer]) => QUESTIONS[question](path) === answer);
}

export class Footprint {
  readonly #started = Date.now();
  readonly #included = new Set<Footprint>([this]);
  #isWhole = true;
  readonly #answers = new Map<string, Lookups["answers"][number]>();
  readonly #read = new Set<string>();

  /** The answer is taken at once: later, the disk may no longer be what the compiler has seen. */
  ask(question: Question, path: string): void {
    const key = `${question} ${path}`;
    if (!this.#answers.has(key)) this.#answers.set(key, [question, path, QUESTIONS[question](path)]);
  }

  read(file: string): void {
    this.ask("kind", file);
    this.#read.add(file);
    // Where a package's link leads matters to us even if the compiler has found nothing in it.
    if (file.endsWith("/package.json")) this.ask("realPath", file);
  }

  /** Two answers to one question are both kept, and then cannot both hold. */
  add({ answers, read }: Lookups): void {
    for (const entry of answers) {
      const key = `${entry[0]} ${entry[1]}`;
      const known = this.#answers.get(key);
      this.#answers.set(known && known[2] !== entry[2] ? entry.join("\n") : key, entry);
    }
    for (const file of read) this.#read.add(file);
  }

  /** The work rests on other work. Undefined stands for work that was not recorded. */
  include(other: Footprint | undefined): void {
    if (other) for (const part of other.#included) this.#included.add(part);
    else this.#isWhole = false;
  }

  get isWhole(): boolean {
    return [...this.#included].every((part) => part.#isWhole);
  }

  /** A file that has changed since may be another than the compiler has read. */
  get since(): number {
    return Math.min(...[...this.#included].map((part) => part.#started));
  }

  get lookups(): Lookups {
    const all = new Footprint();
    for (const part of this.#included) all.add({ answers: [...part.#answers.values()], read: [...part.#read] });
    return { answers: [...all.#answers.values()], read: [...all.#read] };
  }
}
