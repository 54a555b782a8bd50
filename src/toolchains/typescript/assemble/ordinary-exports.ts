// For a transformer, which may erase or rename a declaration: `export` stands on the declaration, and goes with it.
import { type Code, expanded } from "../../../suite/code.js";
import type { Name, Statement } from "../syntax/outline.js";
import { tokenStart } from "../syntax/syntax-node.js";
import type { DraftSection } from "./draft-modules.js";

/** The names, with `isExported` on those that `withExportKeywords` can export. The others keep their generated export. */
export function markExported({ mapped: { text }, outline }: DraftSection, names: Name[]): Name[] {
  const startsWith = ({ start }: Statement, pattern: RegExp): boolean =>
    pattern.test(text.slice(tokenStart(text, start)));
  // An export list might name any of them, and `using` cannot be exported.
  const isOdd = (statement: Statement): boolean =>
    startsWith(statement, /^(export\s+default|(await\s+)?using\s)/) ||
    (statement.kind === "exported" && statement.declares.length === 0);
  if (!outline.mentions || outline.statements.some(isOdd)) return names;
  const declared = new Set(
    outline.statements.flatMap(({ kind, declares }) => (kind === "import" || kind === "alias" ? [] : declares)),
  );
  return names.map((name) => (declared.has(name.name) && !name.importedBy ? { ...name, isExported: true } : name));
}

export function withExportKeywords({ mapped, outline }: Pick<DraftSection, "mapped" | "outline">, names: Name[]): Code {
  const exported = new Set(names.filter(({ isExported }) => isExported).map(({ name }) => name));
  if (exported.size === 0) return mapped.code;
  const starts = outline.statements
    .filter(({ kind, declares }) => kind !== "exported" && declares.some((name) => exported.has(name)))
    .map(({ start }) => tokenStart(mapped.text, start));
  // An error at the start of the declaration is still the user's.
  const marked = starts.flatMap((start, index) => [
    expanded("export ", mapped.locate(start).origin),
    ...mapped.slice(start, starts[index + 1]),
  ]);
  return [...mapped.slice(0, starts[0]), ...marked];
}
