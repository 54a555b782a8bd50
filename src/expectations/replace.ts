import { messageOf } from "../support/errors.js";
import type { ExpectationKind } from "./shared/kind.js";

/** It expects nothing itself, and changes the texts that the others look at. */
export const replace: ExpectationKind<{ pattern: RegExp; text: string }> = {
  keyword: "REPLACE",
  usage: 'REPLACE /pattern/ "text" [IF condition]',
  help: "Setting: rewrites every match in what is printed or emitted, before it is compared. $1 is the first group.",
  form: "setting",
  needs: [],
  isProseInComments: true,
  read({ wording, operand, operandAt }, { complain }) {
    const { source, flags } = wording?.pattern ?? {};
    try {
      if (source && operand) return { pattern: new RegExp(source, `${flags?.replace("g", "")}g`), text: operand.text };
      complain(operandAt, 'REPLACE needs a /pattern/ and a "text", as in REPLACE /\\d+ ms/ "N ms".');
    } catch (error) {
      complain(operandAt, `This pattern is not valid. ${messageOf(error)}`);
    }
    return undefined;
  },
  rewrite: ({ pattern, text }, given) => given.replace(pattern, text),
  judge: () => [],
};
