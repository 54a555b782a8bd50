/** Jobs that take turns, one at a time, and only while they are given time. */
export class Turns {
  spentMs = 0;
  readonly #waiting: (() => void)[] = [];
  #current: { end(): void; fail(error: unknown): void } | undefined;

  start(job: () => Promise<void>): void {
    this.#waiting.push(() =>
      job().then(
        () => this.#current?.end(),
        (error) => this.#current?.fail(error),
      ),
    );
  }

  /** A job calls this to end its turn and to wait for its next. */
  next(): Promise<void> {
    return new Promise((resume) => {
      this.#waiting.push(resume);
      this.#current?.end();
    });
  }

  /** Gives out turns until all jobs are done, or `hasTime` says no. */
  async give(hasTime: () => boolean): Promise<void> {
    while (this.#waiting.length > 0 && hasTime()) {
      const started = performance.now();
      await new Promise<void>((end, fail) => {
        this.#current = { end, fail };
        this.#waiting.shift()?.();
      });
      this.spentMs += performance.now() - started;
    }
  }
}
