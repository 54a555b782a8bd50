// What `--update` writes to the files that FROM names. Several cases may name one, so all of them have a say.
import fs from "node:fs";
import { bytesFor } from "../../expectations/shared/expected-file.js";
import type { PlannedFile } from "../../run/planner.js";
import type { DiskFile, ExpectedText } from "../../suite/model.js";
import { groupBy } from "../../support/collections.js";
import { replaceFile, writeNewFile } from "../../support/write-file.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { isMarkerFinding, type Verdict } from "../../verdict/judge.js";

/** New contents for an expected file. */
export interface FileDraft {
  from: DiskFile;
  /** The file's new bytes. Null removes the file. */
  bytes: Buffer | null;
  /** The change as the lines of a diff. */
  diff: string;
}

/** The line of a diff that stands above the changes to the file. */
export function draftHeading({ from, bytes }: FileDraft): string {
  return ` ${from.name}${!bytes ? " (removed)" : from.bytes ? "" : " (new)"}:`;
}

/** No text is written as these bytes, which are not UTF-8. */
const NO_FILE = Buffer.from([0xff]);

/** What a task wants a block's file to hold: other bytes, or those that it has. Undefined if it cannot tell. */
function wishOf(block: ExpectedText, { outcome, findings }: Verdict): Buffer | undefined {
  if (outcome === "known-bug") return undefined;
  const text = findings.find(({ refill }) => refill?.block === block)?.refill?.text;
  if (text !== undefined) return text === null ? NO_FILE : bytesFor(block, text);
  return findings.every((finding) => finding.refill || isMarkerFinding(finding))
    ? (block.from?.bytes ?? (block.isSnapshot ? NO_FILE : undefined))
    : undefined;
}

/** Why a file must stay as it is, by its absolute path. `verdictOf` gives null for a task that is not part of the run. */
export function filesToLeave(
  planned: PlannedFile[],
  verdictOf: (task: Task) => Verdict | undefined | null,
): Map<string, string> {
  const reasons = new Map<string, string>();
  const tasks = planned.flatMap(({ cases }) => cases.flat());
  const uses = tasks.flatMap((task) =>
    task.testCase.expectations.flatMap(({ block }) => (block?.from ? { task, block, from: block.from } : [])),
  );
  for (const [file, own] of groupBy(uses, ({ from }) => from.file)) {
    const [first, ...others] = own.flatMap(({ task, block }) => {
      const verdict = verdictOf(task);
      return (verdict && wishOf(block, verdict)) ?? [];
    });
    const { name, bytes } = own[0]?.from ?? {};
    if (others.some((wish) => !first?.equals(wish)))
      reasons.set(file, `${name} is named more than once, and no text would suit all`);
    else if (bytes && own.some(({ task }) => task.setup.skip === null && verdictOf(task) === null))
      reasons.set(file, `${name} holds for other cases too. Update the whole file`);
  }
  for (const { file } of planned) {
    reasons.set(file.realFile, `${file.name} is a ${file.corpora ? "test" : "suite"}`);
    for (const { from } of file.suite.cases.flatMap(({ files }) => files))
      if (from) reasons.set(from.file, `${from.name} is also the source of a FILE`);
  }
  return reasons;
}

/** Returns false, and leaves the file alone, if someone else has changed it since it was read. */
export function writeDraft({ from, bytes }: FileDraft): boolean {
  if (!bytes) {
    const isAsRead = !fs.existsSync(from.file) || from.bytes?.equals(fs.readFileSync(from.file)) === true;
    if (isAsRead) fs.rmSync(from.file, { force: true });
    return isAsRead;
  }
  // Another case that names the file may have written it already.
  if (fs.existsSync(from.file) && fs.readFileSync(from.file).equals(bytes)) return true;
  if (from.bytes) return replaceFile(from.file, from.bytes, bytes);
  writeNewFile(from.file, bytes);
  return true;
}
