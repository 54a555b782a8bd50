// A file whose text a corpus's loader works out from the case's result. It has no line in a suite.
import type { DiskFile } from "../suite/model.js";
import { compareBlock, readBlock } from "./shared/blocks.js";
import { diffTexts } from "./shared/diff.js";
import type { Block, ExpectationKind } from "./shared/kind.js";

const KIND = "snapshot-mismatch";

export const snapshot: ExpectationKind<Block> = {
  keyword: "SNAPSHOT",
  usage: "",
  help: "",
  form: "data",
  needs: [],
  read: readBlock,
  judge({ at, block }, { snapshots }) {
    const { path, name, bytes, fault } = block.from as DiskFile;
    const taken = snapshots?.[path] ?? { fault: "it was not taken" };
    const place = { kind: KIND, at, lineOnly: true } as const;
    if ("needsRun" in taken) return [];
    if ("fault" in taken) return [{ ...place, message: `The snapshot for ${name} has no text: ${taken.fault}` }];
    if (taken.text !== null) return compareBlock(KIND, "snapshot", block, taken.text);
    if (!bytes) return fault ? [{ ...place, message: fault }] : [];
    const message = `The case has nothing to put in ${name} any more. --update removes the file.`;
    return [{ ...place, message, diff: diffTexts(bytes.toString().trimEnd(), ""), refill: { block, text: null } }];
  },
};
