/** Lends out up to `size` workers, one task each. A worker is started only when all the others are busy. */
export class Pool<Worker extends { readonly alive: boolean }> {
  readonly #idle: Worker[] = [];
  readonly #waiting: (() => void)[] = [];
  #busy = 0;

  constructor(
    private readonly size: number,
    private readonly start: () => Worker | Promise<Worker>,
  ) {}

  get waiting(): number {
    return this.#waiting.length;
  }

  async use<Result>(task: (worker: Worker) => Promise<Result>): Promise<Result> {
    if (this.#busy < this.size) this.#busy++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let worker: Worker | undefined;
    try {
      do worker = this.#idle.pop();
      while (worker && !worker.alive);
      worker ??= await this.start();
      return await task(worker);
    } finally {
      if (worker?.alive) this.#idle.push(worker);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#busy--;
    }
  }

  /** Adds a worker that was started ahead of need. */
  offer(worker: Worker): void {
    this.#idle.unshift(worker);
  }

  get idle(): number {
    return this.#idle.length;
  }
}
