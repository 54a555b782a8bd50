import type { ExpectedText, Marker } from "../suite/model.js";
import type { Located, WrongType } from "./evidence.js";
import type { Problem } from "./results.js";

/** A problem, placed by an offset into the suite. */
export interface Finding extends Omit<Problem, "line" | "column" | "length" | "sourceLine" | "notes"> {
  at: number;
  length?: number;
  lineOnly?: boolean;
  /** For a mismatch: the block, and the text that it would have to hold. */
  refill?: { block: ExpectedText; text: string };
  /** The edit that would mend it, or why there is none. */
  fix?: WrongType["fix"];
  /** The edit would hide what the check is there for. */
  needsForce?: boolean;
  marker?: Marker;
  diagnostic?: Located;
}
