import { pathToFileURL } from "node:url";
import type * as lsp from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Case, Range } from "../../suite/model.js";
import type { Edit, FilePlace } from "../../toolchains/seam/assistance.js";
import type { Client } from "../documents/client.js";
import type { OpenSuite, Revision } from "../documents/open-suite.js";
import { fromOne, offsetAt, rangeIn } from "../documents/positions.js";
import { CaseCode } from "./case-code.js";

/** All that a request about one document is answered from. */
export interface Asked {
  document: TextDocument;
  suite: OpenSuite;
  revision: Revision;
  client: Client;
  signal: AbortSignal;
}

export function caseAt({ file }: Revision, at: number): Case | undefined {
  return file.suite.cases.find(({ start, end }) => start <= at && at < end);
}

export function codeAt({ revision: { file, state } }: Asked, position: lsp.Position): { code: CaseCode; at: number } {
  const at = offsetAt(file.suite.source, position);
  return { code: new CaseCode(file, state.planner, at), at };
}

export function locationOf({ document: { uri }, revision }: Asked, place: Range | FilePlace): lsp.Location {
  return "file" in place
    ? { uri: pathToFileURL(place.file).href, range: { start: fromOne(place.start), end: fromOne(place.end) } }
    : { uri, range: rangeIn(revision.file.suite.source, place) };
}

export function lineEndOf({ document }: Asked): string {
  return /\r\n|\r|\n/.exec(document.getText())?.[0] ?? "\n";
}

export function inDocument(asked: Asked, edits: Edit[]): lsp.TextEdit[] {
  const lineEnd = lineEndOf(asked);
  return edits.map((edit) => ({
    range: rangeIn(asked.revision.file.suite.source, edit),
    newText: edit.text.replace(/\r?\n/g, lineEnd),
  }));
}
