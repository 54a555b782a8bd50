// One file of an example, and what its syntax tells.
import { type Code, MappedText, textOf } from "../../../suite/code.js";
import type { Range } from "../../../suite/model.js";
import { isScriptFile } from "../../../support/paths.js";
import { type Claims, claimsIn, countClaims } from "./claims.js";
import { guessedNames, type Names, namesIn, type Use } from "./names.js";
import {
  closest,
  endOf,
  isJavaScript,
  type Node,
  type Place,
  parseCode,
  placesIn,
  rangeOf,
  startOf,
} from "./syntax.js";

export interface Part extends Names {
  name: string;
  mapped: MappedText;
  isParsed: boolean;
  claims: Claims;
  /** The strings that name modules. */
  specifiers: Extract<Node, { type: "StringLiteral" }>[];
  /** The `import` declarations, each with the names that it binds. */
  imports: (Range & { specifier: string; names: string[] })[];
  /** The parameters of the functions that are handed to a call or to an element of JSX. */
  callbackParameters: Range[];
  /** Where imports can be added: below the comments that count only at the top. */
  headEnd: number;
  /** Variables such as `let a;`, whose type grows with what is assigned, and so cannot be exported. */
  evolving: { id: Node; type: string }[];
  isCommonJs: boolean;
  hasJsx: boolean;
  /** Whether the part awaits at its top level. */
  awaits: boolean;
}

export function namesModule({ key, parent }: Place): boolean {
  const owner = parent?.node;
  if (owner?.type !== "CallExpression")
    return key === "source" || /^TS(ModuleDeclaration|ImportType|ExternalModuleReference)$/.test(owner?.type ?? "");
  return owner.callee.type === "Import" || (owner.callee.type === "Identifier" && owner.callee.name === "require");
}

function isCallbackParameter({ key, parent }: Place): boolean {
  const holder =
    key === "params" ? closest(parent?.parent, (outer) => !/^(Object|Array)/.test(outer.node.type)) : undefined;
  return /^(Optional)?(Call|New)Expression$|^JSXExpressionContainer$/.test(holder?.node.type ?? "");
}

function awaitsAtTop(place: Place): boolean {
  const { node } = place;
  const awaits = node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await);
  return awaits && !closest(place, (outer) => /Function|Method/.test(outer.node.type));
}

function evolvingIn(statement: Node): Part["evolving"] {
  if (statement.type !== "VariableDeclaration") return [];
  return statement.declarations.flatMap(({ id, init }) => {
    if (id.type !== "Identifier" || id.typeAnnotation) return [];
    if (init?.type === "ArrayExpression" && init.elements.length === 0) return { id, type: "any[]" };
    const isEmpty = !init || init.type === "NullLiteral" || (init.type === "Identifier" && init.name === "undefined");
    return isEmpty && statement.kind !== "const" ? { id, type: "any" } : [];
  });
}

/** The names in the types of claims and of TYPE lines, which are no part of the code. */
function usesInTypes(code: Code, { types }: Claims): Use[] {
  const operands = code.flatMap(({ assertion }) =>
    assertion ? [assertion.expected, ...(assertion.kind === "line" ? [assertion.actual] : [])].map(textOf) : [],
  );
  return [...operands, ...types.map(({ text }) => text)].flatMap((type) => {
    const program = parseCode(`type $ = ${type}`, "a.ts")?.program;
    return program ? namesIn(placesIn(program)).free.map((use) => ({ ...use, start: -1, end: -1 })) : [];
  });
}

export function readPart(name: string, code: Code): Part {
  const mapped = new MappedText(code);
  const { text } = mapped;
  const file = isScriptFile(name) ? parseCode(text, name) : undefined;
  const places = file ? placesIn(file.program) : [];
  const comments = file?.comments ?? [];
  const claims = file ? claimsIn(text, places, comments) : { values: [], types: [], unchecked: countClaims(text) };
  const { declared, free } = file ? namesIn(places) : guessedNames(text);
  const hasJsx = places.some(({ node }) => node.type === "JSXElement" || node.type === "JSXFragment");
  const factory = hasJsx
    ? [{ name: "React", start: -1, end: -1, isType: false, isAssigned: false, isShorthand: false }]
    : [];
  const unseen = [...usesInTypes(code, claims), ...factory].filter((use) => !declared.has(use.name));
  const first = file?.program.body[0];
  const pragma = comments.findLast(
    (comment) => (!first || endOf(comment) <= startOf(first)) && /^\/\s*<|@ts-nocheck|@jsx/.test(comment.value),
  );
  const awaits = places.some(awaitsAtTop);
  const isModule = awaits || file?.program.body.some(({ type }) => /^(Import|Export)/.test(type));
  const usesCommonJs = free.some((use) => ["require", "module", "exports"].includes(use.name));
  return {
    name,
    mapped,
    isParsed: file !== undefined,
    declared,
    free: [...free, ...unseen],
    claims,
    specifiers: places.flatMap((place) =>
      place.node.type === "StringLiteral" && namesModule(place) ? place.node : [],
    ),
    imports: (file?.program.body ?? []).flatMap((node) =>
      node.type === "ImportDeclaration"
        ? { ...rangeOf(node), specifier: node.source.value, names: node.specifiers.map(({ local }) => local.name) }
        : [],
    ),
    callbackParameters: places.filter(isCallbackParameter).map(({ node }) => rangeOf(node)),
    evolving: file?.program.body.flatMap(evolvingIn) ?? [],
    headEnd: pragma ? endOf(pragma) : 0,
    isCommonJs: name.endsWith(".cjs") || (isJavaScript(name) && name.endsWith(".js") && !isModule && usesCommonJs),
    hasJsx,
    awaits,
  };
}
