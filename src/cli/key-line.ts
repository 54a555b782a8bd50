// What the commands that read single keys have in common.
import type { Palette } from "../report/palette.js";

export const HIDE_CURSOR = "\x1b[?25l";

export function keyLine(keys: Record<string, string>, { bold, dim }: Palette): string {
  return Object.entries(keys)
    .map(([key, meaning]) => `${bold(key)} ${dim(meaning)}`)
    .join("   ");
}

/** While keys are read, Ctrl-C is a key too. This makes it the signal that it is at any other time. */
export function asked<Answer>(prompt: Promise<Answer>): Promise<Answer> {
  return prompt.catch((error) => {
    if (error instanceof Error && error.name === "ExitPromptError") process.emit("SIGINT");
    throw error;
  });
}
