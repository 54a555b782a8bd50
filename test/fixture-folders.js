// Checks a folder of test/fixtures/ in one run for each compiler. The title of each case starts with its right outcome
// and problems, as in "failed output-mismatch: why" or "passed: why". Where its ways differ, a comma stands between them.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect } from "vitest";
import { kinds, NATIVE, onEach, ROOT, runIn } from "./helpers.js";

/** The JSON report of a run in the folder, which may have a failhere.json of its own. Nothing is written there. */
export async function reportOfFixtures(area, ...args) {
  const temp = fs.mkdtempSync(path.join(os.tmpdir(), "failhere-test-"));
  const flags = ["--temp", temp, "--no-cache", "--timeout", "60", "--reporter", "json"];
  const { status, stdout, stderr } = await runIn(path.join(ROOT, "test/fixtures", area), ["check", ...flags, ...args]);
  fs.rmSync(temp, { recursive: true, force: true });
  if (!stdout.startsWith("{")) throw new Error(`No report (exit ${status}): ${stderr}`);
  return { ...JSON.parse(stdout), status, stderr };
}

function verdictOf(ways) {
  const each = ways.map((result) => [result.outcome, ...new Set(kinds(result))].join(" "));
  return new Set(each).size === 1 ? each[0] : each.join(", ");
}

/** Call it in a test. It resolves with a report for each compiler, in which `titled("why")` finds a case. */
export async function checkFixtures(area, { on = [NATIVE], args = [] } = {}) {
  const reports = await Promise.all(on.map((compiler) => reportOfFixtures(area, ...args, ...onEach([compiler]))));
  return reports.map((report, index) => {
    expect(report.errors).toEqual([]);
    expect(report.faults).toEqual([]);
    const byCase = new Map();
    for (const result of report.cases) {
      const place = `${result.file}:${result.line} ${result.title}`;
      byCase.set(place, [...(byCase.get(place) ?? []), result]);
    }
    const wrong = [...byCase]
      .filter(([, ways]) => !ways[0].title?.startsWith(`${verdictOf(ways)}:`))
      .map(([place, ways]) => ({
        place,
        got: verdictOf(ways),
        messages: ways.flatMap(({ problems }) => problems.map(({ message }) => message)),
      }));
    expect(wrong, `on ${path.basename(on[index])}`).toEqual([]);
    const titled = (text) => {
      const found = report.cases.find(({ title }) => title.includes(text));
      expect(found, `a case with "${text}" in its title`).toBeDefined();
      return found;
    };
    return { ...report, titled };
  });
}
