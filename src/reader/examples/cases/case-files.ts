// A block and those that it takes names from, as the files of one case. Generated code joins them.
import path from "node:path";
import { type Code, expanded, generated, type Piece, type TypeMarker } from "../../../suite/code.js";
import type { CaseFile, Range } from "../../../suite/model.js";
import { groupBy } from "../../../support/collections.js";
import { isRelative } from "../../../support/packages.js";
import { isDeclarationFile, isScriptFile, javaScriptName, relativePath } from "../../../support/paths.js";
import type { TypeClaim, ValueClaim } from "../reading/claims.js";
import type { Use } from "../reading/names.js";
import type { OwnPackage } from "../reading/own-package.js";
import type { Part } from "../reading/part.js";
import { closest, endOf, isJavaScript, startOf } from "../reading/syntax.js";
import { claimModule } from "./claim-module.js";
import { declarationOf } from "./placeholders.js";
import { type Block, mainPart, type Origin } from "./scope.js";

const CLAIM = "__example_claim";
/** Holds a getter and a setter for each variable, since an import cannot be assigned to. */
const VARIABLES = "__example_variables";

type Splice = Range & { code: Code };

export interface Surroundings {
  folder: string;
  ownPackage: OwnPackage;
}

function spliced({ mapped }: Part, splices: Splice[]): Code {
  const sorted = splices.sort((a, b) => a.start - b.start || a.end - b.end);
  const parts = sorted.flatMap(({ start, code }, index) => [
    ...mapped.slice(sorted[index - 1]?.end ?? 0, start),
    ...code,
  ]);
  return [...parts, ...mapped.slice(sorted.at(-1)?.end ?? 0)];
}

/** It counts as the user's code, so that an error at it is reported where it stands. */
function insertion({ mapped }: Part, offset: number, text: string): Splice {
  return { start: offset, end: offset, code: [expanded(text, mapped.locate(offset).origin)] };
}

/** Where the text of a claim stands in the page. */
export function placeOf({ mapped }: Part, { start, end }: Range): Range {
  return { start: mapped.locate(start).origin, end: mapped.locate(end - 1).origin + 1 };
}

function typeSplices(part: Part, claim: TypeClaim): Splice[] {
  const { subject, text, isName } = claim;
  const [start, place] = [startOf(subject.node), placeOf(part, claim)];
  // A signature is no type as it is written, so nothing can take its place.
  const slot = text.length === claim.end - claim.start ? place : null;
  const assertion: TypeMarker = { kind: "marker", relation: "equals", expected: [expanded(text, place.start)], slot };
  const marker: Piece = { ...expanded(" ", place.start), assertion };
  const outer = subject.parent?.node;
  const startsMore = isName && outer && startOf(outer) === start && outer.type.endsWith("Expression");
  if (!startsMore) return [{ start, end: start, code: [marker] }];
  const statement = closest(subject, ({ node }) => node.type.endsWith("Statement"));
  const isFirst =
    statement &&
    startOf(statement.node) === start &&
    /^(Program|BlockStatement)$/.test(statement.parent?.node.type ?? "");
  const opening = insertion(part, start, isFirst ? ";(" : "(");
  return [{ ...opening, code: [...opening.code, marker] }, insertion(part, endOf(subject.node), ")")];
}

function valueSplices(part: Part, { subject, statement }: ValueClaim, number: number): Splice[] {
  const [start, end] = [startOf(subject), endOf(subject)];
  if (statement && subject.type === "Identifier")
    return [insertion(part, endOf(statement), `;${CLAIM}(${number}, ${subject.name});`)];
  return [insertion(part, start, ` ${CLAIM}(${number}, (`), insertion(part, end, "))")];
}

/** What an earlier block needs so that it can export its names. Its own `module.exports` would replace them. */
function exportSplices(part: Part, name: string): Splice[] {
  const typed = part.evolving.map(({ id, type }) =>
    isJavaScript(name)
      ? insertion(part, startOf(id), `/** @type {${type}} */ `)
      : insertion(part, endOf(id), `: ${type}`),
  );
  const modules = part.isCommonJs ? part.free.filter((use) => use.name === "module" && !use.isShorthand) : [];
  if (modules.length === 0) return typed;
  const standIn = insertion(part, part.headEnd, "\nconst __example_module = { exports: {} };\n");
  return [standIn, ...typed, ...modules.map(({ start }) => insertion(part, start, "__example_"))];
}

/** Declarations stand for the names that are placeholders, and for the imports from packages that are. */
function placeholderSplices({ placeholders, at }: Block, part: Part, file: string): Splice[] {
  if (!placeholders) return [];
  const declaring = (names: string[]): Code => [
    generated(`\n${names.map((name) => declarationOf(name, isJavaScript(file))).join("")}\n`, at),
  ];
  const names = [...placeholders.names].filter((name) => part.free.some((use) => use.name === name));
  const imports = part.imports.filter(({ specifier }) => placeholders.specifiers.has(specifier));
  return [
    { start: part.headEnd, end: part.headEnd, code: declaring([...names, ...imports.flatMap((each) => each.names)]) },
    ...imports.map(({ start, end }) => ({ start, end, code: [] })),
  ];
}

export class CaseFiles {
  /** The claims that are compared when the block runs, by their index. */
  readonly claims: (Range & { text: string })[] = [];
  readonly #subjects: [number, string][][] = [];
  readonly #names = new Map<Part, string>();
  /** What other blocks take from each, and whether as a type alone. */
  readonly #wanted = new Map<Block, Map<string, boolean>>();
  readonly #claimModules = new Set<string>();
  readonly #files = new Map<string, CaseFile>();

  constructor(
    private readonly block: Block,
    behind: Block[],
    private readonly runs: boolean,
    private readonly surroundings: Surroundings,
  ) {
    const all = [...behind, block];
    const awaits = all.some((each) => mainPart(each).awaits);
    for (const each of all) for (const part of each.parts) this.#names.set(part, this.#nameOf(each, part, awaits));
    // Backwards, since a block exports what later ones take. Each imports the one before it, so that they run in turn.
    for (const [index, each] of [...all.entries()].reverse()) {
      const previous = all.slice(0, index).findLast((other) => !isDeclarationFile(mainPart(other).name));
      for (const part of [...each.parts].reverse())
        this.#add(each, part, part === mainPart(each) ? previous : undefined);
    }
  }

  /** The block's own last file comes last, and is the one that runs. */
  files(isSaved = false): CaseFile[] {
    const { at } = this.block;
    const modules = [...this.#claimModules].map((name) => {
      const text = claimModule(this.#subjects, name.endsWith(".cjs"), isSaved);
      return { name, at, code: [generated(text, at)] };
    });
    return [...modules, ...[...this.#files.values()].reverse()];
  }

  /** The extension follows from what the code needs. */
  #nameOf(block: Block, part: Part, awaits: boolean): string {
    const isOwn = block === this.block;
    if (
      part !== mainPart(block) ||
      (isOwn && block.parts.length > 1) ||
      isDeclarationFile(part.name) ||
      !isScriptFile(part.name)
    )
      return part.name;
    const hasTypes = isOwn && !part.isCommonJs && (part.claims.types.length > 0 || part.mapped.assertions().length > 0);
    const language = isJavaScript(part.name) && !hasTypes && (part.isParsed || isOwn) ? "js" : "ts";
    const format = part.isCommonJs ? "c" : (/\.([cm])[jt]s$/.exec(part.name)?.[1] ?? (awaits ? "m" : ""));
    const isJsx = part.name.endsWith("x") || (part.hasJsx && isJavaScript(part.name));
    return path.posix.join(part.name, "..", `example-${block.at}.${isJsx ? `${language}x` : format + language}`);
  }

  #pathFrom(part: Part, file: string): string {
    const { folder } = this.surroundings;
    const target = javaScriptName(path.resolve(folder, file).replace(/\.d(\.[cm]?ts)$/, "$1"));
    const relative = relativePath(path.resolve(folder, part.name, ".."), target);
    return isRelative(relative) ? relative : `./${relative}`;
  }

  #specifierOf(part: Part, origin: Origin): string {
    if ("file" in origin) return origin.specifier ?? this.#pathFrom(part, origin.file);
    return this.#pathFrom(part, this.#names.get(mainPart(origin.block)) ?? "");
  }

  #import(part: Part, specifier: string, exported: string, name: string, isType = false): string {
    const from = JSON.stringify(specifier);
    if (!part.isCommonJs)
      return `import ${isType && !isJavaScript(this.#names.get(part) ?? "") ? "type " : ""}{ ${exported} as ${name} } from ${from};`;
    return `const ${exported === "default" ? name : `{ ${exported}: ${name} }`} = require(${from});`;
  }

  #take(part: Part, name: string, uses: Use[], origin: Origin): Splice[] {
    const specifier = this.#specifierOf(part, origin);
    const isType = uses.every((use) => use.isType);
    const importing = (exported: string, local: string): Splice => {
      const text = `\n${this.#import(part, specifier, exported, local, isType)}\n`;
      const at = part.mapped.locate(Math.max(0, uses[0]?.start ?? 0)).origin;
      return { start: part.headEnd, end: part.headEnd, code: [generated(text, at)] };
    };
    if ("file" in origin) return [importing(origin.exported, name)];
    const wanted = this.#wanted.get(origin.block) ?? new Map<string, boolean>();
    this.#wanted.set(origin.block, wanted.set(name, isType && wanted.get(name) !== false));
    const plain = importing(`__example_${name}`, name);
    if (mainPart(origin.block).declared.get(name) !== "variable" || !uses.some((use) => use.isAssigned)) return [plain];
    const holder = `${VARIABLES}_${name}`;
    const values = uses.filter((use) => !use.isType);
    return [
      plain,
      importing(VARIABLES, holder),
      ...values.map((use) => insertion(part, use.start, `${use.isShorthand ? `${name}: ` : ""}${holder}.`)),
    ];
  }

  #exports(block: Block, part: Part): string {
    const wanted = [...((part === mainPart(block) && this.#wanted.get(block)) || [])];
    const isTyped = !isJavaScript(this.#names.get(part) ?? "");
    const lines = wanted.map(([name, isType]) => {
      const isOnlyType = isTyped && (isType || part.declared.get(name) === "type") && part.isParsed;
      const stub = part.isParsed ? "" : `declare const ${name}: any; type ${name} = any; `;
      if (part.isCommonJs) return `module.exports.__example_${name} = ${name};`;
      return `${stub}export ${isOnlyType ? "type " : ""}{ ${name} as __example_${name} };`;
    });
    const variables = isDeclarationFile(part.name)
      ? []
      : wanted.filter(([name]) => part.declared.get(name) === "variable");
    const accessors = variables.map(([name]) => `get ${name}() { return ${name}; }, set ${name}($$) { ${name} = $$; }`);
    if (accessors.length > 0)
      lines.push(`${part.isCommonJs ? "module.exports." : "export const "}${VARIABLES} = { ${accessors.join(", ")} };`);
    return lines.join("\n");
  }

  #claimSplices(part: Part): Splice[] {
    const types = part.claims.types.flatMap((claim) => typeSplices(part, claim));
    if (!this.runs || part.claims.values.length === 0) return types;
    const module = part.isCommonJs ? "example-claims.cjs" : "example-claims.ts";
    this.#claimModules.add(module);
    const head = generated(`\n${this.#import(part, this.#pathFrom(part, module), "claim", CLAIM)}\n`, this.block.at);
    const values = [...groupBy(part.claims.values, ({ subject }) => subject).values()].flatMap((claims) => {
      const numbered = claims.map((claim): [number, string] => [
        this.claims.push({ ...placeOf(part, claim), text: claim.text }) - 1,
        claim.text,
      ]);
      return valueSplices(part, claims[0] as ValueClaim, this.#subjects.push(numbered) - 1);
    });
    return [{ start: part.headEnd, end: part.headEnd, code: [head] }, ...values, ...types];
  }

  /** Before the package is built, its name would lead nowhere, or to a published copy. */
  #redirects(part: Part): Splice[] {
    return part.specifiers.flatMap((literal) => {
      const target = this.surroundings.ownPackage.redirect(literal.value);
      const text = target && JSON.stringify("file" in target ? this.#pathFrom(part, target.file) : target.missing);
      return text ? { ...insertion(part, startOf(literal), text), end: endOf(literal) } : [];
    });
  }

  #add(block: Block, part: Part, previous: Block | undefined): void {
    const name = this.#names.get(part) ?? "";
    if (this.#files.has(name)) return;
    const { at } = block;
    const isOwn = block === this.block;
    if (!isScriptFile(name)) {
      const comment = /^\s*\/\/ ?@filename.*/.exec(part.mapped.text)?.[0].length;
      this.#files.set(name, { name, at, code: part.mapped.slice(comment ?? 0) });
      return;
    }
    const before = previous && JSON.stringify(this.#specifierOf(part, { block: previous }));
    const first = before && generated(part.isCommonJs ? `\nrequire(${before});\n` : `\nimport ${before};\n`, at);
    const taken = [...groupBy(part.free, (use) => use.name)].flatMap(([used, uses]) => {
      const origin = block.origins.get(used);
      return origin ? this.#take(part, used, uses, origin) : [];
    });
    const [imports, prefixes] = [true, false].map((isImport) =>
      taken.filter(({ code }) => (code[0]?.kind === "generated") === isImport),
    );
    const code = spliced(part, [
      ...(first ? [{ start: part.headEnd, end: part.headEnd, code: [first] }] : []),
      ...(imports ?? []),
      ...(isOwn ? this.#claimSplices(part) : part === mainPart(block) ? exportSplices(part, name) : []),
      ...(prefixes ?? []),
      ...this.#redirects(part),
      ...placeholderSplices(block, part, name),
    ]);
    const pragma = isOwn || block.isChecked ? (isJavaScript(name) ? "// @ts-check\n" : "") : "// @ts-nocheck\n";
    const makesModule =
      part.isCommonJs || isDeclarationFile(name) || /\bexport\s*=/.test(part.mapped.text) ? "" : "\nexport {};\n";
    // In the block's own file nothing may follow code that breaks off.
    const pieces = isOwn
      ? part.isParsed
        ? [generated(pragma, at), ...code, generated(makesModule, at)]
        : [generated(pragma + makesModule, at), ...code]
      : [
          generated(pragma, at),
          ...(part.isParsed ? code.filter(({ assertion }) => !assertion) : []),
          generated(`\n${this.#exports(block, part)}${makesModule}`, at),
        ];
    this.#files.set(name, { name, at, code: pieces.filter(({ text }) => text !== "") });
  }
}
