import { MANNERS, readBlock } from "./shared/blocks.js";
import type { Block, ExpectationKind } from "./shared/kind.js";

/** It expects only that there is a run to give the text to. */
export const input: ExpectationKind<Block> = {
  keyword: "INPUT",
  usage: "INPUT [EXACTLY]",
  help: "The lines below are the run's standard input.",
  form: "block",
  words: { EXACTLY: MANNERS.EXACTLY },
  needs: ["run", "input"],
  read: readBlock,
  judge: () => [],
};
