// What the parser has found out about imported modules, by a digest of each text. Parsing a library takes far longer than
// running it, so the runner hands this from one process of contexts to the next, and from run to run.
import { buildId } from "../../support/build-id.js";
import { digest, type Store } from "../../support/store.js";

/** A key, and its answer as JSON. */
export type Translation = [key: string, json: string];

/** Each new process of contexts is sent them all. */
const MOST_CHARACTERS = 8_000_000;

export class Translations {
  #known: Map<string, string> | undefined;

  constructor(
    private readonly store: Store | undefined,
    private readonly cwd: string,
  ) {}

  get all(): Translation[] {
    return [...this.#read()];
  }

  add(found: Translation[]): void {
    const known = this.#read();
    if (found.every(([key]) => known.has(key))) return;
    for (const [key, json] of found) known.set(key, json);
    let size = [...known].reduce((sum, [key, json]) => sum + key.length + json.length, 0);
    for (const [key, json] of known) {
      if (size <= MOST_CHARACTERS) break;
      known.delete(key);
      size -= key.length + json.length;
    }
    this.store?.write(this.#key, Buffer.from(JSON.stringify(this.all)));
  }

  get #key(): string {
    return digest("translations", buildId(), process.version, this.cwd);
  }

  #read(): Map<string, string> {
    this.#known ??= new Map(JSON.parse(this.store?.read(this.#key)?.toString() ?? "[]"));
    return this.#known;
  }
}

/** The other end, in a process of contexts. */
export class TranslationMemo {
  readonly #known = new Map<string, string>();
  #found: Translation[] = [];

  learn(translations: Translation[]): void {
    for (const [key, json] of translations) this.#known.set(key, json);
  }

  /** `work` must depend on nothing but the parts, and give plain data. */
  recall<Answer>(parts: string[], work: () => Answer): Answer {
    const key = digest(...parts);
    const json = this.#known.get(key);
    if (json !== undefined) return JSON.parse(json);
    const answer = work();
    const translation: Translation = [key, JSON.stringify(answer)];
    this.learn([translation]);
    this.#found.push(translation);
    return answer;
  }

  takeFound(): Translation[] {
    return this.#found.splice(0);
  }
}
