import { MANNERS, readBlock } from "./shared/blocks.js";
import { whyUnreadable } from "./shared/expected-file.js";
import type { Block, ExpectationKind } from "./shared/kind.js";

/** It expects only that there is a run to give the text to. */
export const input: ExpectationKind<Block> = {
  keyword: "INPUT",
  usage: "INPUT [EXACTLY] [FROM ./path]",
  help: "The lines below are the run's standard input.",
  form: "block",
  words: { EXACTLY: MANNERS.EXACTLY, FROM: MANNERS.FROM },
  needs: ["run", "input"],
  read: readBlock,
  judge({ at, block: { from } }) {
    const message = from && whyUnreadable(from);
    return message ? [{ kind: "missing-input", at, lineOnly: true, message, isAbsence: true }] : [];
  },
};
