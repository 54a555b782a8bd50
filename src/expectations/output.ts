import { chooseBlocks, compareBlock, judgeFileAlone, OUTPUT_MANNERS, readBlock } from "./shared/blocks.js";
import type { Block, ExpectationKind } from "./shared/kind.js";

export const output: ExpectationKind<Block> = {
  keyword: "OUTPUT",
  usage: "OUTPUT [LIKE | WITHOUT] [EXACTLY] [FROM ./path] [IF condition]",
  help: "The lines below are what the run must print.",
  form: "block",
  words: OUTPUT_MANNERS,
  needs: ["run"],
  read: readBlock,
  choose: chooseBlocks,
  judge({ at, block }, { run }) {
    const kind = "output-mismatch";
    if (!run) return judgeFileAlone(kind, block);
    // Decoding has made different bytes look alike.
    if (run.undecodable && block.from && !block.isLike && !block.isAbsent)
      return [
        { kind, at, lineOnly: true, message: `The output is not UTF-8, so it is not what ${block.from.name} holds.` },
      ];
    return compareBlock(kind, "output", block, run.stdout);
  },
};
