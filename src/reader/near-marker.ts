import { nearest } from "../support/spelling.js";

const MARKERS = ["FAILHERE", "WARNHERE"];

/**
 * Whether a comment that is no valid marker was meant as one. `opener` is its text up to the first two words, and
 * `alone` says that it holds nothing more. Prose such as `// fail here if it is empty` was not.
 */
export function isNearMarker(opener: string, first: string, second: string, alone: boolean): boolean {
  const words = first + second;
  const within = (edits: number): boolean =>
    nearest(first, MARKERS, Math.min(edits, 1)) !== undefined || nearest(words, MARKERS, edits) !== undefined;
  if (opener.includes("///")) {
    const keyword =
      /^(fail|warn)s?$/i.test(first) || /^here$/i.test(second) || (first === "TO" && opener.startsWith("/*"));
    return within(2) || (keyword && (opener.startsWith("/*") || words === words.toUpperCase()));
  }
  return first === first.toUpperCase() && first.length > 1 ? within(1) : alone && within(0);
}
