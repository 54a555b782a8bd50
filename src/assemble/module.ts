// Lays out one package as a module:
//
//   the /// <reference> lines
//   generated imports, `assert` and exports
//   the imports that were written in main
//   function main() { … }
//   the top level
//
// The top level comes last, so that code which breaks off there runs into the end of the file and not into ours.
import type { Name, Outline } from "../compiler/outline.js";
import { type Code, generated, MappedText } from "../suite/code.js";
import type { Range } from "../suite/model.js";

export interface Import {
  /** Without its extension. */
  fileName: string;
  names: Name[];
}

export interface ModuleParts {
  at: number;
  prefix: string;
  imports: Import[];
  exports: Name[];
  usesAssert: boolean;
  /** Null for GLOBAL. */
  main: { mapped: MappedText; outline: Outline } | null;
  topLevel: MappedText;
}

export function mainName(prefix: string): string {
  return `${prefix}main`;
}

/** Under these names, generated exports cannot clash with the user's. link.ts relies on the form being in them. */
export function exportedName(prefix: string, { name, form }: Pick<Name, "name" | "form">): string {
  return `${prefix}${form}_${name}`;
}

function importLines(prefix: string, { fileName, names }: Import): string[] {
  const from = JSON.stringify(`./${fileName}.js`);
  // GLOBAL's own imports are repeated, so that the compiler and transformers treat them as they would in the case.
  const lines = [`import ${from};`, ...names.flatMap((name) => name.importedBy ?? [])];
  for (const form of ["value", "ambient", "type"]) {
    const chosen = names.filter((name) => name.form === form && !name.importedBy);
    const list = chosen.map((name) => `${exportedName(prefix, name)} as ${name.name}`).join(", ");
    if (list) lines.push(`import ${form === "type" ? "type " : ""}{ ${list} } from ${from};`);
  }
  return lines;
}

function exportLines(prefix: string, names: Name[]): string[] {
  return ["value", "ambient", "type"].flatMap((form) => {
    // An import is exported as a type only so that it counts as used.
    const chosen = names.filter((name) => (name.importedBy ? "type" : name.form) === form);
    const list = chosen.map((name) => `${name.name} as ${exportedName(prefix, name)}`).join(", ");
    return list ? `export ${form === "type" ? "type " : ""}{ ${list} };` : [];
  });
}

function references(mapped: MappedText | undefined): Code {
  if (!mapped?.text.includes("///")) return [];
  return [...mapped.text.matchAll(/^[ \t]*\/\/\/[ \t]*<.*\n/gm)].flatMap(({ 0: line, index }) =>
    mapped.slice(index, index + line.length),
  );
}

/** Splits main into the statements that move out of it and the rest. */
function splitMain({ mapped, outline }: NonNullable<ModuleParts["main"]>): Record<"import" | "alias" | "body", Code> {
  const parts: Record<"import" | "alias" | "body", Code[]> = { import: [], alias: [], body: [] };
  let from = 0;
  for (const { kind, start, end } of outline.statements) {
    if (kind !== "import" && kind !== "alias") continue;
    const gap = generated("\n;", mapped.locate(end - 1).origin + 1);
    parts.body.push(mapped.slice(from, start), [gap]);
    parts[kind].push(mapped.slice(start, end), [generated("\n", gap.origin)]);
    from = end;
  }
  parts.body.push(mapped.slice(from));
  return { import: parts.import.flat(), alias: parts.alias.flat(), body: parts.body.flat() };
}

export function layOutModule({ at, prefix, imports, exports, usesAssert, main, topLevel }: ModuleParts): MappedText {
  const name = mainName(prefix);
  const glue = [
    ...imports.flatMap((entry) => importLines(prefix, entry)),
    ...(usesAssert ? ["declare function assert(condition: unknown, message?: string): asserts condition;"] : []),
    ...exportLines(prefix, exports),
    main ? `export { ${name} };` : "export {};",
  ];
  // Some options object to an unused import, or to any import in CommonJS. That must not count against the case.
  const head = generated(glue.map((line) => `// @ts-ignore\n${line}\n`).join(""), at);
  const top = [...references(main?.mapped), ...references(topLevel), head];
  if (!main) return new MappedText([...top, ...topLevel.code]);

  const parts = splitMain(main);
  // Without `await` nobody can tell whether main is async, and a plain function needs no Promise and no helpers.
  const signature = /\bawait\b/.test(main.mapped.text)
    ? `async function ${name}(this: undefined): globalThis.Promise<any>`
    : `function ${name}(this: undefined): any`;
  return new MappedText([
    ...top,
    ...parts.import,
    generated(`${signature} {\n`, at),
    ...parts.body,
    generated("}\n", main.mapped.endOrigin(at)),
    ...topLevel.code,
    // `import a = b.c` reads `b` when it is evaluated.
    ...parts.alias,
  ]);
}

/** Where in the suite the statements of the given kinds stand. */
export function statementRanges(mapped: MappedText, outline: Outline, kinds: string[]): Range[] {
  return outline.statements
    .filter(({ kind }) => kinds.includes(kind))
    .map(({ start, end }) => {
      const origins = mapped
        .slice(start, end)
        .flatMap(({ kind, origin, text }) => [origin, origin + (kind === "written" ? text.length : 1)]);
      return { start: origins.reduce((a, b) => Math.min(a, b)), end: origins.reduce((a, b) => Math.max(a, b)) };
    });
}
