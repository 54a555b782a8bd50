// The order in which cases are checked against a mutant. It decides how soon a kill comes, and never whether.
import type { Mutant } from "../reading/mutant.js";
import type { PassingCase } from "./lane.js";

/** About what opening a program costs, so a smaller batch would save nothing. */
const FIRST_BATCH_MS = 100;
const GROWTH = 4;
/** A batch takes this part of the time limit at most, so that only a mutant can make it run out. */
const PART_OF_LIMIT = 0.1;

export class LikelyKillers {
  /** The case that has last killed a mutant of each member. */
  readonly #last = new Map<string, PassingCase>();

  constructor(private readonly timeoutMs: number) {}

  noteKill({ file, member }: Mutant, killer: PassingCase): void {
    this.#last.set(`${file}\n${member}`, killer);
  }

  /** First the member's last killer alone, then the cases that mention the member, in ever larger batches. */
  batches({ file, member }: Mutant, cases: PassingCase[]): PassingCase[][] {
    const last = cases.find((each) => each === this.#last.get(`${file}\n${member}`));
    const words = member.match(/[\p{ID_Continue}$]+/gu) ?? [];
    // The member's own name says more than that of its owner.
    const likelihood = ({ text }: PassingCase): number =>
      words.reduce((sum, word, index) => sum + (text.includes(word) ? index + 1 : 0), 0);
    const ranked = cases
      .filter((each) => each !== last)
      .map((each) => ({ each, rank: likelihood(each) }))
      .sort((a, b) => b.rank - a.rank);

    const batches: PassingCase[][] = [];
    let [room, size] = [0, FIRST_BATCH_MS];
    for (const { each } of ranked) {
      if (batches.length === 0 || each.durationMs > room) {
        batches.push([]);
        room = Math.min(size, this.timeoutMs * PART_OF_LIMIT);
        size *= GROWTH;
      }
      batches.at(-1)?.push(each);
      room -= each.durationMs;
    }
    return last ? [[last], ...batches] : batches;
  }
}
