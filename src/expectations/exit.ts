import os from "node:os";
import type { Status } from "../verdict/evidence.js";
import type { ExpectationKind } from "./shared/kind.js";

const statusText = (status: Status): string => (typeof status === "number" ? `status ${status}` : status);

export const exit: ExpectationKind<{ status: Status }> = {
  keyword: "EXIT",
  usage: "EXIT 3 | SIGABRT",
  help: "The run must end with this status or signal.",
  form: "line",
  needs: ["run", "process", "unclean end"],
  read({ operand, operandAt }, { complain }) {
    const text = operand?.text.toUpperCase() ?? "";
    if (/^\d{1,10}$/.test(text)) return { status: Number(text) };
    if (text in os.constants.signals) return { status: text };
    complain(operandAt, "EXIT needs a status or a signal, as in EXIT 3 or EXIT SIGABRT.");
    return undefined;
  },
  excuse: (own, { ending, status }) => ({
    isExpected: ending.kind !== "exception" || (!ending.whileLoading && status === own.status && status !== 0),
  }),
  judge({ at, status }, { run }) {
    if (!run || run.status === status) return [];
    const instead = run.status === undefined ? "it did not end by itself" : `it ended with ${statusText(run.status)}`;
    const message = `Expected the run to end with ${statusText(status)}, but ${instead}.`;
    return [{ kind: "exit", message, at, lineOnly: true }];
  },
};
