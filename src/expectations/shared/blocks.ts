// What the kinds that are blocks of text have in common.
import { blockText, comparableTo } from "../../suite/expected-text.js";
import type { Expectation, ExpectedText } from "../../suite/model.js";
import type { ExpectationLine } from "../../suite/syntax.js";
import type { Finding } from "../../verdict/finding.js";
import { diffTexts } from "./diff.js";
import { faultInFile, spelledOut, wholeText, whyUnreadable } from "./expected-file.js";
import type { Block } from "./kind.js";
import { matchLike } from "./like.js";
import { judgeWithout } from "./without.js";

export const MANNERS = {
  EXACTLY: "Indentation and blank lines count.",
  LIKE: "The lines are patterns.",
  FROM: "A path follows. That file stands in place of the lines.",
};
export const OUTPUT_MANNERS = { ...MANNERS, WITHOUT: "Each line is a pattern that no line may contain." };

export function readBlock({ block }: ExpectationLine): Block | undefined {
  return block && { block };
}

/** A block without IF is for the ways that have no block of their own. One under WITHOUT holds beside any. */
export function chooseBlocks(met: Expectation[]): Expectation[] {
  const subjectOf = ({ output }: Expectation): string => `${output?.file} ${output?.output}`;
  const taken = new Set(met.filter(({ condition, block }) => condition && !block?.isAbsent).map(subjectOf));
  return met.filter((each) => each.condition || each.block?.isAbsent || !taken.has(subjectOf(each)));
}

/** What is wrong with a block's file even where there is nothing to compare it with. */
export function judgeFileAlone(kind: Finding["kind"], block: ExpectedText): Finding[] {
  const message = block.from && (whyUnreadable(block.from) ?? faultInFile(block, block.from));
  return message ? [{ kind, at: block.at, lineOnly: true, message, isAbsence: true }] : [];
}

/** True if the text is what the block says. Otherwise the answer is what the block would have to hold. */
function textInPlaceOf({ isLike, from }: ExpectedText, wanted: string, text: string): true | string | undefined {
  if (!isLike) return text === wanted || text;
  const linesOf = (all: string): string[] => (all === "" && !from ? [] : all.split("\n"));
  const result = matchLike(linesOf(wanted), linesOf(text));
  return Array.isArray(result) ? result.join("\n") : result;
}

/** `subject` names the text in the message, as in "The output differs". */
export function compareBlock(kind: Finding["kind"], subject: string, block: ExpectedText, actual: string): Finding[] {
  const { from, isAbsent } = block;
  const faults = judgeFileAlone(kind, block);
  const isMissing = from !== undefined && !from.bytes && !from.fault;
  if (faults.length > 0 && (isAbsent || !isMissing)) return faults;
  if (isAbsent) return judgeWithout(kind, subject, block, actual);

  const place = { kind, at: block.at, lineOnly: true };
  const [wanted, given] = from
    ? [wholeText(block, from.bytes?.toString() ?? ""), wholeText(block, actual)]
    : [blockText(block), comparableTo(block, actual)];
  const result = textInPlaceOf(block, wanted, given);
  if (result === undefined)
    return [{ ...place, message: "A pattern of this block took too long, and was given up. Simplify it." }];
  if (result === true && !isMissing) return [];
  const text = result === true ? wanted : result;
  const message = isMissing
    ? `${from.name} is missing. --update writes the ${subject} to it.`
    : `The ${subject} differs${from ? ` from ${from.name}` : ""} (- expected, + actual).`;
  const diff = from ? diffTexts(spelledOut(wanted), spelledOut(text)) : diffTexts(wanted, text);
  return [{ ...place, message, diff, refill: { block, text }, ...(isMissing && { isAbsence: true }) }];
}
