import type { Expectation, ExpectedText, Marker } from "../suite/model.js";
import type { Edit, Evidence, Located } from "./evidence.js";
import type { Problem } from "./results.js";

/** A problem, placed by an offset into the suite. */
export interface Finding extends Omit<Problem, "file" | "line" | "column" | "length" | "sourceLine" | "notes"> {
  at: number;
  length?: number;
  lineOnly?: boolean;
  /** The block of a mismatch, and the text that it would have to hold. */
  refill?: { block: ExpectedText; text: string | null };
  /** The edit that would mend it, or why there is none. */
  fix?: Edit | string;
  /** Why the edit would hide what the check is there for. */
  needsForce?: string;
  /** Whether the finding is that something expected has not happened, which is as true of an empty case. */
  isAbsence?: boolean;
  /** Whether the finding is about something that the case does not state, and `--pin` would. */
  isUnstated?: boolean;
  expectation?: Expectation;
  /** What the ways of a case disagree on. */
  aspect?: string;
  /** The part of its message that the user's code or the compiler has worded, such as an error's. */
  gist?: string;
  /** The failures that a `flaky` finding has seen. */
  seen?: Finding[];
  marker?: Marker;
  diagnostic?: Located;
}

/** What is left to judge of an example once its own promises have been looked at, and what those have found. */
export interface Review {
  evidence: Evidence;
  findings: Finding[];
  uncheckedClaims: number;
}
