import { createRequire } from "node:module";
import type * as Diff from "diff";

const CONTEXT_LINES = 3;
/** Beyond this many changed lines, finding the shortest diff takes long and tells little. */
const MOST_EDITS = 2000;

/** A unified diff from what was expected to what came. */
export function diffTexts(expected: string, actual: string): string {
  const { structuredPatch }: typeof Diff = createRequire(import.meta.url)("diff");
  const [before = "", after = ""] = [expected, actual].map((text) => text && `${text}\n`);
  const patch = structuredPatch("", "", before, after, "", "", { context: CONTEXT_LINES, maxEditLength: MOST_EDITS });
  if (patch) return patch.hunks.map(({ lines }) => lines.join("\n")).join("\n ...\n");
  return [expected.replace(/^/gm, "-"), actual.replace(/^/gm, "+")].join("\n");
}
