// Tells code that is no valid JavaScript, which a compiler is right to reject.
import path from "node:path";
import { parseJavaScript } from "../../runtime/plans/javascript.js";
import { remember } from "../../support/collections.js";
import { entryFault } from "../../toolchains/external/module/entry-syntax.js";
import { bodyText, isScriptExtension } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Trial } from "./tester.js";

const GOALS = ["module", "commonjs"] as const;
type Goal = (typeof GOALS)[number];

/** Gives the code of each section whose extension is wanted. */
function sectionsIn({ seed, body }: Trial, isWanted: (extension: string) => boolean): string[] {
  return body.split(/^(?=\/\/\/ (?:FILE|PACKAGE|TOPLEVEL)\b)/m).filter((section) => {
    const name = /^\/\/\/ FILE ["']?([^"'\n]*?)["']?(?: FROM .*)?\n/.exec(section)?.[1];
    return isWanted(name === undefined ? seed.extension : path.extname(name));
  });
}

const standardSectionsIn = (trial: Trial): string[] => sectionsIn(trial, (extension) => /^\.[cm]?js$/.test(extension));
const meets = (sections: string[], format: Goal): boolean =>
  sections.every((text) => parseJavaScript({ text, format }));

const goalsOfSeeds = new WeakMap<Seed, Goal[]>();

/** A seed that is not standard JavaScript has no goals. */
function goalsOf(seed: Seed): Goal[] {
  return remember(goalsOfSeeds, seed, () => {
    const sections = standardSectionsIn({ seed, body: bodyText(seed.program.parts) });
    return GOALS.filter((goal) => sections.length > 0 && meets(sections, goal));
  });
}

/** Whether the code is a valid module and a valid script, as far as its seed is. Any other is not worth a try. */
export function isAsValidAsSeed(trial: Trial): boolean {
  return goalsOf(trial.seed).every((goal) => meets(standardSectionsIn(trial), goal));
}

/** Types, JSX and proposals count as valid, since a compiler may be there to take them. */
export function isInvalid(trial: Trial): boolean {
  const unchecked = (extension: string): boolean =>
    isScriptExtension(extension) && (goalsOf(trial.seed).length === 0 || !/^\.[cm]?js$/.test(extension));
  return sectionsIn(trial, unchecked).some((text) => entryFault({ name: "main.js", text }));
}
