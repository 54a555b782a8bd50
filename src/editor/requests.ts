// The answers to an editor's requests about one document.
import { pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Case, Range } from "../suite/model.js";
import { OUTCOMES } from "../verdict/outcomes.js";
import type { Outcome } from "../verdict/results.js";
import { assist } from "./code-features.js";
import { completeFormat, hoverFormat } from "./format-features.js";
import type { OpenSuite, Revision } from "./open-suite.js";
import { fromOne, offsetAt, rangeIn, textEdits } from "./positions.js";
import { fixesFor } from "./quick-fixes.js";
import { spanToRange } from "./remarks.js";

export interface Asked {
  document: TextDocument;
  suite: OpenSuite;
  revision: Revision;
  signal: AbortSignal;
}

function caseAt({ file }: Revision, at: number): Case | undefined {
  return file.suite.cases.find(({ start, end }) => start <= at && at < end);
}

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
  const { file, state } = asked.revision;
  const at = offsetAt(file.suite.source, position);
  const own = [await expectedAt(asked, at), hoverFormat(file.suite, at, position)].filter((part) => part !== undefined);
  const found = own[0]
    ? { ...own[0], markdown: own.map(({ markdown }) => markdown).join("\n\n") }
    : await assist(file, state.planner, "hover", at);
  return found
    ? {
        contents: { kind: "markdown", value: found.markdown },
        range: found.range && rangeIn(file.suite.source, found.range),
      }
    : null;
}

export async function completion(
  { revision: { file, state } }: Asked,
  { position, context }: lsp.CompletionParams,
): Promise<lsp.CompletionItem[]> {
  const { source } = file.suite;
  const at = offsetAt(source, position);
  const ofFormat = completeFormat(file.suite, at, fromOne(source.position(at)), Object.keys(state.config.compilers));
  if (ofFormat) return ofFormat;
  const items = (await assist(file, state.planner, "completion", at)) ?? [];
  // A slash or a quote calls for paths and strings, not for every name in scope.
  const isUncalledFor =
    /^[/"']$/.test(context?.triggerCharacter ?? "") &&
    items.some(({ kind }) => kind === lsp.CompletionItemKind.Keyword);
  return (isUncalledFor ? [] : items).map(({ text, range, kind, ...item }) => ({
    ...item,
    kind: kind as lsp.CompletionItemKind,
    ...(range ? { textEdit: { range: rangeIn(source, range), newText: text } } : { insertText: text }),
  }));
}

export async function signatureHelp(
  { revision: { file, state } }: Asked,
  { position }: lsp.SignatureHelpParams,
): Promise<lsp.SignatureHelp | null> {
  return (await assist(file, state.planner, "signatures", offsetAt(file.suite.source, position))) ?? null;
}

export async function definition(
  { document: { uri }, revision: { file, state } }: Asked,
  { position }: lsp.DefinitionParams,
): Promise<lsp.Location[]> {
  const { source } = file.suite;
  const places = (await assist(file, state.planner, "definition", offsetAt(source, position))) ?? [];
  return places.map((place) =>
    "file" in place
      ? { uri: pathToFileURL(place.file).href, range: { start: fromOne(place.start), end: fromOne(place.end) } }
      : { uri, range: rangeIn(source, place) },
  );
}

export async function codeActions(
  { document, suite, revision, signal }: Asked,
  { range, context }: lsp.CodeActionParams,
): Promise<lsp.CodeAction[]> {
  const { source } = revision.file.suite;
  const testCase = caseAt(revision, offsetAt(source, range.start));
  const known = testCase && suite.remarksOn(revision, testCase);
  // Editors ask whenever the cursor moves.
  if (!testCase || (known && known.remarks.length === 0 && !known.hasUnmarked)) return [];
  const lineEnd = /\r\n|\r|\n/.exec(document.getText())?.[0] ?? "\n";
  return (await fixesFor(revision, testCase, signal)).map(({ title, edits }, index) => ({
    title,
    kind: lsp.CodeActionKind.QuickFix,
    isPreferred: index === 0,
    diagnostics: context.diagnostics,
    edit: { changes: { [document.uri]: textEdits(source, edits, lineEnd) } },
  }));
}

export interface RunSummary {
  text: string;
  cases: { line: number; title: string | null; outcomes: Outcome[] }[];
}

/** Runs the case that holds `line`, counted from 1, or else all cases. */
export async function run({ suite, revision }: Asked, line: number | undefined): Promise<RunSummary> {
  const { source, cases: all } = revision.file.suite;
  const chosen = line === undefined ? all : [caseAt(revision, source.lineStart(line)) ?? []].flat();
  await suite.run(revision, chosen);
  const cases = chosen.map((testCase) => ({
    line: testCase.line,
    title: testCase.title,
    outcomes: suite.remarksOn(revision, testCase)?.outcomes ?? [],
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
