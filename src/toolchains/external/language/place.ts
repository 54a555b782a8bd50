// From a place in a source file to the suite.
import type { Case } from "../../../suite/model.js";
import type { Located } from "../../../verdict/evidence.js";
import type { SourceFile } from "./source-files.js";

export type Reported = Pick<Located, "severity" | "code" | "message" | "lineOnly" | "slip" | "onlyIfNamed"> & {
  offset: number;
  length?: number;
};

/** Nothing for a warning outside the case's own code, which would be the same for every case. */
export function place(
  { offset, length, ...reported }: Reported,
  { mapped, at: opener }: SourceFile,
  testCase: Case,
): Located[] {
  const { text } = mapped;
  const indentation = /[ \t]*/y;
  indentation.lastIndex = offset;
  const isAdded = mapped.locate(offset).kind === "generated";
  const start = offset + (isAdded || reported.lineOnly ? (indentation.exec(text)?.[0].length ?? 0) : 0);
  const isAtEnd = !mapped.isVerbatim && start >= text.trimEnd().length;
  const found = mapped.locate(isAtEnd ? Math.max(0, text.trimEnd().length - 1) : Math.min(start, text.length));
  // A file without any code is the case's own too.
  const { origin, kind, room } = text === "" ? { ...found, kind: "written" as const } : found;
  const at = isAtEnd ? mapped.endOrigin(opener) : origin;
  const elsewhere = mapped.placeOnDisk(start);
  const owner = at < testCase.start ? "global" : "case";
  if (reported.severity === "warning" && (owner === "global" || kind === "generated")) return [];
  const word = /^[\p{L}\p{N}_]*/u.exec(text.slice(start, start + 100))?.[0] ?? "";
  const end =
    length === undefined || offset + length > text.length
      ? undefined
      : length === 0
        ? at
        : mapped.endOf(offset, length);
  return [
    {
      ...reported,
      owner,
      at,
      end,
      piece: kind,
      length: Math.min(elsewhere ? Infinity : room, length ?? word.length),
      ...(elsewhere && { elsewhere }),
    },
  ];
}

/** One that has no place in the case's files. A warning in another file would be the same for every case. */
export function placeless(
  reported: Pick<Located, "severity" | "code" | "message">,
  outside: NonNullable<Located["outside"]>,
  elsewhere?: Located["elsewhere"],
): Located {
  const onlyIfMarked = elsewhere !== undefined && reported.severity === "warning";
  return {
    ...reported,
    owner: elsewhere ? "import" : "nowhere",
    at: null,
    length: 0,
    piece: "written",
    outside,
    elsewhere,
    onlyIfMarked,
  };
}

/** A note belongs to the diagnostic before it, and goes where that does not count. The first may stand alone. */
export function withNotesAttached(all: { isNote: boolean; located: Located[] }[]): Located[] {
  const diagnostics: Located[] = [];
  let owners: Located[] | undefined;
  for (const { isNote, located } of all) {
    if (!isNote) owners = located;
    if (!isNote || !owners) diagnostics.push(...located);
    else for (const owner of owners) owner.notes = [...(owner.notes ?? []), ...located];
  }
  return diagnostics;
}
