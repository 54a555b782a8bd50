import type { Piece } from "../../../suite/code.js";
import type { Range } from "../../../suite/model.js";
import { nearest } from "../../../support/spelling.js";
import { identityOf, type RawDiagnostic } from "../engine/engine.js";
import type { Assembly, VirtualFile } from "./assembly.js";

/** A diagnostic with its place in the suite. */
export interface Located extends Omit<RawDiagnostic, "dependsOnOrder"> {
  /** Whose code it is in. `nowhere` is for one that the case caused but that has no place. */
  owner: "case" | "global" | "import" | "nowhere";
  /** An offset into the suite; null for `import` and `nowhere`. */
  at: number | null;
  length: number;
  piece: Piece["kind"];
  /** It exists only because the code stands in main. */
  mainOnly: boolean;
  hint: string | undefined;
}

/** "Modifiers cannot appear here", and the "only at the top level" of imports, exports, namespaces and modules. */
const NEEDS_TOP_LEVEL = /^TS(1184|123[1-5]|1258|1316|2669)$/;
const NAME_NOT_FOUND = /^TS(2304|2503|2552|2833)$/;

export function isDeclarationError(code: string): boolean {
  return /^TS(4\d{3}|90\d\d|2527|2742|2883|5088|7056)$/.test(code) && !/^TS41(0[4-9]|1[0-7]|19|2\d)$/.test(code);
}

function includes(ranges: Range[], at: number): boolean {
  return ranges.some(({ start, end }) => start <= at && at < end);
}

function wordAt(file: VirtualFile, { start, length }: { start: number; length: number }): string {
  return file.mapped.text.slice(start, start + length);
}

/** The compiler's diagnostics that concern the case, in the order of their places. */
export function locateDiagnostics(assembly: Assembly, diagnostics: RawDiagnostic[]): Located[] {
  const located: Located[] = [];
  const seen = new Set<string>();
  for (const diagnostic of diagnostics) {
    const identity = identityOf(diagnostic);
    const result = seen.has(identity) ? undefined : locate(assembly, diagnostic);
    if (result) located.push(result);
    seen.add(identity);
  }
  return located.sort((a, b) => (a.at ?? -1) - (b.at ?? -1));
}

function fileOf({ files, global }: Assembly, path: string | undefined): VirtualFile | undefined {
  return global && global.path === path ? global : files.find((file) => file.path === path);
}

function locate(assembly: Assembly, { severity, code, message, place }: RawDiagnostic): Located | undefined {
  const file = fileOf(assembly, place?.file);
  const owner = !place ? "nowhere" : !file ? "import" : file.role === "global" ? "global" : "case";
  // A warning counts only in the case's own code: elsewhere the case could not mark it.
  if (severity === "warning" && (owner === "import" || owner === "global")) return undefined;
  const located: Located = {
    severity,
    code,
    message: readable(message, assembly),
    place,
    owner,
    at: null,
    length: 0,
    piece: "written",
    mainOnly: false,
    hint: undefined,
  };
  if (!file || !place) return located;

  const { text } = file.mapped;
  const atEnd = place.start >= text.trimEnd().length;
  const { origin, kind, room } = atEnd
    ? { origin: file.end, kind: "written" as const, room: 0 }
    : file.mapped.locate(place.start);
  if (severity === "warning" && kind === "generated") return undefined;
  // Declaration emit sees the generated exports too.
  if (file.ownExports && isDeclarationError(code) && !includes(file.ownExports, origin)) return undefined;
  located.at = origin;
  located.length = Math.min(place.length, room);
  // Code that breaks off in main runs into main's closing brace. That error is the user's.
  located.piece = kind === "generated" && "}\n".includes(text.charAt(place.start)) ? "written" : kind;
  located.mainOnly = NEEDS_TOP_LEVEL.test(code) && includes(assembly.topLevelOnly, origin);
  const rivals = NAME_NOT_FOUND.test(code) && assembly.ambiguous.find(([name]) => name === wordAt(file, place))?.[1];
  if (located.mainOnly) located.hint = "This code stands in main. Move it under /// TOPLEVEL.";
  else if (rivals) located.hint = `The name is ambiguous: the packages ${rivals.join(" and ")} both declare it.`;
  return located;
}

/** Whether the compiler might have suggested a name that was left out of the generated imports. */
export function needsAllNames(assembly: Assembly, diagnostics: RawDiagnostic[]): boolean {
  return diagnostics.some(({ code, place }) => {
    const file = NAME_NOT_FOUND.test(code) ? fileOf(assembly, place?.file) : undefined;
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
export function readable(text: string, { files, global, prefix }: Assembly): string {
  let result = text;
  if (result.includes(prefix)) result = result.replace(new RegExp(`${prefix}((value|ambient|type)_)?`, "g"), "");
  if (!result.includes('"')) return result;
  for (const { path, role, name } of global ? [global, ...files] : files) {
    if (role !== "file") result = result.replaceAll(path.slice(0, -".ts".length), () => name);
  }
  return result;
}
