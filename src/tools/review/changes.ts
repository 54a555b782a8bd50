// What `--update` would write, as the distinct edits that it is made of.
import { createHash } from "node:crypto";
import { diffEdits, type ShownEdit } from "../../report/changes/diff-edits.js";
import { commonForm } from "../../report/changes/token-edits.js";
import type { Case } from "../../suite/model.js";
import { groupBy, remember } from "../../support/collections.js";
import { draftHeading, type FileDraft } from "../update/expected-files.js";
import { changed } from "../update/file-update.js";
import type { FileUpdate } from "../update/proposals.js";
import { codeEdits } from "./code-edits.js";

export interface ChangedCase {
  file: string;
  line: number;
  title: string | null;
  /** The change as it is in this case, as the lines of a diff. */
  example(): string;
}

export interface Change {
  /** The id stays the same for as long as the edit does. */
  id: string;
  before: string;
  after: string;
  cases: ChangedCase[];
}

const ID_LENGTH = 10;

function fileEdits(draft: FileDraft): ShownEdit[] {
  // A file that is missing or goes may be empty, and that is a change too.
  return diffEdits(draft.diff || `${draft.bytes ? "+" : "-"}(an empty file)`).map((edit) => ({
    ...edit,
    key: draft.bytes ? edit.key : `removed ${edit.key}`,
    example: () => `${draftHeading(draft)}\n${edit.example()}`,
  }));
}

/** The rarest changes come first, since that is where a bug hides. `idsOf` has the changes of each case. */
export function changesIn(updates: FileUpdate[]): { changes: Change[]; idsOf: Map<Case, string[]> } {
  const byKey = new Map<string, { id: string; edits: ShownEdit[]; cases: ChangedCase[] }>();
  const idsOf = new Map<Case, string[]>();
  for (const { file, decisions } of updates) {
    const { source, page } = file.suite;
    for (const [testCase, proposal] of changed(decisions)) {
      const edits = [
        ...codeEdits(page?.bare ?? source, proposal.codeEdits),
        ...proposal.diffs.flatMap(diffEdits),
        ...proposal.files.flatMap(fileEdits),
      ];
      const ids = [...groupBy(edits, ({ key }) => key)].map(([key, own]) => {
        const id = (): string => createHash("sha256").update(key).digest("hex").slice(0, ID_LENGTH);
        const change = remember(byKey, key, () => ({ id: id(), edits: [], cases: [] }));
        const [edit] = own as [ShownEdit];
        change.edits.push(edit);
        change.cases.push({ file: file.name, line: testCase.line, title: testCase.title, example: edit.example });
        return change.id;
      });
      idsOf.set(testCase, ids);
    }
  }
  const changes = [...byKey.values()].map(({ id, edits, cases }) => ({ id, ...commonForm(edits), cases }));
  return { changes: changes.sort((a, b) => a.cases.length - b.cases.length), idsOf };
}
