/** Jobs that take turns, one at a time, and only while they are given time. The urgent ones go first. */
export class Turns {
  spentMs = 0;
  readonly #waiting: { resume(): void; isUrgent: boolean }[] = [];
  #current: { end(): void; fail(error: unknown): void; isUrgent: boolean } | undefined;

  start(job: () => Promise<void>, isUrgent: boolean): void {
    const resume = (): unknown =>
      job().then(
        () => this.#current?.end(),
        (error) => this.#current?.fail(error),
      );
    this.#waiting.push({ resume, isUrgent });
  }

  /** A job calls this to end its turn and to wait for its next. */
  next(): Promise<void> {
    return new Promise((resume) => {
      this.#waiting.push({ resume, isUrgent: this.#current?.isUrgent ?? false });
      this.#current?.end();
    });
  }

  /** Gives out turns until all jobs are done, or `hasTime` says no to the next. */
  async give(hasTime: (isUrgent: boolean) => boolean): Promise<void> {
    for (;;) {
      const job = this.#waiting.find(({ isUrgent }) => isUrgent) ?? this.#waiting[0];
      if (!job || !hasTime(job.isUrgent)) return;
      this.#waiting.splice(this.#waiting.indexOf(job), 1);
      const started = performance.now();
      await new Promise<void>((end, fail) => {
        this.#current = { end, fail, isUrgent: job.isUrgent };
        job.resume();
      });
      this.spentMs += performance.now() - started;
    }
  }
}
