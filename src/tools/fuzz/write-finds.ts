// Finds as known bugs in a suite.

import type { SuiteFile } from "../../run/load-suite.js";
import { inQuotes } from "../../suite/quoted-text.js";
import { relativePath } from "../../support/paths.js";
import { faultIn, symptomsIn } from "./faults.js";
import type { Finding } from "./finds.js";
import { caseText } from "./program.js";
import { lastStepOf, type Tester } from "./tester.js";

const MOST_DETAIL_LINES = 6;
const LONGEST_LINE = 160;
const STOPPED = "the search was stopped before it was tried alone.";
const FLAKY = "it did not happen again, so the compiler may keep state or break down by chance.";

const oneLine = (text: string): string =>
  text
    .replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, " ")
    .slice(0, LONGEST_LINE)
    .trimEnd();

/** A case that does not show its fault in a run gets NORUN, since nothing has shown that a run of it is harmless. */
function textOf(finding: Finding, out: SuiteFile, remarks: string[], symptoms: string[]): string {
  const { seed, fault, body, isReduced, isConfirmed } = finding;
  const title = inQuotes(oneLine(fault.title));
  const details = fault.detail
    .split("\n")
    .filter((line) => /^\S/.test(line))
    .slice(0, MOST_DETAIL_LINES);
  const comments = [
    ...details,
    ...(isConfirmed ? [] : [`It is unconfirmed: ${finding.isFlaky ? FLAKY : STOPPED}`]),
    ...(isReduced ? [] : ["It is not reduced to the end."]),
    ...remarks,
  ];
  const runs = fault.showsInRun && fault.expect !== "fail";
  const head = [
    `/// ${fault.expect.toUpperCase()} ${title}${fault.expect === "fail" ? " no-location" : ""} bug from ${oneLine(seed.name)}`,
    ...comments.map((comment) => `/// COMMENT ${oneLine(comment)}`),
    ...symptoms.map((symptom) => `/// SYMPTOM ${symptom}`),
    ...(runs && fault.ending ? [`/// ${oneLine(fault.ending)}`] : []),
  ];
  return caseText(seed.program, body, {
    head: head.join("\n"),
    runs,
    move: { from: seed.file.folder, to: out.folder },
  });
}

/** Gives each finding as a case for the file `out`. Until `end` is aborted, its symptoms are those that it shows there. */
export async function writtenCases(
  findings: Finding[],
  out: SuiteFile,
  tester: Tester,
  cwd: string,
  end: AbortSignal,
): Promise<string[]> {
  const written = async (finding: Finding): Promise<string> => {
    const { seed, fault } = finding;
    const { folder } = seed.file;
    const remark = `It shows only under the configuration of ${relativePath(cwd, folder) || "."}. Move it there.`;
    const places = [
      { file: out, remarks: [] },
      ...(folder === out.folder ? [] : [{ file: seed.file, remarks: [remark] }]),
    ];
    // A hang would take a whole time limit once more.
    for (const { file, remarks } of fault.kind === "hang" ? [] : places) {
      const text = textOf(finding, file, remarks, []);
      const [ways = []] = await tester.testTexts([{ file, text, mostSteps: lastStepOf(seed) }], end).catch(() => []);
      if (faultIn(ways, finding)?.kind === fault.kind) return textOf(finding, file, remarks, symptomsIn(ways));
    }
    return textOf(finding, out, [], fault.symptoms);
  };
  const texts: string[] = [];
  for (const finding of findings) texts.push(await written(finding));
  return texts;
}
