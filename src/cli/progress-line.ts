import type { StatusLine } from "../report/terminal/progress.js";

const CLEAR_LINE = "\r\x1b[K";
/** While the terminal does not wrap, a long line is cut, and stays one that can be cleared. */
const [WRAP_OFF, WRAP_ON] = ["\x1b[?7l", "\x1b[?7h"];
/** How often a log, which cannot redraw a line, is told of progress. */
const LOG_EVERY_MS = 10_000;

export const isTerminal = (stream: NodeJS.WriteStream): boolean => stream.isTTY === true && process.env.TERM !== "dumb";

/** A process has one such line, on whichever stream, so that whatever else is printed can take it away first. */
let shownOn: NodeJS.WriteStream | undefined;

export function clearProgress(): void {
  shownOn?.write(CLEAR_LINE);
  shownOn = undefined;
}

/** Shows how far a long command has come. */
export class ProgressLine implements StatusLine {
  #logged: number;

  /** With `isPatient`, a log hears nothing of a command that ends soon. */
  constructor(
    private readonly stream: NodeJS.WriteStream = process.stderr,
    isPatient = false,
  ) {
    this.#logged = isPatient ? performance.now() : -Infinity;
  }

  show(text: string): void {
    if (isTerminal(this.stream)) {
      this.stream.write(CLEAR_LINE + WRAP_OFF + text + WRAP_ON);
      shownOn = this.stream;
    } else if (performance.now() - this.#logged >= LOG_EVERY_MS) {
      this.#logged = performance.now();
      this.stream.write(`${text}\n`);
    }
  }

  readonly clear = clearProgress;
}
