import type { CaseData } from "../../reader/corpus/case-data.js";
import type { SnapshotResult } from "../../reader/corpus/corpus-types.js";
import type { TakenSnapshot } from "../../verdict/evidence.js";

export interface LoaderRequest {
  file: string;
  text: string;
  /** The case whose snapshots are wanted. Without one, the file's cases are wanted. */
  snapshots?: { index: number; result: SnapshotResult; lacksRun: boolean };
}

export interface LoaderAnswer {
  /** A sentence that says why there is no answer. */
  fault?: string;
  cases?: CaseData[];
  taken?: Record<string, TakenSnapshot>;
  /** The files that the loader has read meanwhile, and those that it has only looked for. */
  read?: string[];
  sought?: string[];
}

/** `loaded` tells of a file that the loader is made of. The first answer says whether the loader could be imported. */
export type LoaderReply = { kind: "loaded"; file: string } | ({ kind: "answer" } & LoaderAnswer);
