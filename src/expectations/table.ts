import { agree } from "./agree.js";
import { budget } from "./budget.js";
import { emit } from "./emit.js";
import { exit } from "./exit.js";
import { fixed } from "./fixed.js";
import { input } from "./input.js";
import { nofix } from "./nofix.js";
import { output } from "./output.js";
import { replace } from "./replace.js";
import type { ExpectationKind } from "./shared/kind.js";
import { snapshot } from "./snapshot.js";
import { stderr } from "./stderr.js";
import { suggestion } from "./suggestion.js";
import { symptom } from "./symptom.js";
import { thrown } from "./thrown.js";
import { throws } from "./throws.js";

/** Every kind of expectation, in the order in which their problems are shown. */
export const KINDS: readonly ExpectationKind[] = [
  thrown,
  fixed,
  suggestion,
  nofix,
  emit,
  budget,
  throws,
  exit,
  input,
  output,
  stderr,
  snapshot,
  agree,
  symptom,
  replace,
];

/** For a keyword that the grammar has read as an expectation's. */
export function kindOf({ keyword }: { keyword: string }): ExpectationKind {
  const kind = KINDS.find((each) => each.keyword === keyword);
  if (!kind) throw new Error(`the grammar knows ${keyword}, but the table of expectations does not`);
  return kind;
}
