import path from "node:path";
import { pathToFileURL } from "node:url";
import { type Diagnostic, DiagnosticSeverity, type Location } from "vscode-languageserver/node";
import type { SuiteError } from "../../suite/descriptions.js";
import type { Case } from "../../suite/model.js";
import type { Position } from "../../support/source.js";
import type { Revision } from "./open-suite.js";
import { fromOne, rangeIn } from "./positions.js";
import { type CaseRemarks, type Span, spanToRange } from "./remarks.js";

const SOURCE = "failhere";

function locationOf(cwd: string, place: Position & { file: string }): Location {
  return {
    uri: pathToFileURL(path.resolve(cwd, place.file)).href,
    range: { start: fromOne(place), end: fromOne(place) },
  };
}

/** For what has no place in the suite. */
export function atTop(message: string): Diagnostic {
  return {
    range: { start: { line: 0, character: 0 }, end: { line: 1, character: 0 } },
    severity: DiagnosticSeverity.Error,
    source: SOURCE,
    message,
  };
}

function ofSuiteError(error: SuiteError, { file, state }: Revision): Diagnostic {
  const { line, column, message, sourceLine } = error;
  if (error.file !== file.name)
    return {
      ...atTop(`${error.file}:${line}:${column}: ${message}`),
      relatedInformation: [{ location: locationOf(state.config.cwd, error), message }],
    };
  const width = /^\S*/.exec(sourceLine.slice(column - 1))?.[0].length ?? 0;
  return { ...atTop(message), range: { start: fromOne(error), end: fromOne({ line, column: column + width }) } };
}

export function diagnosticsOf(
  uri: string,
  revision: Revision,
  remarksOn: (testCase: Case) => CaseRemarks | undefined,
): Diagnostic[] {
  const { suite } = revision.file;
  const all = revision.errors.map((error) => ofSuiteError(error, revision));
  for (const testCase of revision.cases.keys()) {
    const rangeOf = (span: Span): Location["range"] => rangeIn(suite.source, spanToRange(suite, testCase, span));
    for (const { span, severity, code, message, related } of remarksOn(testCase)?.remarks ?? []) {
      const relatedInformation = related.map((entry) => ({
        message: entry.message,
        location:
          "span" in entry ? { uri, range: rangeOf(entry.span) } : locationOf(revision.state.config.cwd, entry.origin),
      }));
      const level = severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Information;
      all.push({
        range: rangeOf(span),
        severity: level,
        code,
        source: SOURCE,
        message,
        ...(related.length > 0 && { relatedInformation }),
      });
    }
  }
  // Every case repeats an error in GLOBAL, and several may repeat a suite error.
  return [
    ...new Map(all.map((diagnostic) => [JSON.stringify([diagnostic.range, diagnostic.message]), diagnostic])).values(),
  ];
}
