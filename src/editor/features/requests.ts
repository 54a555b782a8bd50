// Hover, signature help, fixes and runs.
import * as lsp from "vscode-languageserver/node";
import type { Case, Range } from "../../suite/model.js";
import { OUTCOMES } from "../../verdict/outcomes.js";
import type { Outcome } from "../../verdict/results.js";
import { hoverFormat } from "../documents/format-views.js";
import { offsetAt, rangeIn, textEdits } from "../documents/positions.js";
import { type CaseRemarks, spanToRange } from "../documents/remarks.js";
import { type Asked, caseAt, codeAt, inDocument, lineEndOf } from "./asked.js";
import { fixesFor } from "./quick-fixes.js";

/** A fence that nothing in the text can close. */
function fenced(text: string): string {
  const fence = "`".repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}text\n${text}\n${fence}`;
}

async function expectedAt(
  { suite, revision }: Asked,
  at: number,
): Promise<{ markdown: string; range: Range } | undefined> {
  const testCase = caseAt(revision, at);
  const holds = (range: Range | null): boolean => range !== null && range.start <= at && at < range.end;
  if (!testCase) return undefined;
  if (testCase.markers.some(({ range }) => holds(range)) && !suite.remarksOn(revision, testCase))
    await suite.judge(revision);
  const all = suite
    .remarksOn(revision, testCase)
    ?.expected.map(({ span, message }) => ({ message, range: spanToRange(revision.file.suite, testCase, span) }));
  const found = all?.filter(({ range }) => holds(range)) ?? [];
  return found[0] && { markdown: found.map(({ message }) => fenced(message)).join("\n"), range: found[0].range };
}

export async function hover(asked: Asked, { position }: lsp.HoverParams): Promise<lsp.Hover | null> {
  const { file } = asked.revision;
  const at = offsetAt(file.suite.source, position);
  const own = [await expectedAt(asked, at), hoverFormat(file.suite, at, position)].filter((part) => part !== undefined);
  const found = own[0]
    ? { ...own[0], markdown: own.map(({ markdown }) => markdown).join("\n\n") }
    : await codeAt(asked, position).code.ask({ topic: "hover", at });
  return found
    ? {
        contents: asked.client.markup("hover", found.markdown),
        range: found.range && rangeIn(file.suite.source, found.range),
      }
    : null;
}

export async function signatureHelp(
  asked: Asked,
  { position }: lsp.SignatureHelpParams,
): Promise<lsp.SignatureHelp | null> {
  const { code, at } = codeAt(asked, position);
  const help = await code.ask({ topic: "signatures", at });
  const shown = ({
    label,
    documentation,
  }: {
    label: string;
    documentation?: string;
  }): lsp.ParameterInformation & { label: string } => ({
    label,
    documentation: asked.client.documentation("signature", documentation),
  });
  return help
    ? {
        ...help,
        signatures: help.signatures.map((entry) => ({ ...shown(entry), parameters: entry.parameters.map(shown) })),
      }
    : null;
}

type Fixes = { title: string; edits: lsp.TextEdit[] }[];

/** What the compiler proposes for the errors that touch the range. */
async function compilerFixes(asked: Asked, range: lsp.Range, testCase: Case, { errors }: CaseRemarks): Promise<Fixes> {
  const { revision } = asked;
  const { code, at: from } = codeAt(asked, range.start);
  const to = offsetAt(revision.file.suite.source, range.end);
  const fixes: Fixes = [];
  for (const { span, code: name, message } of errors) {
    const { start, end } = spanToRange(revision.file.suite, testCase, span);
    const error = { code: Number(name.replace(/^TS/, "")), length: end - start, message };
    const found =
      start <= to && from <= end && error.code > 0 ? await code.ask({ topic: "fixes", at: start, error }) : [];
    for (const { title, edits } of found ?? [])
      if (!fixes.some((fix) => fix.title === title)) fixes.push({ title, edits: inDocument(asked, edits) });
  }
  return fixes;
}

export async function codeActions(
  asked: Asked,
  { range, context }: lsp.CodeActionParams,
): Promise<(lsp.CodeAction | lsp.Command)[]> {
  const { document, suite, revision, signal, client } = asked;
  if (context.only && !context.only.some((kind) => kind === "" || kind === lsp.CodeActionKind.QuickFix)) return [];
  const { source, cases } = revision.file.suite;
  const at = offsetAt(source, range.start);
  const testCase = cases.find(({ end }) => at < end);
  if (!testCase) return [];
  if (!suite.remarksOn(revision, testCase)) await suite.judge(revision);
  const known = suite.remarksOn(revision, testCase);
  // Editors ask whenever the cursor moves.
  if (known && known.remarks.length === 0 && !known.hasUnmarked) return [];
  const own = at < testCase.start ? [] : await fixesFor(revision, testCase, signal);
  const fixes = [
    ...own.map(({ title, edits }) => ({ title, edits: textEdits(source, edits, lineEndOf(asked)) })),
    ...(known?.remarks.length ? await compilerFixes(asked, range, testCase, known) : []),
  ];
  return client.actions(
    fixes.map(({ title, edits }, index) => ({
      title,
      kind: lsp.CodeActionKind.QuickFix,
      isPreferred: index === 0,
      diagnostics: context.diagnostics,
      edit: { changes: { [document.uri]: edits } },
    })),
  );
}

export interface RunSummary {
  text: string;
  cases: { line: number; title: string | null; outcomes: Outcome[] }[];
}

/** Runs the case that holds `line`, counted from 1, or else all cases. */
export async function run({ suite, revision, signal }: Asked, line: number | undefined): Promise<RunSummary> {
  const { source, cases: all } = revision.file.suite;
  const chosen = line === undefined ? all : [caseAt(revision, source.lineStart(line)) ?? []].flat();
  const results = await suite.run(revision, chosen, signal);
  const cases = chosen.map((testCase, index) => ({
    line: testCase.line,
    title: testCase.title,
    outcomes: results[index]?.outcomes ?? [],
  }));
  const outcomes = cases.flatMap((entry) => entry.outcomes);
  const counts = OUTCOMES.map(({ outcome, label }): [string, number] => [
    label,
    outcomes.filter((other) => other === outcome).length,
  ]);
  counts.push(["not checked", cases.filter((entry) => entry.outcomes.length === 0).length]);
  return {
    text:
      counts
        .filter(([, count]) => count > 0)
        .map(([label, count]) => `${label}: ${count}`)
        .join(", ") || "There is no case here.",
    cases,
  };
}
