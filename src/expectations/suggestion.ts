import type { Expectation } from "../suite/model.js";
import type { Repair } from "../verdict/evidence.js";
import { MANNERS } from "./shared/blocks.js";
import type { Block, ExpectationKind } from "./shared/kind.js";
import { judgeRepair } from "./shared/repairs.js";

type Suggestion = Expectation & Block & { id: string };

/** Each block takes the next suggestion that has its id, so the blocks have to be in the order of the suggestions. */
function paired(blocks: Suggestion[], repairs: Repair[]): Map<Suggestion, Repair | undefined> {
  let next = 0;
  return new Map(
    blocks.map((block) => {
      const index = repairs.findIndex(({ suggestion }, place) => place >= next && suggestion === block.id);
      if (index >= 0) next = index + 1;
      return [block, repairs[index]];
    }),
  );
}

export const suggestion: ExpectationKind<Block & { id: string }> = {
  keyword: "SUGGESTION",
  usage: "SUGGESTION id [LIKE] [EXACTLY] [FROM ./path] [IF condition]",
  help: "The lines below are the code after this one suggestion. Repeat it, in order, for several.",
  form: "block",
  repeats: true,
  words: MANNERS,
  needs: ["fixes"],
  read({ block, operand, operandAt }, { complain }) {
    if (!operand) complain(operandAt, "SUGGESTION needs the suggestion's id, as in SUGGESTION removeVariable.");
    return block && operand ? { block, id: operand.text } : undefined;
  },
  judge(own, { repairs = [] }, { expectations }) {
    const blocks = expectations.filter(({ keyword }) => keyword === own.keyword) as Suggestion[];
    const offered = repairs.flatMap((repair) => repair.suggestion ?? []).join(", ") || "none";
    const lacking = `No suggestion ${own.id} is left for this block. Those offered are, in order: ${offered}.`;
    return judgeRepair(own, paired(blocks, repairs).get(own), lacking);
  },
  unstated(own, { repairs = [] }) {
    const pairs = [...paired(own, repairs)];
    return repairs.flatMap((repair, index) => {
      const { suggestion: id, at, text } = repair;
      if (id === undefined || pairs.some(([, stated]) => stated === repair)) return [];
      const before = pairs.find(([, stated]) => stated && repairs.indexOf(stated) > index)?.[0].at;
      return {
        at,
        what: `has the suggestion ${id}`,
        directive: `SUGGESTION ${/\s/.test(id) ? `"${id}"` : id}`,
        text,
        before,
      };
    });
  },
};
