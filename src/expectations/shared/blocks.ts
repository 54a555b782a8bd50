// What the kinds that are blocks of text have in common.
import { blockText, comparableTo } from "../../suite/expected-text.js";
import type { Expectation, ExpectedText } from "../../suite/model.js";
import type { ExpectationLine } from "../../suite/syntax.js";
import type { Finding } from "../../verdict/finding.js";
import { diffTexts } from "./diff.js";
import type { Block } from "./kind.js";
import { likeBlockFor } from "./like.js";

export const MANNERS = { EXACTLY: "Indentation and blank lines count.", LIKE: "The lines are patterns." };

export function readBlock({ block }: ExpectationLine): Block | undefined {
  return block && { block };
}

/** A block without IF is for the ways that have no block of their own. */
export function chooseBlocks(met: Expectation[]): Expectation[] {
  const subjectOf = ({ output }: Expectation): string => `${output?.file} ${output?.output}`;
  const taken = new Set(met.filter(({ condition }) => condition).map(subjectOf));
  return met.filter((each) => each.condition || !taken.has(subjectOf(each)));
}

/** `subject` names the text in the message, as in "The output differs". */
export function compareBlock(kind: Finding["kind"], subject: string, block: ExpectedText, actual: string): Finding[] {
  const place = { kind, at: block.at, lineOnly: true };
  const wanted = blockText(block);
  const text = block.isLike ? likeBlockFor(wanted, comparableTo(block, actual)) : comparableTo(block, actual);
  if (text === undefined)
    return [{ ...place, message: "A pattern of this block took too long, and was given up. Simplify it." }];
  if (text === wanted) return [];
  const message = `The ${subject} differs (- expected, + actual).`;
  return [{ ...place, message, diff: diffTexts(wanted, text), refill: { block, text } }];
}
