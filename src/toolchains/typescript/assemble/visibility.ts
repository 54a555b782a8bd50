// Which of the names that a package can see it has to import.
import type { Name } from "../syntax/outline.js";
import type { Import } from "./module-layout.js";

/** A module that a package imports, with all the names that it offers. */
export interface Provider extends Import {
  name: string;
}

export interface Visibility {
  imports: Import[];
  usesAssert: boolean;
  /** Names that two imported packages declare, with those packages. */
  ambiguous: [name: string, packages: string[]][];
}

/** Up to this many names, searching the text for each is quicker than splitting it into words. */
const FEW_NAMES = 32;

export function wordsOf(text: string): string[] {
  return text.match(/[\p{ID_Continue}$]+/gu) ?? [];
}

/** May say yes too often, which costs only an import that is not used. */
function mentionedIn(text: string | string[] | undefined, candidates: number): (name: string) => boolean {
  if (Array.isArray(text)) return (name) => text.includes(name);
  // A name may be spelled with escapes.
  if (text === undefined || text.includes("\\u")) return () => true;
  if (candidates <= FEW_NAMES) return (name) => text.includes(name);
  const words = new Set(wordsOf(text));
  return (name) => words.has(name);
}

/**
 * A package's own names shadow those of the packages that it imports, which shadow GLOBAL's, which shadow `assert`.
 * Only the names that `text` mentions, or lists, are imported; without a text, all are.
 */
export function visibility(
  text: string | string[] | undefined,
  own: Name[],
  packages: Provider[],
  global: Provider | undefined,
): Visibility {
  const taken = new Set(own.map(({ name }) => name));
  const isMentioned = mentionedIn(
    text,
    packages.reduce((sum, { names }) => sum + names.length, global?.names.length ?? 0),
  );
  const isWanted = ({ name }: Pick<Name, "name">): boolean => isMentioned(name) && !taken.has(name);

  let imports: Import[] = packages.map(({ fileName, names }) => ({ fileName, names: names.filter(isWanted) }));
  const twice = new Set<string>();
  for (const { names } of imports) for (const { name } of names) (taken.has(name) ? twice : taken).add(name);
  const ambiguous = [...twice].map((name): [string, string[]] => [
    name,
    packages.filter(({ names }) => names.some((offered) => offered.name === name)).map((provider) => provider.name),
  ]);
  if (twice.size > 0)
    imports = imports.map(({ fileName, names }) => ({ fileName, names: names.filter(({ name }) => !twice.has(name)) }));

  const fromGlobal = global?.names.filter(isWanted) ?? [];
  if (global) imports.unshift({ fileName: global.fileName, names: fromGlobal, isEvaluated: global.isEvaluated });
  return {
    imports,
    usesAssert: isWanted({ name: "assert" }) && !fromGlobal.some(({ name }) => name === "assert"),
    ambiguous,
  };
}
