// The compiler's edits to a case's files, as edits to the suite. An import goes where the case can have it.
import type { Range } from "../../../suite/model.js";
import type { Source } from "../../../support/source.js";
import type { Edit, FilePlace } from "../../seam/assistance.js";
import type { VirtualFile } from "../assemble/assembly.js";
import type { CompilableCase } from "../compile-cases/compilable-case.js";
import { inCase, inSuite } from "./places.js";

const STATEMENT = /^(import\s.*["']|const\s.*=\s*require\(["'])/s;

/** What the edits add to a generated copy of one of GLOBAL's imports, as a statement of its own. */
function addedToCopy({ mapped: { text } }: VirtualFile, edits: Edit[]): string | undefined {
  const first = Math.min(...edits.map(({ start }) => start));
  const from = text.lastIndexOf("\n", first - 1) + 1;
  const before = text.slice(from, text.indexOf("\n", first));
  const after = edits
    .toSorted((a, b) => b.start - a.start)
    .reduce(
      (line, { start, end, text: added }) => line.slice(0, start - from) + added + line.slice(end - from),
      before,
    );
  const [old, fresh] = [before, after].map((line) =>
    /^import (type )?([^\s,{]*),? ?(?:\{([^}]*)\})? (from .*)/.exec(line)?.slice(1),
  );
  if (!old || !fresh) return undefined;
  const namesOf = (list = ""): string[] =>
    list
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean);
  const named = namesOf(fresh[2]).filter(
    (name) => !namesOf(old[2]).includes(name.replace(/^type /, "")) && !namesOf(old[2]).includes(name),
  );
  const clause = [fresh[1] !== old[1] && fresh[1], named.length > 0 && `{ ${named.join(", ")} }`].filter(Boolean);
  return clause.length > 0 ? `import ${fresh[0] ?? ""}${clause.join(", ")} ${fresh[3]}` : undefined;
}

/** Below the last import above `at`, or else at the top of the block that holds it. */
function importEdit({ sections }: VirtualFile, source: Source, at: number, statement: string): Edit | undefined {
  const holds = ({ kind, origin, text }: { kind: string; origin: number; text: string }): boolean =>
    kind === "written" && origin <= at && at <= origin + text.length;
  const section = sections.find(({ mapped }) => mapped.code.some(holds));
  if (!section) return undefined;
  const { mapped, outline } = section;
  const ends = [
    ...outline.statements.filter(({ kind }) => kind === "import"),
    ...outline.facts.references,
    ...outline.facts.pragmas,
  ]
    .map(({ end }) => mapped.locate(end - 1))
    .filter(({ kind, origin }) => kind === "written" && source.position(origin).line < source.position(at).line);
  const last = ends.length > 0 ? source.position(Math.max(...ends.map(({ origin }) => origin))).line : undefined;
  let line = last === undefined ? source.position(mapped.locate(0).origin).line : last + 1;
  // A marker on a line of its own stays with the code below it.
  while (last === undefined && /^\s*\/\/\/\s*(FAIL|WARN|NOTE)\s+HERE\b/i.test(source.lineText(line - 1))) line--;
  const start = source.lineStart(line);
  const indent = /^[ \t]*(?=\S)/m.exec(source.text.slice(source.lineStart(last ?? line)))?.[0] ?? "";
  return { start, end: start, text: `${indent}${statement}\n` };
}

/** Undefined if one of them has no place in the suite. `at` is where they were asked for. */
export function editsInSuite(
  edits: Edit<FilePlace>[],
  { assembly, placed }: CompilableCase,
  at: number,
): Edit[] | undefined {
  const { source } = placed.suite;
  const placedEdits: (Edit | undefined)[] = [];
  const inCopies: (Edit & { file: VirtualFile })[] = [];
  for (const edit of edits) {
    const own = inCase(assembly, edit);
    if (!own || edit.text.includes(assembly.prefix)) return undefined;
    const range: Range | undefined = inSuite(own.file, own);
    if (own.start === own.end && STATEMENT.test(edit.text.trim()))
      placedEdits.push(importEdit(own.file, source, at, edit.text.trim()));
    else if (range) placedEdits.push({ ...range, text: edit.text });
    else inCopies.push({ ...own, text: edit.text });
  }
  if (inCopies[0]) {
    const statement = addedToCopy(inCopies[0].file, inCopies);
    placedEdits.push(statement ? importEdit(inCopies[0].file, source, at, statement) : undefined);
  }
  return placedEdits.every((edit) => edit !== undefined) ? placedEdits : undefined;
}
