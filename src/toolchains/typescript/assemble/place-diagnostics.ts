import path from "node:path";
import type { Range } from "../../../suite/model.js";
import { isInNodeModules, isInside, relativePath, statsOf } from "../../../support/paths.js";
import { nearest } from "../../../support/spelling.js";
import type { Located } from "../../../verdict/evidence.js";
import {
  isDeclarationError,
  NAME_NOT_FOUND,
  NEEDS_TOP_LEVEL,
  slipOf,
  startsInsideToken,
  UNUSED,
} from "../engine/diagnostic-codes.js";
import { identityOf, type RawDiagnostic } from "../engine/engine.js";
import { type Assembly, filesOf, type VirtualFile } from "./assembly.js";

export interface PlacingRules {
  cwd: string;
  /** Whether an unused name, at this offset of the file, is reported only because of the project's tsconfig.json. */
  isUnusedByConfig(file: VirtualFile, offset: number): boolean;
}

function includes(ranges: Range[], at: number): boolean {
  return ranges.some(({ start, end }) => start <= at && at < end);
}

function wordAt(file: VirtualFile, { start, length }: { start: number; length: number }): string {
  return file.mapped.text.slice(start, start + length);
}

/** The compiler's diagnostics that concern the case, in the order of their places. */
export function placeDiagnostics(assembly: Assembly, diagnostics: RawDiagnostic[], rules: PlacingRules): Located[] {
  const located: Located[] = [];
  const seen = new Set<string>();
  for (const diagnostic of diagnostics) {
    const identity = identityOf(diagnostic);
    const result = seen.has(identity) ? undefined : locate(assembly, diagnostic, rules);
    if (result && diagnostic.notes)
      result.notes = diagnostic.notes.flatMap((note) => locate(assembly, note, rules) ?? []);
    if (result) located.push(result);
    seen.add(identity);
  }
  return located.sort((a, b) => (a.at ?? -1) - (b.at ?? -1));
}

function fileOf({ files, global }: Assembly, path: string | undefined): VirtualFile | undefined {
  return global && global.path === path ? global : files.find((file) => file.path === path);
}

function locate(assembly: Assembly, diagnostic: RawDiagnostic, rules: PlacingRules): Located | undefined {
  const { severity, code, place } = diagnostic;
  const file = fileOf(assembly, place?.file);
  const owner = !place ? "nowhere" : !file ? "import" : file.role === "global" ? "global" : "case";
  // A warning counts only in the case's own code: elsewhere the case could not mark it.
  if (severity === "warning" && (owner === "import" || owner === "global")) return undefined;
  const message = withRelativePaths(readable(diagnostic.message, assembly), assembly, rules.cwd);
  const located: Located = {
    severity,
    code,
    message,
    owner,
    at: null,
    length: 0,
    piece: "written",
    slip: slipOf(diagnostic),
  };
  if (!place) return located;
  if (!file)
    return {
      ...located,
      length: place.length,
      elsewhere: { file: relativePath(rules.cwd, place.file), line: place.line, column: place.column },
    };

  const { text } = file.mapped;
  const atEnd = !file.mapped.isVerbatim && place.start >= text.trimEnd().length;
  const { origin, kind, room } = atEnd
    ? { origin: file.end, kind: "written" as const, room: 0 }
    : file.mapped.locate(place.start);
  if (severity === "warning" && kind === "generated") return undefined;
  if (isDeclarationError(code) && isDueToGeneratedExport(file, origin)) return undefined;
  if (NEEDS_TOP_LEVEL.has(code) && includes(assembly.localAliases, origin)) return undefined;
  located.at = origin;
  const elsewhere = file.mapped.placeOnDisk(place.start);
  if (elsewhere) located.elsewhere = elsewhere;
  located.length = elsewhere ? place.length : Math.min(place.length, room);
  located.end = place.length === 0 ? origin : file.mapped.endOf(place.start, place.length);
  located.hidesOthers = diagnostic.isSyntactic;
  // Code that breaks off in main runs into main's closing brace. That error is the user's.
  located.piece = kind === "generated" && "}\n".includes(text.charAt(place.start)) ? "written" : kind;
  located.insideToken = startsInsideToken(code);
  located.onlyIfMarked =
    UNUSED.has(code) && severity === "error" && file.role !== "file" && rules.isUnusedByConfig(file, place.start);
  located.mainOnly = NEEDS_TOP_LEVEL.has(code) && includes(assembly.topLevelOnly, origin);
  const rivals = NAME_NOT_FOUND.has(code) && assembly.ambiguous.find(([name]) => name === wordAt(file, place))?.[1];
  if (located.mainOnly) located.hint = "This code stands in main. Move it under /// TOPLEVEL.";
  else if (rivals) located.hint = `The name is ambiguous: the packages ${rivals.join(" and ")} both declare it.`;
  return located;
}

/** Declaration emit sees the generated exports too. An error counts only in what the user has exported, or in what that uses. */
function isDueToGeneratedExport({ ownExports, sections }: VirtualFile, origin: number): boolean {
  const topLevel = sections.at(-1);
  if (!ownExports || !topLevel || includes(ownExports, origin)) return false;
  const { statements } = topLevel.outline;
  const exported = new Set(statements.filter(({ kind }) => kind === "exported"));
  for (const { shows = [] } of exported)
    for (const other of statements) if (other.declares.some((name) => shows.includes(name))) exported.add(other);
  const offset = topLevel.mapped.offsetOf(origin) ?? -1;
  return !includes([...exported], offset);
}

/** Whether the compiler might have suggested a name that was left out of the generated imports. */
export function needsAllNames(assembly: Assembly, diagnostics: RawDiagnostic[]): boolean {
  return diagnostics.some(({ code, place }) => {
    const file = NAME_NOT_FOUND.has(code) ? fileOf(assembly, place?.file) : undefined;
    if (!assembly.offered || !place || file?.role !== "package") return false;
    const word = wordAt(file, place);
    const names = ["assert", ...assembly.offered.flatMap(({ names }) => names.map(({ name }) => name))];
    // At least the compiler's own reach.
    return (
      nearest(
        word,
        names.filter((name) => name !== word),
        Math.floor(word.length * 0.4),
      ) !== undefined
    );
  });
}

/** With the names of packages in place of generated file names and identifiers. */
export function readable(text: string, assembly: Assembly): string {
  const { prefix } = assembly;
  let result = text;
  if (result.includes(prefix)) result = result.replace(new RegExp(`${prefix}((value|ambient|type)_)?`, "g"), "");
  if (!result.includes('"')) return result;
  for (const { path: file, role, name } of filesOf(assembly)) {
    if (role !== "file") result = result.replaceAll(file.replace(/\.tsx?$/, ""), () => name);
  }
  return result;
}

/** So that a marker's text holds on every machine. A string such as "/users" is not taken for a path. */
function withRelativePaths(message: string, assembly: Assembly, cwd: string): string {
  return message.replace(/(?<=['"])(?:[A-Za-z]:)?\/[^'"\n]+(?=['"])/g, (name) => {
    const isFile =
      (cwd !== path.parse(cwd).root && isInside(cwd, name)) ||
      isInNodeModules(name) ||
      filesOf(assembly).some((file) => file.path.startsWith(name) && name.length > path.dirname(file.path).length) ||
      ["", ".ts", ".tsx", ".d.ts"].some(
        (ending) => /\.([cm]?[jt]sx?|json)$/.test(name + ending) && statsOf(name + ending),
      );
    return isFile ? relativePath(cwd, name) : name;
  });
}
