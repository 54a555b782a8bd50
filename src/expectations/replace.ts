import type { ExpectationKind } from "./shared/kind.js";
import { compiledPattern } from "./shared/pattern.js";

/** It expects nothing itself, and changes the texts that the others look at. */
export const replace: ExpectationKind<{ pattern: RegExp; text: string }> = {
  keyword: "REPLACE",
  usage: 'REPLACE /pattern/ "text" [IF condition]',
  help: "Setting: rewrites every match in what is printed or emitted, before it is compared. $1 is the first group.",
  form: "setting",
  needs: [],
  isProseInComments: true,
  read({ wording, operand, operandAt }, { complain }) {
    if (!wording?.pattern?.source || !operand) {
      complain(operandAt, 'REPLACE needs a /pattern/ and a "text", as in REPLACE /\\d+ ms/ "N ms".');
      return undefined;
    }
    const { source, flags } = wording.pattern;
    const pattern = compiledPattern({ source, flags: `${flags.replace("g", "")}g` }, (why) => complain(operandAt, why));
    return pattern && { pattern, text: operand.text };
  },
  rewrite: ({ pattern, text }, given) => given.replace(pattern, text),
  judge: () => [],
};
