// What a case's expectations need of the compiler and of the run. Toolchains ask here, and know no keyword.
import { blockText } from "./expected-text.js";
import type { Case, Expectation, Need, WantedOutput } from "./model.js";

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

/** The run's standard input. */
export function inputText(testCase: Case): string | undefined {
  const block = needing(testCase, "input")[0]?.block;
  const text = block ? blockText(block) : "";
  return text === "" ? undefined : `${text}\n`;
}
