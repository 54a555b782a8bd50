// A file gives cases. Suites, pages, doc comments and corpora stand behind this interface, and a run does not know which it has.
import type { Case, Suite } from "../suite/model.js";
import type { Evidence } from "../verdict/evidence.js";
import type { Review } from "../verdict/finding.js";
import { parseText } from "./parse.js";

export interface Reading {
  suite: Suite;
  /** Judges what a case promises outside the suite format, such as the claims of an example. */
  review?(testCase: Case, evidence: Evidence): Review | undefined;
  /** Works out the texts of a case's snapshots. With `lacksRun`, the case would have run but for `--no-run`. */
  takeSnapshots?(testCase: Case, evidence: Evidence, lacksRun: boolean): Promise<Evidence["snapshots"]>;
}

/** `allowsFile` admits a FILE whose extension is none of TypeScript's own. What is wrong goes into the suite's errors. */
export type Reader = (text: string, allowsFile: (name: string) => boolean) => Reading;

export const readSuite: Reader = (text, allowsFile) => ({ suite: parseText(text, allowsFile) });
