import type { Located } from "../../../verdict/evidence.js";
import type { Task } from "../../seam/toolchain.js";
import { identityOf, type RawDiagnostic } from "../engine/engine.js";
import { restsOnOrder } from "./order-in-verdict.js";

/** A case in a shared program. */
export interface SharingCase {
  task: Task;
  /** The paths of the case's own files, without GLOBAL. */
  paths: string[];
  /** All that the shared checker has reported in those files. */
  reported: RawDiagnostic[];
  /** Gives a diagnostic's place in the suite. */
  locate(found: RawDiagnostic): Located | undefined;
  /** Gives what a new checker finds in the case. */
  recheck(): Promise<RawDiagnostic[]>;
}

/** Clears `dependsOnOrder` where no verdict rests on it, or where a new checker gives the same wording and finds no more. */
export async function confirmWording(given: RawDiagnostic[], subject: SharingCase): Promise<RawDiagnostic[]> {
  const cleared = (all: RawDiagnostic[], isSure: (found: RawDiagnostic) => boolean): RawDiagnostic[] =>
    all.map((found) => (isSure(found) ? { ...found, dependsOnOrder: false } : found));
  const raw = cleared(
    given,
    (found) => Boolean(found.keeps) && !restsOnOrder(subject.task, found.keeps, subject.locate(found)),
  );
  if (!raw.some(({ dependsOnOrder }) => dependsOnOrder)) return raw;
  const afresh = await subject.recheck();
  const keyOf = ({ code, place }: RawDiagnostic): string => `${code} ${place?.file} ${place?.start}`;
  const reported = new Set(subject.reported.map(keyOf));
  if (afresh.some((found) => subject.paths.includes(found.place?.file ?? "") && !reported.has(keyOf(found))))
    return raw;
  const confirmed = new Set(afresh.map(identityOf));
  return cleared(raw, (found) => confirmed.has(identityOf(found)));
}
