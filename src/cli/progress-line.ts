const CLEAR_LINE = "\r\x1b[K";
/** How often a log, which cannot redraw a line, is told of progress. */
const LOG_EVERY_MS = 10_000;

/** Shows on standard error how far a long command has come. */
export class ProgressLine {
  readonly #isTerminal = process.stderr.isTTY && process.env.TERM !== "dumb";
  #logged = -Infinity;

  show(text: string): void {
    if (this.#isTerminal) process.stderr.write(CLEAR_LINE + text);
    else if (performance.now() - this.#logged >= LOG_EVERY_MS) {
      this.#logged = performance.now();
      process.stderr.write(`${text}\n`);
    }
  }

  clear(): void {
    if (this.#isTerminal) process.stderr.write(CLEAR_LINE);
  }
}
