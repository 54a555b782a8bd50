import fs from "node:fs";
import type { Report } from "../verdict/results.js";
import { safeJson } from "./text.js";

/** Built from src/report/page/. */
function asset(name: string): string {
  return fs.readFileSync(new URL(`./${name}`, import.meta.url), "utf8");
}

/** One page that needs nothing else. The report is data in it; the script shows that only as text. */
export function renderHtml(report: Report): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>failhere report</title>
<style>${asset("page.css")}</style>
</head>
<body>
<noscript>This report needs JavaScript. ${report.summary.passed} of ${report.summary.total} cases passed.</noscript>
<script type="application/json" id="report">${safeJson(report).replaceAll("<", "\\u003c")}</script>
<script>${asset("page.js")}</script>
</body>
</html>
`;
}
