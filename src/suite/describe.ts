// From offsets and models to the lines and columns that reports and the library show.
import { compareText } from "../support/collections.js";
import type { Source } from "../support/source.js";
import type { Code } from "./code.js";
import { conditionText } from "./conditions.js";
import type { CaseInfo, SuiteError } from "./descriptions.js";
import type { Case, Range, Suite } from "./model.js";

const LONGEST_EXCERPT = 1000;

/** A line's text for a report, which may hold it once for each of its many errors. */
export function excerpt(source: Source, line: number): string {
  const start = source.lineStart(line);
  return (
    source.text
      .slice(start, start + LONGEST_EXCERPT)
      .replace(/^\ufeff/, "")
      .split(/[\r\n]/, 1)[0] ?? ""
  );
}

export function errorAt(file: string, source: Source, at: number, message: string): SuiteError {
  return { file, ...source.position(at), message, sourceLine: excerpt(source, source.rowOf(at)) };
}

export function suiteErrors(file: string, { source, errors }: Suite): SuiteError[] {
  return errors.map(({ at, message }) => errorAt(file, source, at, message));
}

export function caseInfo(source: Source, { line, title, expect, bug, markers, start, end, corpus }: Case): CaseInfo {
  return {
    line,
    title,
    expect,
    bug: bug?.reference ?? null,
    markers: markers.map(({ severity, code, message, pattern, condition, exact, target, elsewhere, isThrown, end }) => {
      const position = source.position(target);
      return {
        severity,
        code,
        message,
        ...(position.file !== undefined && { file: position.file }),
        line: position.line,
        column: exact ? position.column : null,
        ...(pattern && { pattern: String(pattern) }),
        ...(condition && { condition: conditionText(condition) }),
        ...(elsewhere && { elsewhere }),
        ...(isThrown && { thrown: true }),
        ...(end && { end: source.position(end.target) }),
      };
    }),
    source: (corpus?.text ?? source.text.slice(start, end)).trimEnd(),
  };
}

/** Several suites may share a tsconfig.json, and several cases an OPTIONS line. */
export function uniqueErrors(errors: SuiteError[]): SuiteError[] {
  const unique = new Map(
    errors.map((error) => [`${error.file}:${error.line}:${error.column} ${error.message}`, error]),
  );
  return [...unique.values()].sort((a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column);
}

/** A case or a shared part, and all above it that it can see. */
export function partsOf({ shared }: Suite, part: Range): Range[] {
  return [...shared.filter(({ end }) => end <= part.start), part];
}

/** A suite that holds only this case. */
export function standalone(suite: Suite, testCase: Case): string {
  if (testCase.corpus) return testCase.corpus.asSuite();
  if (suite.page) return suite.page.standalone(testCase);
  return partsOf(suite, testCase)
    .map(({ start, end }) => suite.source.text.slice(start, end))
    .join("");
}

/** All the code that a case can see. */
export function sectionsOf({ global, packages, files }: Case): Code[] {
  return [
    ...(global?.blocks() ?? []),
    ...packages.flatMap(({ main, topLevel }) => [main, topLevel]),
    ...files.map(({ code }) => code),
  ];
}

/** `file:line:column` for an offset into a suite that reports call `name`. */
export function placeText(name: string, source: Source, at: number): string {
  const { file = name, line, column } = source.position(at);
  return `${file}:${line}:${column}`;
}

/** What a case is known by from one run to the next: its text, or its title if it is a corpus's. */
export function identityOf(text: string, { corpus, title, start, end }: Case): string {
  return corpus ? (title ?? "") : text.slice(start, end).trimEnd();
}
