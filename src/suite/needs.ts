// What a case's expectations need of the compiler and of the run. Toolchains ask here, and know no keyword.
import { blockText } from "./expected-text.js";
import type { Case, DiskFile, Expectation, Need, WantedOutput } from "./model.js";

export function wouldRun({ expect, settings }: Case): boolean {
  return expect !== "fail" && !settings.noRun;
}

export function needing({ expectations }: Case, need: Need): Expectation[] {
  return expectations.filter(({ needs }) => needs.includes(need));
}

export function needs(testCase: Case, need: Need): boolean {
  return needing(testCase, need).length > 0;
}

/** The case without the expectations that have any of these needs. */
export function withoutNeeds(testCase: Case, ...dropped: Need[]): Case {
  const expectations = testCase.expectations.filter(({ needs }) => !needs.some((need) => dropped.includes(need)));
  return { ...testCase, expectations };
}

export function wantedOutputs({ expectations }: Case): WantedOutput[] {
  return expectations.flatMap(({ output }) => output ?? []);
}

/** The run's standard input. From a file it comes as bytes, with CRLF turned into LF unless EXACTLY is given. */
export function inputOf(testCase: Case): string | Buffer | undefined {
  const block = needing(testCase, "input")[0]?.block;
  const bytes = block?.from?.bytes;
  if (bytes)
    return block.margin === undefined
      ? Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1")
      : bytes;
  const text = block ? blockText(block) : "";
  return text === "" ? undefined : `${text}\n`;
}

export function inputText(testCase: Case): string | undefined {
  return inputOf(testCase)?.toString();
}

/** All the files that the case names with FROM. */
export function diskFilesOf({ files, expectations }: Case): DiskFile[] {
  return [...files.map(({ from }) => from), ...expectations.map(({ block }) => block?.from)].filter(
    (from) => from !== undefined,
  );
}
