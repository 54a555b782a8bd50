// The checks of a case besides its diagnostics. Each looks at one thing that a case can ask for.

import { blockText, comparableTo } from "../suite/expected-text.js";
import type { Case, ExpectedText } from "../suite/model.js";
import { diffTexts } from "./diff.js";
import type { Evidence, Run, Status } from "./evidence.js";
import type { Finding } from "./finding.js";
import { likeBlockFor } from "./like.js";

type Check = (testCase: Case, evidence: Evidence) => Finding[];

const BLOCKS = { "output-mismatch": "output", "stderr-mismatch": "standard error", "emit-mismatch": "emitted text" };

function mismatch(kind: keyof typeof BLOCKS, block: ExpectedText | null, actual: string | undefined): Finding[] {
  if (!block) return [];
  const place = { kind, at: block.at, lineOnly: true };
  if (actual === undefined) return [{ ...place, message: "The compiler did not emit this file." }];
  const wanted = blockText(block);
  const text = block.isLike ? likeBlockFor(wanted, comparableTo(block, actual)) : comparableTo(block, actual);
  if (text === undefined)
    return [{ ...place, message: "A pattern of this block took too long, and was given up. Simplify it." }];
  if (text === wanted) return [];
  return [
    {
      ...place,
      message: `The ${BLOCKS[kind]} differs (- expected, + actual).`,
      diff: diffTexts(wanted, text),
      refill: { block, text },
    },
  ];
}

const emits: Check = (testCase, { emitted }) =>
  testCase.emits.flatMap((emit, index) => mismatch("emit-mismatch", emit, emitted[index]));

const budget: Check = (_testCase, { cost }) => {
  if (!cost || (cost.budget.limit !== null && cost.instantiations <= cost.budget.limit)) return [];
  const {
    instantiations,
    budget: { at, limit, slot },
  } = cost;
  const advice =
    limit === null
      ? "and has no budget yet. --update fills it in."
      : `and its budget is ${limit}. --update --force raises it.`;
  const fix = { ...slot, text: ` ${instantiations + Math.ceil(instantiations / 10)}` };
  return [
    {
      kind: "over-budget",
      at,
      lineOnly: true,
      message: `The case causes ${instantiations} type instantiations, ${advice}`,
      fix,
      needsForce: limit !== null,
    },
  ];
};

const statusText = (status: Status): string => (typeof status === "number" ? `status ${status}` : status);

/** What is wrong with the way in which the run has ended. */
function endingFinding({ throws, exit, at: caseAt }: Case, run: Run): Finding | undefined {
  const { ending, status, globalFails, isCommand, stderr, hint } = run;
  const place = { at: run.at ?? caseAt, lineOnly: run.at === undefined };
  if (ending.kind === "exception") {
    // Code that cannot be loaded has not thrown, unless the case tried an `import()` and names the error.
    const counts =
      !globalFails && !ending.inSetup && (!ending.whileLoading || (ending.byOwnImport && Boolean(throws?.text)));
    if (!counts || !(throws ? ending.summary.includes(throws.text) : exit?.status === status && status !== 0)) {
      const verb = ending.inSetup
        ? "the set-up failed"
        : globalFails
          ? "GLOBAL threw"
          : ending.whileLoading
            ? "could not be loaded"
            : "thrown";
      const instead = throws?.text && counts && `THROWS expects: ${throws.text}`;
      const message = [`${verb}: ${ending.summary}`, ending.compared, instead, hint].filter(Boolean).join("\n");
      return { kind: "exception", message, detail: ending.stack, ...place };
    }
  } else if (ending.kind !== "clean" && (status === undefined || globalFails || !(exit || (throws && isCommand)))) {
    return { kind: ending.kind, message: ending.message, detail: ending.stack, ...place };
  } else if (throws && !(isCommand && status !== 0 && stderr.includes(throws.text))) {
    const how =
      ending.kind === "clean"
        ? "it ended cleanly"
        : isCommand
          ? `its standard error lacks: ${throws.text}`
          : "it exited";
    return {
      kind: "missing-throw",
      message: `Expected the run to throw, but ${how}${ending.kind === "clean" || !isCommand ? "." : ""}`,
      at: throws.at,
      lineOnly: true,
    };
  }
  if (!exit || exit.status === status) return undefined;
  const message = `Expected the run to end with ${statusText(exit.status)}, but ${status === undefined ? "it did not end by itself" : `it ended with ${statusText(status)}`}.`;
  return { kind: "exit", message, at: exit.at, lineOnly: true };
}

/** What a run that has gone wrong has printed is no news. */
const running: Check = (testCase, { run }) => {
  const wrong = run && endingFinding(testCase, run);
  if (wrong || !run) return wrong ? [wrong] : [];
  return [
    ...mismatch("output-mismatch", testCase.output, run.stdout),
    ...mismatch("stderr-mismatch", testCase.errorOutput, run.stderr),
  ];
};

export const EXPECTATIONS: Check[] = [emits, budget, running];
