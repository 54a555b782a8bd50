// What a case's expectations need of the compiler and of the run. Toolchains ask here, and know no keyword.
import { blockText } from "./expected-text.js";
import type { Case, Expectation, Need, WantedOutput } from "./model.js";

export function needing({ expectations }: Case, need: Need): Expectation[] {
  return expectations.filter(({ needs }) => needs.includes(need));
}

export function needs(testCase: Case, need: Need): boolean {
  return needing(testCase, need).length > 0;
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
