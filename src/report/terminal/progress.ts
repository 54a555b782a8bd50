import type { Reporter } from "../../verdict/results.js";
import type { Palette } from "../palette.js";
import { oneLine } from "../text.js";

/** A line at the bottom of a terminal, which is redrawn. */
export interface StatusLine {
  show(text: string): void;
  clear(): void;
}

const REDRAW_MS = 80;
const BAR_WIDTH = 16;

/** Shows how far a run has come, its time, its failures, and the case that it waits for. */
export function progressReporter(status: StatusLine, { dim, red }: Palette): Reporter & { stop(): void } {
  let started = 0;
  let latest: { done: number; total: number; failed?: number; slow?: string } | undefined;
  let timer: NodeJS.Timeout | undefined;
  const draw = (): void => {
    if (!latest) return;
    const { done, total, failed, slow } = latest;
    const filled = Math.round((done / Math.max(1, total)) * BAR_WIDTH);
    const parts = [
      `${"━".repeat(filled)}${dim("─".repeat(BAR_WIDTH - filled))} ${done}/${total}`,
      dim(`${Math.floor((performance.now() - started) / 1000)} s`),
      failed && red(`${failed} failed`),
      slow && `slow: ${oneLine(slow)}`,
    ];
    status.show(parts.filter(Boolean).join("  "));
  };
  const stop = (): void => {
    clearInterval(timer);
    [timer, latest] = [undefined, undefined];
    status.clear();
  };
  const hear: Reporter = (event) => {
    if (event.type === "end") stop();
    if (event.type !== "start" && event.type !== "progress") return;
    if (!timer) started = performance.now();
    timer ??= setInterval(draw, REDRAW_MS).unref();
    latest = event.type === "start" ? { done: 0, total: event.total } : event;
  };
  return Object.assign(hear, { stop });
}
