// What a case imports, read before any compiler has seen it.
import path from "node:path";
import { type ParserPlugin, parse } from "@babel/parser";
import { allPieces, type Code, textOf } from "../../suite/code.js";
import type { Case } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { isRelative } from "../../support/packages.js";
import { isScriptFile } from "../../support/paths.js";
import { referencedPaths, specifierCandidates } from "../../toolchains/typescript/syntax/specifier-candidates.js";

export interface CaseImports {
  /** A relative one is as from the suite's folder. */
  specifiers: string[];
  /** Those that are imported for more than their effect. */
  withNames: string[];
  /** What it has that CommonJS cannot have. */
  moduleSyntax: string | undefined;
}

interface Token {
  type: string | { label: string };
  start: number;
  end: number;
  value?: string;
}

function parsed(text: string): { tokens: Token[]; awaits: boolean } | undefined {
  for (const more of [[], ["jsx"]] satisfies ParserPlugin[][]) {
    try {
      const plugins: ParserPlugin[] = ["typescript", "decorators", "decoratorAutoAccessors", ...more];
      const { tokens, program } = parse(text, { sourceType: "module", errorRecovery: true, tokens: true, plugins });
      return { tokens: tokens ?? [], awaits: program.extra?.topLevelAwait === true };
    } catch {
      // It may be JSX, or a case about a syntax error.
    }
  }
  return undefined;
}

function readText(text: string, isBody: boolean): CaseImports {
  const found = /import|require|from|await/.test(text) ? parsed(text) : undefined;
  const references = referencedPaths(text).map(({ text: name }) => (path.isAbsolute(name) ? name : `./${name}`));
  if (!found) {
    const specifiers = specifierCandidates(text);
    return { specifiers: [...specifiers, ...references], withNames: specifiers, moduleSyntax: undefined };
  }
  const tokens = found.tokens.filter(({ type }) => typeof type !== "string");
  const words = tokens.map(({ start, end }) => text.slice(start, end));
  const imports: CaseImports = { specifiers: references, withNames: [], moduleSyntax: undefined };
  if (found.awaits && !isBody) imports.moduleSyntax = "top-level await";
  for (const [index, word] of words.entries()) {
    const before = words.slice(Math.max(0, index - 2), index).join(" ");
    if (word === "meta" && before === "import .") imports.moduleSyntax = "import.meta";
    if (!/^["'`]/.test(word) || !/(^| )(from|import)$|^(import|require) \($/.test(before)) continue;
    const specifier = tokens[word === "`" ? index + 1 : index]?.value ?? "";
    imports.specifiers.push(specifier);
    if (!before.endsWith("import")) imports.withNames.push(specifier);
  }
  return imports;
}

/** A type assertion's operands are no part of the code's text. */
function readCode(code: Code, isBody = false): CaseImports[] {
  const operands = allPieces(code).filter((piece) => !code.includes(piece));
  const specifiers = specifierCandidates(textOf(operands));
  return [readText(textOf(code), isBody), { specifiers, withNames: specifiers, moduleSyntax: undefined }];
}

const stemOf = (file: string): string => path.posix.normalize(file).replace(/(\.d)?\.[cm]?[jt]sx?$|\/$/, "");

const ofGlobals = new WeakMap<object, CaseImports[]>();

/** Without the imports of its own FILEs. */
export function importsOf({ global, packages, header, files }: Case): CaseImports {
  const inFiles = files
    .filter(({ name }) => isScriptFile(name))
    .flatMap(({ name, code }) =>
      readCode(code).map((found) => ({
        ...found,
        specifiers: found.specifiers.map((specifier) =>
          isRelative(specifier) ? `./${path.posix.join(path.posix.dirname(name), specifier)}` : specifier,
        ),
        moduleSyntax: /\.m[jt]s$/.test(name) ? undefined : found.moduleSyntax,
      })),
    );
  const all = [
    ...(global ? remember(ofGlobals, global, () => readCode(global.blocks().flat())) : []),
    ...packages.flatMap(({ main, topLevel }) => [...readCode(main, true), ...readCode(topLevel)]),
    ...readCode(header),
    ...inFiles,
  ];
  const own = new Set(files.map(({ name }) => stemOf(name)));
  const isOwn = (specifier: string): boolean =>
    isRelative(specifier) && (own.has(stemOf(specifier)) || own.has(stemOf(`${specifier}/index`)));
  return {
    specifiers: all.flatMap(({ specifiers }) => specifiers).filter((specifier) => !isOwn(specifier)),
    withNames: all.flatMap(({ withNames }) => withNames),
    moduleSyntax: all.find(({ moduleSyntax }) => moduleSyntax)?.moduleSyntax,
  };
}
