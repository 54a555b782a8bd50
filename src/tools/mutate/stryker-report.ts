// The reports of `mutate` in the formats of Stryker's tools.
import fs from "node:fs";
import type { MutationTestResult, MutantStatus as StrykerStatus } from "mutation-testing-report-schema";
import { safeJson } from "../../report/text.js";
import { groupBy } from "../../support/collections.js";
import type { MutantResult, MutantStatus, Mutation } from "./mutation.js";

const STATUSES: Record<MutantStatus, StrykerStatus> = {
  killed: "Killed",
  timeout: "Timeout",
  survived: "Survived",
  unreached: "NoCoverage",
  pending: "Pending",
};
/** Stryker's own, by which its page colours a score. */
const THRESHOLDS = { high: 80, low: 60 };

type Killer = NonNullable<MutantResult["killedBy"]>;

function idOf({ file, line }: Killer): string {
  return `${file}:${line}`;
}

function strykerReport({ mutants, sources }: Mutation): MutationTestResult {
  const files = [...groupBy(mutants, ({ file }) => file)].map(([file, own]) => [
    file,
    {
      language: "typescript",
      source: sources[file],
      mutants: own.map(({ id, kind, member, description, start, end, replacement, status, killedBy }) => ({
        id,
        mutatorName: kind,
        description: `${member}: ${description}`,
        location: { start, end },
        replacement,
        status: STATUSES[status],
        ...(killedBy && { killedBy: [idOf(killedBy)] }),
      })),
    },
  ]);
  const killers = new Map(mutants.flatMap(({ killedBy }) => (killedBy ? [[idOf(killedBy), killedBy] as const] : [])));
  const testFiles = [...groupBy(killers.values(), ({ file }) => file)].map(([file, own]) => [
    file,
    { tests: own.map((killer) => ({ id: idOf(killer), name: killer.title ?? idOf(killer) })) },
  ]);
  return {
    schemaVersion: "2",
    thresholds: THRESHOLDS,
    framework: { name: "failhere" },
    files: Object.fromEntries(files),
    testFiles: Object.fromEntries(testFiles),
  };
}

export function renderMutationJson(mutation: Mutation): string {
  return `${safeJson(strykerReport(mutation), 2)}\n`;
}

/** One page that needs nothing else, and may ask for nothing else. */
export function renderMutationPage(mutation: Mutation): string {
  const viewer = new URL("./mutation-viewer.js", import.meta.url);
  // In a script element these would end it, or keep it from ending. In the script they stand only in literals.
  const script = fs.readFileSync(viewer, "utf8").replace(/<(?=\/script|!--)/gi, "\\x3c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>failhere mutate</title>
<script>${script}</script>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<mutation-test-report-app title-postfix="failhere mutate${mutation.stopped ? " (partial)" : ""}"></mutation-test-report-app>
<script type="application/json" id="report">${safeJson(strykerReport(mutation)).replaceAll("<", "\\u003c")}</script>
<script>
const app = document.querySelector("mutation-test-report-app");
app.addEventListener("theme-changed", () => { document.body.style.backgroundColor = app.themeBackgroundColor; });
app.report = JSON.parse(document.getElementById("report").textContent);
</script>
</body>
</html>
`;
}
