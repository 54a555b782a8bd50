import { linesOf } from "../../reader/parse.js";
import type { Case } from "../../suite/model.js";
import { escapedFile } from "../../suite/quoted-text.js";
import { applyEdits, type Edit } from "../../support/edits.js";

/**
 * The suite with the code of each FILE … FROM written out, so that it can be cut. The result has lost its CRLF and its
 * byte-order marks, so it may have lost the problem too.
 */
export function withFilesInlined(text: string, { files }: Case): string {
  const lines = linesOf(text);
  const edits = lines.flatMap((line): Edit[] => {
    if (line.kind !== "file" || !line.name || !line.from) return [];
    const { text: path, at, keyword } = line.from;
    const [piece] = files.find(({ from }) => from?.path === path)?.code ?? [];
    const code = escapedFile(piece?.text ?? "");
    return [[text.slice(0, text.lastIndexOf(keyword, at - 1)).trimEnd().length, line.end, `\n${code}`]];
  });
  return applyEdits(text, edits);
}
