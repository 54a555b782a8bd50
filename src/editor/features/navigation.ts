// Where a name is declared and used, in all cases of a file.

import * as lsp from "vscode-languageserver/node";
import { allPieces, textOf } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { Case, Range, Suite } from "../../suite/model.js";
import { diskFilesOf } from "../../suite/needs.js";
import { matchPattern } from "../../suite/pattern.js";
import type { Edit, FilePlace } from "../../toolchains/seam/assistance.js";
import { rangeIn } from "../documents/positions.js";
import { type Asked, codeAt, inDocument, locationOf } from "./asked.js";
import { type CaseCode, hasCodeAt } from "./case-code.js";

type Place = Range | FilePlace;

const WORD = /#?[\p{ID_Continue}$]+/gu;

const keyOf = (place: Place): string => JSON.stringify("file" in place ? [place.file, place.start] : place.start);
const unique = <Found extends Place>(places: Found[]): Found[] => [
  ...new Map(places.map((place) => [keyOf(place), place])).values(),
];

function wordsIn({ source }: Suite, { start, end }: Range): (Range & { name: string })[] {
  return [...source.text.slice(start, end).matchAll(WORD)].map(({ 0: name, index }) => ({
    name,
    start: start + index,
    end: start + index + name.length,
  }));
}

function wordAt(suite: Suite, at: number): (Range & { name: string }) | undefined {
  const { line } = suite.source.position(at);
  const whole = { start: suite.source.lineStart(line), end: suite.source.lineStart(line + 1) };
  return wordsIn(suite, whole).find(({ start, end }) => start <= at && at <= end);
}

/** The definition that the call on this line takes, if the cursor is on its name. */
function macroDefinition({ source, macros }: Suite, at: number): Range | undefined {
  const { line, column } = source.position(at);
  const [, head = "", name = "", rest = ""] = /^(\s*\/\/\/\s*)([\p{L}\p{N}_-]+)(.*)/u.exec(source.lineText(line)) ?? [];
  const known = macros.get(name.toUpperCase())?.filter((macro) => macro.at < at) ?? [];
  const macro = known.find(({ pattern }) => matchPattern(pattern, rest)) ?? known[0];
  if (!macro || column <= head.length || column > head.length + name.length + 1) return undefined;
  const start = macro.at + (/^\/\/\/\s*MACRO\s+/i.exec(source.text.slice(macro.at))?.[0].length ?? 0);
  return { start, end: start + name.length };
}

/** The file that FROM names, if the cursor is on its path. */
function fileOnDisk({ cases }: Suite, at: number): FilePlace | undefined {
  const from = cases.flatMap(diskFilesOf).find((each) => each.at <= at && at <= each.at + each.path.length);
  const top = { line: 1, column: 1 };
  return from?.bytes && { file: from.file, start: top, end: top };
}

/**
 * Searches from `first` in its case. What is found in GLOBAL or in a macro's body is searched from in each other case
 * that mentions the name, until nothing new turns up.
 */
async function searchCases<Found extends Place>(
  { revision, signal }: Asked,
  code: CaseCode,
  name: string,
  first: number[],
  search: (at: number, testCase: Case) => Promise<Found[]>,
): Promise<Found[]> {
  const { source } = revision.file.suite;
  const seeds = new Set(first);
  const all: Found[] = [];
  // The last case sees all of GLOBAL.
  const mentions = (testCase: Case): boolean =>
    testCase === code.cases.at(-1) ||
    sectionsOf({ ...testCase, global: null }).some((part) => textOf(allPieces(part)).includes(name));
  const covered = new Map(code.cases.filter(mentions).map((testCase) => [testCase, new Set<number>()]));
  for (const seed of seeds)
    for (const [testCase, done] of covered) {
      const isInOther = seed >= testCase.end || done.has(seed) || !hasCodeAt(testCase, seed);
      signal.throwIfAborted();
      for (const place of isInOther ? [] : await search(seed, testCase)) {
        const start = "file" in place ? undefined : (place as Range).start;
        // The cases behind the end of the text are not the user's.
        if (start === undefined || start < source.text.length) all.push(place);
        if (start === undefined || !source.text.startsWith(name, start)) continue;
        done.add(start);
        seeds.add(start);
      }
    }
  return all;
}

export async function definition(asked: Asked, { position }: lsp.DefinitionParams): Promise<lsp.Location[]> {
  const { code, at } = codeAt(asked, position);
  const macro = macroDefinition(asked.revision.file.suite, at);
  const file = fileOnDisk(asked.revision.file.suite, at);
  const places = macro ? [macro] : file ? [file] : ((await code.ask({ topic: "definition", at })) ?? []);
  return places.map((place) => locationOf(asked, place));
}

export async function references(asked: Asked, { position, context }: lsp.ReferenceParams): Promise<lsp.Location[]> {
  const { suite } = asked.revision.file;
  const { code, at } = codeAt(asked, position);
  const word = wordAt(suite, at);
  if (!word) return [];
  const declared = (await code.ask({ topic: "definition", at: word.start })) ?? [];
  const keys = declared.map(keyOf);
  const first = [word.start];
  // Each case may import a name for itself, so nothing in the suite leads from one to the next.
  if (declared.some((place) => "file" in place))
    for (const { name, start } of wordsIn(suite, { start: 0, end: suite.source.text.length })) {
      asked.signal.throwIfAborted();
      const own = name === word.name ? await code.ask({ topic: "definition", at: start }) : undefined;
      if (own?.some((place) => keys.includes(keyOf(place)))) first.push(start);
    }
  const found = await searchCases(
    asked,
    code,
    word.name,
    first,
    async (from, testCase) => (await code.ask({ topic: "references", at: from }, testCase)) ?? [],
  );
  return unique(found)
    .filter((place) => context?.includeDeclaration !== false || !keys.includes(keyOf(place)))
    .map((place) => locationOf(asked, place))
    .sort(
      (a, b) =>
        a.uri.localeCompare(b.uri) ||
        a.range.start.line - b.range.start.line ||
        a.range.start.character - b.range.start.character,
    );
}

export async function highlights(
  asked: Asked,
  { position }: lsp.DocumentHighlightParams,
): Promise<lsp.DocumentHighlight[]> {
  const { suite } = asked.revision.file;
  const { code, at } = codeAt(asked, position);
  const own = (await code.ask({ topic: "highlights", at })) ?? [];
  // The compiler looks at one module, and the name may come from another.
  const declared = own.length === 0 ? [] : ((await code.ask({ topic: "definition", at })) ?? []);
  const name = wordAt(suite, at)?.name;
  const elsewhere = declared.flatMap((place) =>
    "file" in place || suite.source.text.slice(place.start, place.end) !== name ? [] : { ...place, isWrite: true },
  );
  return unique([...elsewhere, ...own])
    .filter(({ start }) => start < suite.source.text.length)
    .map(({ isWrite, ...range }) => ({
      range: rangeIn(suite.source, range),
      kind: isWrite ? lsp.DocumentHighlightKind.Write : lsp.DocumentHighlightKind.Read,
    }));
}

function refuse(reason: string): never {
  throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, reason);
}

const NOTHING = "There is nothing to rename here.";

export async function prepareRename(asked: Asked, { position }: lsp.PrepareRenameParams): Promise<lsp.Range> {
  const { suite } = asked.revision.file;
  const { code, at } = codeAt(asked, position);
  const word = wordAt(suite, at) ?? refuse(NOTHING);
  const edits = (await code.ask({ topic: "rename", at: word.start, newName: `${word.name}_` })) ?? [];
  if (typeof edits === "string") refuse(edits);
  return rangeIn(suite.source, edits.find(({ start, end }) => start <= at && at <= end) ?? refuse(NOTHING));
}

export async function rename(asked: Asked, { position, newName }: lsp.RenameParams): Promise<lsp.WorkspaceEdit> {
  const { suite } = asked.revision.file;
  const { code, at } = codeAt(asked, position);
  const word = wordAt(suite, at) ?? refuse(NOTHING);
  const isQuoted = /["']/.test(suite.source.text.charAt(word.start - 1));
  if (!(isQuoted ? /^[^\n\r"'\\]+$/ : /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u).test(newName))
    refuse(`"${newName}" is no valid name.`);
  const found = await searchCases(asked, code, word.name, [word.start], async (from, testCase): Promise<Edit[]> => {
    const edits = (await code.ask({ topic: "rename", at: from, newName }, testCase)) ?? [];
    return typeof edits === "string" ? refuse(edits) : edits;
  });
  const edits = unique(found);
  const texts = new Map(edits.map(({ start, text }) => [start, text]));
  const torn = found.find(({ start, text }) => texts.get(start) !== text);
  if (torn)
    refuse(
      `A macro uses "${word.name}" of line ${suite.source.position(torn.start).line} in two ways, and no one text suits both.`,
    );
  if (edits.length === 0) refuse(NOTHING);
  return {
    changes: {
      [asked.document.uri]: inDocument(
        asked,
        edits.sort((a, b) => a.start - b.start),
      ),
    },
  };
}
