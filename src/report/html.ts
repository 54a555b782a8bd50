import fs from "node:fs";
import path from "node:path";
import { COVERAGE_FOLDER } from "../support/temp-names.js";
import { isFailure } from "../verdict/outcomes.js";
import type { Report } from "../verdict/results.js";
import { groupsOf, likenessOf } from "./changes/alike-failures.js";
import { safeJson } from "./text.js";

/** Built from src/report/page/. */
function asset(name: string): string {
  return fs.readFileSync(new URL(`./${name}`, import.meta.url), "utf8");
}

/**
 * One page that needs nothing else. The report is data in it; the script shows that only as text.
 * `toWorkingFolder` leads from the page's folder to the one that has the pages of the coverage.
 */
export function renderHtml(whole: Report, toWorkingFolder: string): string {
  const report = { ...whole, coverage: whole.coverage && { ...whole.coverage, files: [] } };
  const failures = whole.cases.flatMap((result, index) =>
    isFailure(result.outcome) ? { index, likeness: likenessOf(result) } : [],
  );
  const groups = groupsOf(failures).map(({ members, reason }) => ({
    indexes: members.map(({ index }) => index),
    reason,
  }));
  const coveragePages = path.posix
    .join(toWorkingFolder, COVERAGE_FOLDER, "index.html")
    .split("/")
    .map(encodeURIComponent)
    .join("/");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>failhere report</title>
<style>${asset("page.css")}</style>
</head>
<body data-coverage-pages="${coveragePages}">
<noscript>This report needs JavaScript. ${report.summary.passed} of ${report.summary.total} cases passed.</noscript>
<script type="application/json" id="report">${safeJson(report).replaceAll("<", "\\u003c")}</script>
<script type="application/json" id="groups">${safeJson(groups).replaceAll("<", "\\u003c")}</script>
<script>${asset("page.js")}</script>
</body>
</html>
`;
}
