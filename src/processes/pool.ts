export interface Waiting {
  patienceMs?: number;
  turn?: "first" | "last";
}

/**
 * Lends out up to `size` workers, one task each. A worker is started only when all the others are busy. Where that is
 * dear, a task that is the only one without a worker first waits for up to `patienceMs` for one to come free.
 */
export class Pool<Worker extends { readonly alive: boolean }> {
  readonly #idle: Worker[] = [];
  readonly #waiting = { first: [] as (() => void)[], last: [] as (() => void)[] };
  #busy = 0;
  #endPatience: (() => void) | undefined;

  constructor(
    private readonly size: number,
    private readonly start: () => Worker | Promise<Worker>,
  ) {}

  get waiting(): number {
    return this.#waiting.first.length + this.#waiting.last.length;
  }

  /** A task whose `turn` is last lets all others go before it. */
  async use<Result>(
    task: (worker: Worker) => Promise<Result>,
    { patienceMs = 0, turn = "first" }: Waiting = {},
  ): Promise<Result> {
    if (this.#endPatience) this.#endPatience();
    else if (patienceMs > 0 && this.#idle.length === 0 && this.#busy > 0 && this.#busy < this.size)
      await this.#bePatient(patienceMs);
    if (this.#busy < this.size) this.#busy++;
    else await new Promise<void>((resolve) => this.#waiting[turn].push(resolve));
    let worker: Worker | undefined;
    try {
      do worker = this.#idle.pop();
      while (worker && !worker.alive);
      worker ??= await this.start();
      return await task(worker);
    } finally {
      if (worker?.alive) this.#idle.push(worker);
      const next = this.#waiting.first.shift() ?? this.#waiting.last.shift();
      if (next) next();
      else this.#busy--;
      this.#endPatience?.();
    }
  }

  #bePatient(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.#endPatience?.(), ms);
      this.#endPatience = () => {
        clearTimeout(timer);
        this.#endPatience = undefined;
        resolve();
      };
    });
  }
}
