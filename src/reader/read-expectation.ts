import type { Surroundings } from "../expectations/shared/kind.js";
import { kindOf } from "../expectations/table.js";
import { checkBlock } from "../suite/expected-text.js";
import type { Expectation } from "../suite/model.js";
import type { ExpectationLine } from "../suite/syntax.js";
import { readRequirement } from "./requirement.js";

/** Nothing for a line that has been complained of. */
export function readExpectation(line: ExpectationLine, surroundings: Surroundings): Expectation[] {
  const { keyword, at, block } = line;
  const { complain } = surroundings;
  const kind = kindOf(line);
  if (block) checkBlock(block, complain);
  const condition = line.condition && readRequirement("IF", line.condition.text, line.condition.start, complain);
  const own = kind.read(line, surroundings);
  return own ? [{ keyword, at, condition, needs: kind.needs, ...own }] : [];
}
