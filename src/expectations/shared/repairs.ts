import type { Expectation } from "../../suite/model.js";
import type { Repair } from "../../verdict/evidence.js";
import type { Finding } from "../../verdict/finding.js";
import { compareBlock } from "./blocks.js";
import type { Block } from "./kind.js";

/** `lacking` is the message for when nothing offers it. */
export function judgeRepair(
  { at, block }: Expectation & Block,
  repair: Repair | undefined,
  lacking: string,
): Finding[] {
  const place = { at, lineOnly: true };
  if (!repair) return [{ kind: "missing-fix", ...place, message: lacking, isAbsence: true }];
  const broken: Finding[] = repair.fault ? [{ kind: "broken-fix", ...place, ...repair.fault }] : [];
  return [...broken, ...compareBlock("fix-mismatch", "fixed code", block, repair.text)];
}
