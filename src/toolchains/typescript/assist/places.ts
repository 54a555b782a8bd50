// Between places in the suite and places in a case's files. A macro's body counts as written where it is defined.
import fs from "node:fs";
import { writtenAt } from "../../../suite/code.js";
import type { Range } from "../../../suite/model.js";
import { Source } from "../../../support/source.js";
import type { FilePlace } from "../../seam/assistance.js";
import { type Assembly, filesOf, type VirtualFile } from "../assemble/assembly.js";
import type { CompilableCase } from "../compile-cases/compilable-case.js";

export interface Spot {
  file: VirtualFile;
  offset: number;
}

/** The runs of the file's text that the suite has too, at `at`. */
function runsOf({ mapped }: VirtualFile): (Range & { at: number })[] {
  let end = 0;
  return mapped.code.flatMap((piece) => {
    const [start, at] = [end, writtenAt(piece)];
    end += piece.text.length;
    return at === undefined ? [] : { start, end, at };
  });
}

/** A macro may put one place at several. */
export function spotsOf(assembly: Assembly, at: number): Spot[] {
  const within = (slack: number): Spot[] =>
    filesOf(assembly).flatMap((file) =>
      runsOf(file)
        .filter((run) => run.at <= at && at < run.at + run.end - run.start + slack)
        .map((run) => ({ file, offset: run.start + at - run.at })),
    );
  const inside = within(0);
  return inside.length > 0 ? inside : within(1);
}

/** Undefined unless the suite has all of it, in one piece. */
export function inSuite(file: VirtualFile, range: Range | undefined): Range | undefined {
  const run = range && runsOf(file).findLast(({ start, end }) => start <= range.start && range.end <= end);
  return run && range && { start: run.at + range.start - run.start, end: run.at + range.end - run.start };
}

/** Undefined for a place on disk. */
export function inCase(assembly: Assembly, place: FilePlace): (Range & { file: VirtualFile }) | undefined {
  const file = filesOf(assembly).find(({ path }) => path === place.file);
  if (!file) return undefined;
  const source = Source.ofCode(file.mapped.text);
  const [start = 0, end = 0] = [place.start, place.end].map(({ line, column }) => source.lineStart(line) + column - 1);
  return { file, start, end };
}

export function nameAt({ file: { mapped }, offset }: Spot): string {
  const before = /[\p{ID_Continue}$]*$/u.exec(mapped.text.slice(Math.max(0, offset - 200), offset))?.[0] ?? "";
  return before + /^[\p{ID_Continue}$]*/u.exec(mapped.text.slice(offset))?.[0];
}

/** Matches the name as a whole word, between the two patterns. */
export function namePattern(name: string, before = "", after = ""): RegExp {
  return new RegExp(
    `(?<=${before})(?<![\\p{ID_Continue}$])${name.replaceAll("$", "\\$")}(?![\\p{ID_Continue}$])(?=${after})`,
    "gu",
  );
}

/** Nothing for a place in generated code. */
export function placeOf(place: FilePlace, { assembly, reach }: CompilableCase, name: string): (Range | FilePlace)[] {
  const own = inCase(assembly, place);
  if (own) return [inSuite(own.file, own) ?? []].flat();
  const made = reach.graph.sourceOf(place.file);
  if (!made) return fs.existsSync(place.file) ? [place] : [];
  // A referenced project is seen through declarations that exist only in memory.
  const source = Source.ofCode(fs.readFileSync(made, "utf8"));
  const declared = source.text.search(
    namePattern(name, "\\b(?:function|class|interface|type|enum|const|let|var|namespace)\\s+"),
  );
  const at = declared >= 0 ? declared : Math.max(0, source.text.search(namePattern(name)));
  return [{ file: made, start: source.position(at), end: source.position(at + name.length) }];
}
