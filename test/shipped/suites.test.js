import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { parseSuite } from "../../dist/index.js";
import { CLASSIC, NATIVE, onEach, project, ROOT, SWEEP, verdicts } from "../helpers.js";

const SUITES = path.join(ROOT, "suites");

test("suites/ passes on 5.4, 5.9, 6.0 and 7.1", SWEEP, async () => {
  const report = await project().report(SUITES, "--strict-bugs", ...onEach([...CLASSIC, NATIVE]));
  expect(report.cases.filter(({ outcome }) => !["passed", "known-bug", "skipped"].includes(outcome))).toEqual([]);
  expect(report.status).toBe(0);
  expect(report.compilers.map((version) => version.slice(0, 3))).toEqual(["5.4", "5.9", "6.0", "7.1"]);
  for (const version of report.compilers) {
    expect(
      report.cases.filter(({ compiler, outcome }) => compiler === version && outcome === "passed").length,
    ).toBeGreaterThan(150);
  }
});

test("suites/ gets the same outcomes, diagnostics and output with --isolate", SWEEP, async () => {
  const { report } = project({}, { packages: ["@typescript/typescript6"] });
  const fast = await report(SUITES);
  expect(fast.status).toBe(0);
  const isolated = await report(SUITES, "--isolate");
  expect(isolated.cases.filter(({ outcome }) => outcome === "failed").map(({ problems }) => problems)).toEqual([]);
  expect(verdicts(isolated)).toEqual(verdicts(fast));
});

test("every FAIL case in suites/ but the known bugs has markers", () => {
  const names = fs.readdirSync(SUITES, { recursive: true }).filter((name) => name.endsWith(".testsuite"));
  const cases = names.flatMap((name) => parseSuite(fs.readFileSync(path.join(SUITES, name), "utf8")).cases);
  expect(cases.length).toBeGreaterThan(150);
  expect(cases.filter((info) => info.expect === "fail" && info.bug === null && info.markers.length === 0)).toEqual([]);
});

/** The case with one marker moved over the token before or after it, for each marker and direction. */
function* movedMarkers(source) {
  const marker = String.raw`/\* /// (?:FAIL|WARN) HERE[^*]*\*/ `;
  const token = String.raw`(?:"[^"\n]*"|[\w$]+|=>|\?\?=|\*\*|[^\s\w])`;
  for (const { 0: text, index } of source.matchAll(new RegExp(marker, "g"))) {
    const [before, after] = [source.slice(0, index), source.slice(index + text.length)];
    const next = new RegExp(`^(?:${marker})*${token}`).exec(after)[0];
    yield `${before}${next} ${text}${after.slice(next.length)}`;
    const previous = new RegExp(`${token} *(?:${marker})*$`).exec(before.slice(before.lastIndexOf("\n") + 1));
    if (previous && !previous[0].startsWith("/"))
      yield before.slice(0, -previous[0].length) + text + previous[0] + after;
  }
}

test("moving any one marker by one token turns its case red", async () => {
  const files = { "tsconfig.json": fs.readFileSync(path.join(SUITES, "tsconfig.json")) };
  for (const name of ["constructors/super", "constructors/overloads", "records/builders", "resources/using"]) {
    const text = fs.readFileSync(path.join(SUITES, `${name}.testsuite`), "utf8");
    const { cases } = parseSuite(text);
    const variants = cases.flatMap(({ source }) => [...movedMarkers(source)]);
    files[`${name}.testsuite`] = text.slice(0, text.indexOf(cases[0].source)) + variants.join("\n");
  }
  const { summary, errors } = await project(files).report();
  expect(errors).toEqual([]);
  expect(summary.total).toBeGreaterThan(30);
  expect(summary.misplaced).toBe(summary.total);
});
