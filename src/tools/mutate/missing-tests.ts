// `--out`: verifies the drafted cases against the survivors, and writes those that kill any.

import { readSuite } from "../../reader/reader.js";
import type { Config } from "../../run/check-options.js";
import type { Input } from "../../run/discover.js";
import { groupBy } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { relativePath } from "../../support/paths.js";
import { writeNewSuite } from "../new-suite.js";
import type { PassingCase } from "./checking/lane.js";
import { MutantChecker } from "./checking/mutant-checker.js";
import type { WrittenCases } from "./mutation.js";
import type { Mutant } from "./reading/mutant.js";
import type { PackageReading } from "./reading/read-package.js";

const HEADING = "/// NORUN\n";

function memberKey({ file, member }: Pick<Mutant, "file" | "member">): string {
  return `${file}\n${member}`;
}

/** Undefined if `signal` is aborted first. */
export async function writeMissingTests(
  file: string,
  survivors: Mutant[],
  { pinCases, computed, built }: PackageReading,
  config: Config,
  signal: AbortSignal,
  demandUnchanged: () => void,
): Promise<WrittenCases | undefined> {
  const name = relativePath(config.cwd, file);
  const wanted = new Set(survivors.map(memberKey));
  const drafts = pinCases.filter((draft) => wanted.has(memberKey(draft)));
  // A suite for each, so that a draft which cannot be read spoils no other.
  const inputs = drafts.map(
    ({ text }, index): Input => ({
      name: String(index),
      realFile: `${file}-${index}`,
      lines: null,
      text: HEADING + text,
      read: readSuite,
    }),
  );
  const checker = new MutantChecker({ ...config, filter: undefined }, inputs, () => {});
  const killed: string[] = [];
  const useful = new Set<number>();
  try {
    const { report, passing } = await checker.baseline(signal);
    // In a matrix, it has to pass on every compiler.
    const failing = new Set(report.cases.filter(({ outcome }) => outcome !== "passed").map((result) => result.file));
    const draftOf = (each: PassingCase): number => Number(each.file);
    const byMember = groupBy(
      passing.filter((each) => !failing.has(each.file)),
      (each) => memberKey(drafts[draftOf(each)] as (typeof drafts)[number]),
    );
    await checker.check(
      {
        mutants: survivors,
        built,
        casesFor: (mutant) => byMember.get(memberKey(mutant)) ?? [],
        onFate: ({ id }, fate) => {
          if (typeof fate !== "object") return;
          killed.push(id);
          useful.add(draftOf(fate));
        },
      },
      signal,
    );
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await checker.close();
  }
  if (signal.aborted) return undefined;
  demandUnchanged();
  const isComputed = new Set(computed.map(memberKey));
  const repeating = survivors
    .filter((each) => isComputed.has(memberKey(each)) && !killed.includes(each.id))
    .map(({ id }) => id);
  // Of cases that differ only in their titles, that of the member which is spelled out stays.
  const alike = groupBy(
    drafts.filter((_, index) => useful.has(index)),
    ({ text }) => text.slice(text.indexOf("\n")),
  );
  const texts = [...alike.values()].flatMap((own) => (own.find(({ isDirect }) => isDirect) ?? own[0])?.text ?? []);
  if (texts.length === 0) return { file: null, cases: 0, killed, computed: repeating };
  const writeError = writeNewSuite(file, [HEADING, ...texts].join("\n"));
  if (writeError) throw new UsageError(writeError);
  return { file: name, cases: texts.length, killed: killed.sort((a, b) => Number(a) - Number(b)), computed: repeating };
}
