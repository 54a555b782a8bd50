// Lays out one package as a module:
//
//   the /// <reference> lines and JSX pragmas
//   generated imports, `assert` and exports
//   the imports that were written in main
//   function main() { … }
//   the top level
//
// The top level comes last, so that code which breaks off there runs into the end of the file and not into ours.
// For a transformer it stands above main, as a person would write it, provided that it parses.

import { type Code, generated, MappedText } from "../../../suite/code.js";
import type { Range } from "../../../suite/model.js";
import { groupBy } from "../../../support/collections.js";
import type { Name, Outline, Statement } from "../syntax/outline.js";
import { withExportKeywords } from "./ordinary-exports.js";

export interface Import {
  /** The module's file name, without its extension. */
  fileName: string;
  names: Name[];
  /** Whether the module is sure to have been evaluated already, so that it is imported only for its names. */
  isEvaluated?: boolean;
}

interface Section {
  mapped: MappedText;
  outline: Outline;
}

export interface ModuleParts {
  at: number;
  prefix: string;
  imports: Import[];
  exports: Name[];
  usesAssert: boolean;
  /** The body of `main`, which GLOBAL does not have. */
  main: Section | null;
  topLevel: Section;
  /** Whether the module has `export =`, beside which no other export is allowed. */
  assignsExports?: boolean;
}

export function mainName(prefix: string): string {
  return `${prefix}main`;
}

/** Under these names, generated exports cannot clash with the user's. link.ts relies on the form being in them. */
export function exportedName(prefix: string, { name, form }: Pick<Name, "name" | "form">): string {
  return `${prefix}${form}_${name}`;
}

/** Some options object to an unused import, or to any import in CommonJS. That must not count against the case. */
function glue(statement: string): string {
  return `// @ts-ignore\n${statement}\n`;
}

/** A statement for each form among the names, such as `import type { … }` and `import { … }`. */
function byForm(
  names: Name[],
  formOf: (name: Name) => string,
  keyword: string,
  item: (name: Name) => string,
  tail: string,
): string {
  let text = "";
  for (const [form, chosen] of names.length === 0 ? [] : groupBy(names, formOf)) {
    text += glue(`${keyword} ${form === "type" ? "type " : ""}{ ${chosen.map(item).join(", ")} }${tail};`);
  }
  return text;
}

function importGlue(prefix: string, { fileName, names, isEvaluated }: Import): string {
  const from = `"./${fileName}.js"`;
  // The module is evaluated whether or not a name of it is used.
  let text = isEvaluated ? "" : glue(`import ${from};`);
  // GLOBAL's own imports are repeated, so that the compiler and transformers treat them as they would in the case.
  for (const { importedBy } of names) if (importedBy) text += glue(importedBy);
  const own = names.filter(({ importedBy }) => !importedBy);
  return (
    text +
    byForm(
      own,
      ({ form }) => form,
      "import",
      (name) => (name.isExported ? name.name : `${exportedName(prefix, name)} as ${name.name}`),
      ` from ${from}`,
    )
  );
}

function exportGlue(prefix: string, names: Name[]): string {
  // An import is exported as a type only so that it counts as used.
  const formOf = ({ importedBy, form }: Name): string => (importedBy ? "type" : form);
  const generatedOnes = names.filter(({ isExported }) => !isExported);
  return byForm(generatedOnes, formOf, "export", (name) => `${name.name} as ${exportedName(prefix, name)}`, "");
}

function headerComments(section: Section | null): Code {
  if (!section) return [];
  const { references, pragmas } = section.outline.facts;
  return [...references, ...pragmas].flatMap(({ start, end }) => [
    ...section.mapped.slice(start, end),
    generated("\n", section.mapped.locate(end - 1).origin),
  ]);
}

/** The `import a = b.c` of a main that declares `b` itself. They cannot move out of it. */
export function localAliases({ statements }: Outline): Statement[] {
  const local = new Set<string>();
  const aliases = statements.filter(({ kind }) => kind === "alias");
  if (aliases.length === 0) return [];
  for (const { kind, declares } of statements)
    if (kind !== "import" && kind !== "alias") for (const name of declares) local.add(name);
  return aliases.filter(({ root = "", declares }) => local.has(root) && declares.every((name) => local.add(name)));
}

/** Splits main into the statements that move out of it and the rest. */
function splitMain({ mapped, outline }: Section): Record<"import" | "alias" | "body", Code> {
  if (outline.statements.length === 0) return { import: [], alias: [], body: mapped.code };
  const parts: Record<"import" | "alias" | "body", Code[]> = { import: [], alias: [], body: [] };
  let from = 0;
  const staying = localAliases(outline);
  for (const statement of outline.statements) {
    const { kind, start, end } = statement;
    if ((kind !== "import" && kind !== "alias") || staying.includes(statement)) continue;
    const gap = generated("\n;", mapped.locate(end - 1).origin + 1);
    parts.body.push(mapped.slice(from, start), [gap]);
    parts[kind].push(mapped.slice(start, end), [generated("\n", gap.origin)]);
    from = end;
  }
  parts.body.push(mapped.slice(from));
  return { import: parts.import.flat(), alias: parts.alias.flat(), body: parts.body.flat() };
}

export function layOutModule({
  at,
  prefix,
  imports,
  exports,
  usesAssert,
  main,
  topLevel,
  assignsExports,
}: ModuleParts): MappedText {
  const name = mainName(prefix);
  let head = "";
  for (const entry of imports) head += importGlue(prefix, entry);
  if (usesAssert) head += glue("declare function assert(condition: unknown, message?: string): asserts condition;");
  const isOrdinary = topLevel.outline.mentions !== undefined && !assignsExports;
  head += exportGlue(prefix, exports);
  if (!main) head += glue("export {};");
  else if (!isOrdinary) head += glue(assignsExports ? `void ${name};` : `export { ${name} };`);
  const declarations = withExportKeywords(topLevel, exports);
  const top = headerComments(main).concat(headerComments(topLevel), generated(head, at));
  if (!main) return new MappedText(top.concat(declarations));

  const parts = splitMain(main);
  // Without `await` nobody can tell whether main is async, and a plain function needs no Promise and no helpers.
  const signature = main.outline.facts.awaits
    ? `async function ${name}(this: undefined): globalThis.Promise<any>`
    : `function ${name}(this: undefined): any`;
  const close = generated("}\n", main.mapped.endOrigin(at));
  if (isOrdinary) {
    const opening = generated(`\n${glue(`export ${signature} {`)}`, at);
    return new MappedText(
      top.concat(parts.import, declarations, generated("\n", at), parts.alias, opening, parts.body, close),
    );
  }
  // Aliases come last because `import a = b.c` reads `b` when it is evaluated.
  return new MappedText(
    top.concat(parts.import, generated(`${signature} {\n`, at), parts.body, close, declarations, parts.alias),
  );
}

/** Where in the suite the statements of the given kinds stand. */
export function statementRanges({ mapped, outline }: Section, kinds: string[]): Range[] {
  return outline.statements
    .filter(({ kind }) => kinds.includes(kind))
    .map(({ start, end }) => {
      const origins = mapped
        .slice(start, end)
        .flatMap(({ kind, origin, text }) => [origin, origin + (kind === "written" ? text.length : 1)]);
      return { start: origins.reduce((a, b) => Math.min(a, b)), end: origins.reduce((a, b) => Math.max(a, b)) };
    });
}
