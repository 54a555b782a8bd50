// Confirming an error's wording costs a new checker, so it is done only where a verdict can rest on it.
import type { Case } from "../../../suite/model.js";
import { needs } from "../../../suite/needs.js";
import { canonicalCode } from "../../../verdict/match.js";
import type { RawDiagnostic } from "../engine/engine.js";

/** Whether the case could be judged otherwise if other cases had not been checked before it. */
export function restsOnOrder(testCase: Case, { dependsOnOrder, keeps, code }: RawDiagnostic): boolean {
  if (!dependsOnOrder) return false;
  if (!keeps || needs(testCase, "other ways") || needs(testCase, "fixes")) return true;
  const { markers } = testCase;
  if (markers.some(({ severity, elsewhere }) => severity === "note" || elsewhere)) return true;
  const fitting = markers.filter(
    (marker) => marker.code === null || canonicalCode(marker.code) === canonicalCode(code),
  );
  // `--pin` and `import` write a marker from an error that has none.
  if (fitting.length === 0) return keeps !== "place";
  return fitting.some(
    ({ message, pattern, exact, end }) => (message ?? pattern) !== null || (keeps !== "place" && (exact || end)),
  );
}
