// Confirming an error's wording costs a new checker, so it is done only where a verdict can rest on it.
import type { Marker } from "../../../suite/model.js";
import { needs } from "../../../suite/needs.js";
import type { Located } from "../../../verdict/evidence.js";
import { fitsCode } from "../../../verdict/match.js";
import type { Task } from "../../seam/toolchain.js";
import type { RawDiagnostic } from "../engine/engine.js";

/** Whether the case could be judged otherwise had no other been checked before it. `found` is the error in its suite. */
export function restsOnOrder(
  { testCase, file }: Pick<Task, "testCase" | "file">,
  keeps: RawDiagnostic["keeps"],
  found: Located | undefined,
): boolean {
  if (!keeps || !found || found.at === null || needs(testCase, "other ways") || needs(testCase, "fixes")) return true;
  const lineOf = (at: number): number => file.suite.source.rowOf(at);
  const line = lineOf(found.at);
  const mayMatch = (marker: Marker): boolean =>
    fitsCode(marker, found) &&
    lineOf(Math.min(marker.earliest, marker.target)) <= line &&
    line <= lineOf(marker.target);
  const asksForMore = ({ message, pattern, exact, end }: Marker): boolean =>
    (message ?? pattern) !== null || (keeps === "line" && (exact || end !== undefined));
  return testCase.markers.some(
    (marker) => marker.severity === "note" || marker.elsewhere || (asksForMore(marker) && mayMatch(marker)),
  );
}
