import type { Run } from "../verdict/evidence.js";
import type { ExpectationKind } from "./shared/kind.js";

/** Undefined if the run has thrown. For a command, that is to end badly with the text on standard error. */
function whatHappenedInstead(text: string, { ending, isCommand, status, stderr }: Run): string | undefined {
  if (ending.kind === "exception") return undefined;
  if (isCommand && (status === 126 || status === 127))
    return `status ${status} says that a program could not be started.`;
  if (isCommand && status !== 0 && stderr.includes(text)) return undefined;
  if (ending.kind === "clean") return "it ended cleanly.";
  return isCommand ? `its standard error lacks: ${text}` : "it exited.";
}

export const throws: ExpectationKind<{ text: string }> = {
  keyword: "THROWS",
  usage: "THROWS [text]",
  help: "The run must throw an error that contains the text.",
  form: "line",
  needs: ["run", "unclean end"],
  read: ({ operand }) => ({ text: operand?.text ?? "" }),
  isMeantBehindCode: ({ operand }) => /^(?:[A-Z]\w*)?(?:Error|Exception)\b/.test(operand?.text ?? ""),
  excuse({ text }, { ending, isCommand }) {
    if (ending.kind !== "exception") return isCommand ? { isExpected: true } : undefined;
    // Code that cannot be loaded has not thrown, unless the case tried an `import()` and names the error.
    if (ending.whileLoading && !(ending.byOwnImport && text)) return { isExpected: false };
    return { isExpected: ending.summary.includes(text), remark: `THROWS expects: ${text}` };
  },
  judge({ at, text }, { run }) {
    const instead = run && whatHappenedInstead(text, run);
    const message = `Expected the run to throw, but ${instead}`;
    return instead ? [{ kind: "missing-throw", message, at, lineOnly: true, isAbsence: true }] : [];
  },
};
