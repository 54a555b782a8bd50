import type { Range } from "../suite/model.js";
import type { ExpectationKind } from "./shared/kind.js";

interface Budget {
  /** The budget's number, or null if none is written yet. */
  limit: number | null;
  /** Where the budget's number is written, or would be, with the blank before it. */
  slot: Range;
}

export const budget: ExpectationKind<Budget> = {
  keyword: "BUDGET",
  usage: "BUDGET [number] [IF condition]",
  help: "Setting: at most so many type instantiations. --update fills it in.",
  form: "setting",
  needs: ["instantiations"],
  read({ keyword, keywordAt, operand }, { complain }) {
    const start = keywordAt + keyword.length;
    if (!operand) return { limit: null, slot: { start, end: start } };
    const { text, at } = operand;
    if (/^\d[\d_]*$/.test(text))
      return { limit: Number(text.replaceAll("_", "")), slot: { start, end: at + text.length } };
    complain(at, "BUDGET needs a whole number, as in BUDGET 500, or nothing for --update to fill in.");
    return undefined;
  },
  choose: (met) => met.slice(-1),
  judge({ at, limit, slot }, { instantiations }) {
    if (instantiations === undefined || (limit !== null && instantiations <= limit)) return [];
    const advice =
      limit === null
        ? "and has no budget yet. --update fills it in."
        : `and its budget is ${limit}. --update --force raises it.`;
    const withRoom = instantiations + Math.ceil(instantiations / 10);
    return [
      {
        kind: "over-budget",
        at,
        lineOnly: true,
        message: `The case causes ${instantiations} type instantiations, ${advice}`,
        fix: { ...slot, text: ` ${withRoom}`, rank: withRoom },
        needsForce: limit === null ? undefined : "it is over its budget",
      },
    ];
  },
};
