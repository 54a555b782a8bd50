import type { Symptom } from "../suite/model.js";
import { didYouMean } from "../support/spelling.js";
import { PROBLEM_KINDS } from "../verdict/problem-kinds.js";
import type { ExpectationKind } from "./shared/kind.js";
import { compiledPattern } from "./shared/pattern.js";

const KINDS = Object.keys(PROBLEM_KINDS).filter((kind) => kind !== "changed-bug");

export const symptom: ExpectationKind<{ symptom: Symptom }> = {
  keyword: "SYMPTOM",
  usage: 'SYMPTOM kind [code] ["text" | /pattern/]',
  help: "The case is a known bug only while it has this problem, and no other.",
  form: "line",
  repeats: true,
  words: Object.fromEntries(KINDS.map((kind) => [kind, "A kind of problem, as the JSON report names it."])),
  needs: [],
  isProseInComments: true,
  read({ operand, operandAt, wording }, { complain }) {
    const kind = operand?.text.toLowerCase() ?? "";
    const { code, message, pattern } = wording ?? {};
    if (!KINDS.includes(kind)) {
      const advice = kind && didYouMean(kind, KINDS);
      complain(operandAt, `SYMPTOM needs a kind of problem, such as output-mismatch or compiler-crash.${advice}`);
      return undefined;
    }
    const expression = pattern ? compiledPattern(pattern, (why) => complain(operandAt, why)) : undefined;
    if (pattern && !expression) return undefined;
    return { symptom: { kind, code: code ?? undefined, text: message ?? undefined, pattern: expression } };
  },
  // The symptoms are met across all the ways of a case, in verdict/symptoms.ts.
  judge: () => [],
};
