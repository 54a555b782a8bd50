import type { Requirement } from "../suite/model.js";
import type { Complain } from "../suite/syntax.js";
import { didYouMean } from "../support/spelling.js";
import { isRange } from "../support/versions.js";

const SUBJECTS = ["typescript", "node", "platform"];

/** The values of `process.platform`. */
export const PLATFORMS = "linux darwin win32 aix android cygwin freebsd haiku netbsd openbsd sunos".split(" ");

function readPlatforms(list: string, at: number, complain: Complain): Requirement | null {
  const names = list.toLowerCase().split(/\s*(?:,|\|\|)\s*| /);
  const unknown = names.find((name) => !PLATFORMS.includes(name));
  if (unknown === undefined) return { subject: "platform", range: names.join(", ") };
  // A misspelt name would skip the case everywhere.
  complain(at, `"${unknown}" is no platform. Write Node's names, as in platform linux, darwin, win32.`);
  return null;
}

/** What follows REQUIRES, or IF, at `at`. */
export function readRequirement(keyword: string, given: string, at: number, complain: Complain): Requirement | null {
  const text = given.trim().replace(/\s+/g, " ");
  const word = /^[a-z]*/i.exec(text)?.[0] ?? "";
  const subject = word.toLowerCase();
  const range = text.slice(word.length).trim();
  const names = text.split(/\s*(?:,|\|\|)\s*/);
  const hasRange = /^(typescript|node)\s*[\s<>=^~]\s*[^\s,|]/i.test(text);
  if (keyword === "IF" && !hasRange && names.every((name) => /^[^\s<>=^~]+$/.test(name)))
    return { subject: "name", range: names.join(", ") };
  if (subject === "platform") return readPlatforms(range, at + word.length, complain);
  if (subject !== "typescript" && subject !== "node") {
    complain(
      at,
      `${keyword} needs typescript or node, then a range, or platform and its names.${didYouMean(word, SUBJECTS)}`,
    );
  } else if (range === "" || !isRange(range)) {
    complain(at + word.length, `"${range}" is not a version range. Write one such as >=5.9 <7.`);
  } else return { subject, range };
  return null;
}
