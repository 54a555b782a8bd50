import { chooseBlocks, compareBlock, MANNERS, readBlock } from "./shared/blocks.js";
import type { Block, ExpectationKind } from "./shared/kind.js";

export const output: ExpectationKind<Block> = {
  keyword: "OUTPUT",
  usage: "OUTPUT [LIKE] [EXACTLY] [IF condition]",
  help: "The lines below are what the run must print.",
  form: "block",
  words: MANNERS,
  needs: ["run"],
  read: readBlock,
  choose: chooseBlocks,
  judge: ({ block }, { run }) => (run ? compareBlock("output-mismatch", "output", block, run.stdout) : []),
};
