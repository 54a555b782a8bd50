/** Adds up, for each phase, the time during which at least one piece of its work was under way. */
export class Stopwatch {
  readonly #phases = new Map<string, { total: number; open: number; since: number }>();

  async time<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
    const phase = this.#phases.get(name) ?? { total: 0, open: 0, since: 0 };
    this.#phases.set(name, phase);
    if (phase.open++ === 0) phase.since = performance.now();
    try {
      return await work();
    } finally {
      if (--phase.open === 0) phase.total += performance.now() - phase.since;
    }
  }

  /** In the order in which they began. The next run starts from nothing. */
  take(): { name: string; durationMs: number }[] {
    const phases = [...this.#phases].map(([name, { total }]) => ({ name, durationMs: Math.round(total) }));
    this.#phases.clear();
    return phases;
  }
}
