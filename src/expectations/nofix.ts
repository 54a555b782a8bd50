import type { ExpectationKind } from "./shared/kind.js";

export const nofix: ExpectationKind = {
  keyword: "NOFIX",
  usage: "NOFIX [IF condition]",
  help: "No diagnostic may have a fix. Suggestions do not count.",
  form: "line",
  needs: ["fixes"],
  read: () => ({}),
  judge: (_own, { repairs = [] }) =>
    repairs
      .filter(({ suggestion }) => suggestion === undefined)
      .map(({ at }) => ({ kind: "unexpected-fix", at, message: "This has a fix, but the case says NOFIX." })),
};
