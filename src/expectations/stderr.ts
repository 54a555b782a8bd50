import { chooseBlocks, compareBlock, judgeFileAlone, OUTPUT_MANNERS, readBlock } from "./shared/blocks.js";
import type { Block, ExpectationKind } from "./shared/kind.js";

export const stderr: ExpectationKind<Block> = {
  keyword: "STDERR",
  usage: "STDERR [LIKE | WITHOUT] [EXACTLY] [FROM ./path] [IF condition]",
  help: "The lines below are what the run must print on standard error.",
  form: "block",
  words: OUTPUT_MANNERS,
  // A context lacks Node's own warnings.
  needs: ["run", "process"],
  read: readBlock,
  choose: chooseBlocks,
  judge: ({ block }, { run }) =>
    run
      ? compareBlock("stderr-mismatch", "standard error", block, run.stderr)
      : judgeFileAlone("stderr-mismatch", block),
};
