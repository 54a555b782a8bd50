// Finds as known bugs in a suite.

import type { SuiteFile } from "../../run/load-suite.js";
import { inQuotes } from "../../suite/quoted-text.js";
import { relativePath } from "../../support/paths.js";
import { faultIn } from "./faults.js";
import type { Finding } from "./finds.js";
import { caseText } from "./program.js";
import type { Tester } from "./tester.js";

const MOST_DETAIL_LINES = 6;
const LONGEST_LINE = 160;

const oneLine = (text: string): string =>
  text
    .replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, " ")
    .slice(0, LONGEST_LINE)
    .trimEnd();

/** A case that does not show its fault in a run gets NORUN, since nothing has shown that a run of it is harmless. */
function textOf(finding: Finding, out: SuiteFile, remarks: string[]): string {
  const { seed, fault, body, isReduced } = finding;
  const title = inQuotes(oneLine(fault.title));
  const details = fault.detail
    .split("\n")
    .filter((line) => /^\S/.test(line))
    .slice(0, MOST_DETAIL_LINES);
  const comments = [...details, ...(isReduced ? [] : ["It is not reduced to the end."]), ...remarks];
  const head = [
    `/// ${fault.expect.toUpperCase()} ${title}${fault.expect === "fail" ? " no-location" : ""} bug from ${oneLine(seed.name)}`,
    ...comments.map((comment) => `/// COMMENT ${oneLine(comment)}`),
  ];
  const runs = fault.showsInRun && fault.expect !== "fail";
  return caseText(seed.program, body, {
    head: head.join("\n"),
    runs,
    move: { from: seed.file.folder, to: out.folder },
  });
}

/** Each as a case for the file `out`. Unless the user has interrupted, it is tried there. */
export async function writtenCases(
  findings: Finding[],
  out: SuiteFile,
  tester: Tester,
  cwd: string,
  interrupt: AbortSignal,
): Promise<string[]> {
  const texts: string[] = [];
  for (const finding of findings) {
    const text = textOf(finding, out, []);
    const { folder } = finding.seed.file;
    const isMoved = folder !== out.folder && !interrupt.aborted && finding.fault.kind !== "hang";
    const [ways] = isMoved ? await tester.testTexts([{ file: out, text }], interrupt).catch(() => []) : [];
    const remark = `It shows only under the configuration of ${relativePath(cwd, folder) || "."}. Move it there.`;
    texts.push(
      ways && faultIn(ways)?.kind !== finding.fault.kind ? textOf(finding, { ...out, folder }, [remark]) : text,
    );
  }
  return texts;
}
