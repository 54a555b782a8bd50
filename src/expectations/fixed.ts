import type { Case } from "../suite/model.js";
import { cleanFileName } from "../support/paths.js";
import { MANNERS } from "./shared/blocks.js";
import type { Block, ExpectationKind } from "./shared/kind.js";
import { judgeRepair } from "./shared/repairs.js";

/** Without a name it means the case's own code, or else the only FILE. */
function fileMeant(name: string, { packages, files }: Case): string {
  return name === "" && packages.length === 0 && files.length === 1 ? (files[0]?.name ?? "") : name;
}

export const fixed: ExpectationKind<Block & { name: string }> = {
  keyword: "FIXED",
  usage: "FIXED [file] [LIKE] [EXACTLY] [FROM ./path] [IF condition]",
  help: "The lines below are the case's code, or that FILE, after one pass of all fixes.",
  form: "block",
  repeats: true,
  words: MANNERS,
  needs: ["fixes"],
  read: ({ block, operand }) => block && { block, name: cleanFileName(operand?.text ?? "") },
  judge(own, { repairs = [] }, testCase) {
    const file = fileMeant(own.name, testCase);
    const repair = repairs.find((each) => each.suggestion === undefined && each.file === file);
    return judgeRepair(own, repair, `No diagnostic in ${file || "the case's code"} offers a fix.`);
  },
  unstated: (own, { repairs = [] }, testCase) =>
    repairs
      .filter(
        ({ suggestion, file }) =>
          suggestion === undefined && !own.some(({ name }) => fileMeant(name, testCase) === file),
      )
      .map(({ at, file, text }) => {
        const name = /\s/.test(file) ? `"${file}"` : file;
        return { at, what: "has a fix", directive: `FIXED ${name}`.trimEnd(), text };
      }),
};
