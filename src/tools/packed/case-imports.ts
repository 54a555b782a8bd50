// What a case imports, read before any compiler has seen it.
import path from "node:path";
import { namesIn } from "../../reader/examples/reading/names.js";
import { namesModule } from "../../reader/examples/reading/part.js";
import { endOf, type Place, placesIn, startOf } from "../../reader/examples/reading/syntax.js";
import { type Code, MappedText, textOf, writtenAt } from "../../suite/code.js";
import type { Case, Range } from "../../suite/model.js";
import { parseCode } from "../../support/babel.js";
import { groupBy, remember } from "../../support/collections.js";
import { isRelative } from "../../support/packages.js";
import { isScriptFile } from "../../support/paths.js";
import { referencedPaths, specifierCandidates } from "../../toolchains/typescript/syntax/specifier-candidates.js";

export interface Import {
  /** A relative specifier is as from the suite's folder. */
  specifier: string;
  /** Where the suite has the specifier, between its quotes. */
  written?: Range;
  /** Whether the import is for more than its effect. */
  hasNames: boolean;
  /** The exports that the case uses as values. Undefined if the compiler would drop the import. */
  values?: string[];
  /** Whether the case takes the type of an imported value with `typeof`. */
  isQueried?: boolean;
  /** How the module is loaded, where the case's own format does not decide that. */
  how?: "import" | "require";
  /** Whether the specifier leads to one of the case's own FILEs. */
  isOwnFile?: boolean;
}

export interface CaseImports {
  all: Import[];
  /** The specifiers that do not lead to the case's own FILEs. */
  specifiers: string[];
  /** What the case has that CommonJS cannot have. */
  moduleSyntax: string | undefined;
}

/** A piece of a case's code. Its imports bind names that another piece may use. */
interface Piece {
  imports: (Import & { bindings?: { local: string; exported: string | undefined }[] })[];
  /** Each use of a name as a value, with the members that the use needs it to have. */
  usedAsValues: { name: string; members: string[] }[];
  queried: string[];
  moduleSyntax?: string;
}

/** The members that code takes from the module at this place: by a pattern, or as in `all.a()` and `all.a.b`. */
function membersAt({ node, key, parent }: Place, text: string): string[] {
  const owner = parent?.node;
  // A case may use a member in order to show that it is not there.
  if (!owner || /@ts-(expect-error|ignore).*\r?\n.*$/.test(text.slice(0, startOf(node)).slice(-500))) return [];
  if (owner.type === "VariableDeclarator" && owner.id.type === "ObjectPattern")
    return owner.id.properties.flatMap((each) =>
      each.type === "ObjectProperty" && !each.computed && each.key.type === "Identifier" ? each.key.name : [],
    );
  // A member that is only read, or stands before `?.`, may be an optional one.
  const isNeeded =
    /^(callee|object|tag|superClass)$/.test(parent.key) && !parent.parent?.node.type.startsWith("Optional");
  const isMember = owner.type === "MemberExpression" && key === "object" && !owner.computed;
  return isNeeded && isMember && owner.property.type === "Identifier" ? [owner.property.name] : [];
}

function importAt({ node, parent }: Place, mapped: MappedText): Piece["imports"] {
  const owner = parent?.node;
  const specifier =
    node.type === "StringLiteral"
      ? node.value
      : node.type === "TemplateLiteral" && node.expressions.length === 0
        ? node.quasis[0]?.value.cooked
        : undefined;
  if (!specifier || !owner) return [];
  const [piece, more] = mapped.slice(startOf(node) + 1, endOf(node) - 1);
  const start = piece && !more ? writtenAt(piece) : undefined;
  const found = {
    specifier,
    hasNames: true,
    written: start === undefined ? undefined : { start, end: start + (piece?.text.length ?? 0) },
  };
  if (owner.type === "CallExpression") {
    const how = owner.callee.type === "Import" ? "import" : "require";
    const module = how === "require" ? parent : parent.parent?.node.type === "AwaitExpression" && parent.parent;
    return [{ ...found, values: module ? membersAt(module, mapped.text) : [], how }];
  }
  const statement = parent.parent?.node;
  if (statement?.type === "TSImportEqualsDeclaration" && statement.importKind !== "type")
    return [{ ...found, how: "require", bindings: [{ local: statement.id.name, exported: undefined }] }];
  if (owner.type === "TSModuleDeclaration") return [{ ...found, hasNames: false }];
  if ("exportKind" in owner) return [{ ...found, isQueried: owner.exportKind !== "type" }];
  if (owner.type !== "ImportDeclaration" || owner.importKind === "type") return [found];
  if (owner.specifiers.length === 0) return [{ ...found, hasNames: false, values: [] }];
  const bindings = owner.specifiers.flatMap((each) => {
    if (each.type !== "ImportSpecifier")
      return { local: each.local.name, exported: each.type === "ImportDefaultSpecifier" ? "default" : undefined };
    const exported = each.imported.type === "Identifier" ? each.imported.name : each.imported.value;
    return each.importKind === "type" ? [] : { local: each.local.name, exported };
  });
  return [{ ...found, bindings }];
}

function readPiece(code: Code, name = "a.ts", isBody = false): Piece {
  const mapped = new MappedText(code);
  const { text } = mapped;
  const unplaced = (specifier: string): Import => ({ specifier, hasNames: true });
  const references = referencedPaths(text).map(({ text: file }) => ({
    specifier: path.isAbsolute(file) ? file : `./${file}`,
    hasNames: false,
  }));
  const program = parseCode(text, name.replace(/\.[cm]?js$/, ".jsx"))?.program;
  // It may be a case about a syntax error.
  if (!program)
    return { imports: [...references, ...specifierCandidates(text).map(unplaced)], usedAsValues: [], queried: [] };
  const places = placesIn(program);
  const rest = { ...program, body: program.body.filter(({ type }) => !/^(TS)?Import(Equals)?Declaration$/.test(type)) };
  const identifiers = new Map(
    places.flatMap((place) => (place.node.type === "Identifier" ? [[startOf(place.node), place] as const] : [])),
  );
  const hasMeta = places.some(({ node }) => node.type === "MetaProperty" && node.meta.name === "import");
  return {
    imports: [...references, ...places.filter(namesModule).flatMap((place) => importAt(place, mapped))],
    usedAsValues: namesIn(placesIn(rest)).free.flatMap(({ name, isType, start }) => {
      const place = identifiers.get(start);
      return isType ? [] : { name, members: place ? membersAt(place, text) : [] };
    }),
    queried: places.flatMap(
      ({ node }) => (node.type === "TSTypeQuery" && /^[\w$]+/.exec(text.slice(startOf(node.exprName)))) || [],
    ),
    moduleSyntax: hasMeta ? "import.meta" : program.extra?.topLevelAwait && !isBody ? "top-level await" : undefined,
  };
}

/** A type assertion's operands are no part of the code's text. */
function readCode(code: Code, name?: string, isBody = false): Piece[] {
  const operands = code.flatMap(({ assertion }) =>
    assertion ? [assertion.expected, ...(assertion.kind === "line" ? [assertion.actual] : [])] : [],
  );
  const types = operands
    .filter((operand) => /import|typeof/.test(textOf(operand)))
    .map((operand) => readPiece([{ kind: "generated", text: "type $ = ", origin: 0 }, ...operand]));
  return code.length === 0 ? [] : [readPiece(code, name, isBody), ...types];
}

/** The imports of pieces that see each other's names. */
function importsIn(pieces: Piece[]): Import[] {
  const [values, queried] = [
    groupBy(
      pieces.flatMap((each) => each.usedAsValues),
      ({ name }) => name,
    ),
    new Set(pieces.flatMap((each) => each.queried)),
  ];
  return pieces.flatMap(({ imports }) =>
    imports.map(({ bindings, ...found }) => {
      const used = bindings?.filter(({ local }) => values.has(local)) ?? [];
      const needed = used.flatMap(
        ({ local, exported }) => exported ?? values.get(local)?.flatMap(({ members }) => members) ?? [],
      );
      if (used.length > 0) return { ...found, values: needed };
      return bindings?.some(({ local }) => queried.has(local)) ? { ...found, isQueried: true } : found;
    }),
  );
}

const stemOf = (file: string): string => path.posix.normalize(file).replace(/(\.d)?\.[cm]?[jt]sx?$|\/$/, "");

const ofGlobals = new WeakMap<object, Piece[]>();

export function importsOf({ global, packages, header, files }: Case): CaseImports {
  const inCase = [
    ...(global ? remember(ofGlobals, global, () => readCode(global.blocks().flat())) : []),
    ...packages.flatMap(({ main, topLevel }) => [...readCode(main, undefined, true), ...readCode(topLevel)]),
    ...readCode(header),
  ];
  const inFiles = files
    .filter(({ name }) => isScriptFile(name))
    .map(({ name, code }) => ({ name, pieces: readCode(code, name) }));
  const fromFiles = inFiles.flatMap(({ name, pieces }) =>
    importsIn(pieces).map((found): Import => {
      const specifier = isRelative(found.specifier)
        ? `./${path.posix.join(path.posix.dirname(name), found.specifier)}`
        : found.specifier;
      const how = found.how ?? (/\.c[jt]s$/.test(name) ? "require" : /\.m[jt]s$/.test(name) ? "import" : undefined);
      return { ...found, specifier, how };
    }),
  );
  const own = new Set(files.map(({ name }) => stemOf(name)));
  const isOwnFile = (specifier: string): boolean =>
    isRelative(specifier) && (own.has(stemOf(specifier)) || own.has(stemOf(`${specifier}/index`)));
  const all = [...importsIn(inCase), ...fromFiles].map((found) => ({
    ...found,
    isOwnFile: isOwnFile(found.specifier),
  }));
  const inModules = inFiles.flatMap(({ name, pieces }) => (/\.m[jt]s$/.test(name) ? [] : pieces));
  return {
    all,
    specifiers: all.flatMap(({ specifier, isOwnFile }) => (isOwnFile ? [] : specifier)),
    moduleSyntax: [...inCase, ...inModules].find(({ moduleSyntax }) => moduleSyntax)?.moduleSyntax,
  };
}
