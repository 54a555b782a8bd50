// What a parser can tell of a program: above all whether it is no valid JavaScript, which a compiler is right to reject.
import path from "node:path";
import { Script } from "node:vm";
import { linesOf } from "../../reader/parse.js";
import { parseJavaScript, scopesOf, walk } from "../../runtime/plans/javascript.js";
import type { Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { entryFault } from "../../toolchains/external/module/entry-syntax.js";
import { bodyText, isScriptExtension } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Trial } from "./tester.js";

const GOALS = ["module", "commonjs"] as const;
type Goal = (typeof GOALS)[number];

/** Gives the code of each section whose extension is wanted. */
function sectionsIn({ seed, body }: Trial, isWanted: (extension: string) => boolean): string[] {
  const openers = (body.includes("///") ? linesOf(body) : []).filter(({ kind }) =>
    /^(file|package|toplevel)$/.test(kind),
  );
  return [undefined, ...openers].flatMap((line, index) => {
    const extension = line?.kind === "file" ? path.extname(line.name?.text ?? "") : seed.extension;
    const code = body.slice(line ? line.end + 1 : 0, openers[index]?.start);
    return code !== "" && isWanted(extension) ? code : [];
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

/** Gives the names that standard JavaScript uses without declaring them. */
export function undeclaredIn(trial: Trial): string[] {
  return standardSectionsIn(trial).flatMap((text) => {
    const parsed = parseJavaScript({ text, format: "detect" });
    const references = parsed && scopesOf(parsed.tree, parsed.isModule).globalScope?.through;
    return (references ?? []).map(({ identifier }) => identifier.name);
  });
}

/** Gives the lines of those functions and classes of standard JavaScript whose source text has been printed. */
export function printedSourceIn(trial: Trial, printed: string): string[] {
  const lines: string[] = [];
  for (const text of standardSectionsIn(trial)) {
    const add = ({ start, end }: Range): void => {
      const own = text.slice(start, end).match(/\S.*\S|\S/g) ?? [];
      if (own.every((line) => printed.includes(line))) lines.push(...own);
    };
    const parsed = parseJavaScript({ text, format: "detect" });
    if (parsed) walk().simple(parsed.tree, { Function: add, Class: add });
  }
  return lines;
}

/** Whether this Node refuses a script, as it does with syntax that is newer than itself. Nothing is run for that. */
export function isRefusedByNode(trial: Trial): boolean {
  try {
    for (const text of standardSectionsIn(trial))
      if (!parseJavaScript({ text, format: "detect" })?.isModule) new Script(text);
    return false;
  } catch {
    return true;
  }
}

/** Types, JSX and proposals count as valid, since a compiler may be there to take them. */
export function isInvalid(trial: Trial): boolean {
  const unchecked = (extension: string): boolean =>
    isScriptExtension(extension) && (goalsOf(trial.seed).length === 0 || !/^\.[cm]?js$/.test(extension));
  return sectionsIn(trial, unchecked).some((text) => entryFault({ name: "main.js", text }));
}
