// Which names a piece of code declares, and which it must get from elsewhere.
import type { Range } from "../../../suite/model.js";
import { groupBy } from "../../../support/collections.js";
import { closest, endOf, type Node, type Place, startOf } from "./syntax.js";

export type NameKind = "type" | "variable" | "import" | "value";

export interface Use extends Range {
  name: string;
  isType: boolean;
  isAssigned: boolean;
  /** Whether the name stands as a shorthand property, as in `{ name }`. */
  isShorthand: boolean;
}

export interface Names {
  /** The names that are declared at the top level. */
  declared: Map<string, NameKind>;
  /** The uses of names that it does not declare. */
  free: Use[];
}

const FUNCTION = /Function(Declaration|Expression)$|Method$|^Program$|^TSModuleBlock$|^StaticBlock$/;
const BLOCK = /^(Program|BlockStatement|TSModuleBlock|StaticBlock|SwitchStatement|For(In|Of)?Statement)$/;
const TYPE = /^TS(TypeReference|TypeQuery|ExpressionWithTypeArguments|TypeAnnotation|\w+(Alias|Interface)Declaration)$/;
const NO_USE = new Set(["label", "imported", "exported", "meta", "qualifier", "parameterName"]);

/** The whole pattern that a name stands in. */
function patternAround(place: Place): Place {
  const { key, parent } = place;
  const isPart =
    parent &&
    ((key === "value" && parent.parent?.node.type === "ObjectPattern") ||
      (key === "left" && parent.node.type === "AssignmentPattern") ||
      (key === "argument" && parent.node.type === "RestElement") ||
      (/^(elements|properties)$/.test(key) && parent.node.type.endsWith("Pattern")) ||
      key === "parameter");
  return isPart ? patternAround(parent) : place;
}

function above(place: Place | undefined, types: RegExp): Node | undefined {
  return closest(place?.parent, ({ node }) => types.test(node.type))?.node;
}

/** Where the name holds, if the identifier declares one. */
function declarationAt(place: Place): { scope: Node | undefined; kind: NameKind } | undefined {
  const { key, parent } = patternAround(place);
  if (!parent) return undefined;
  const { node } = parent;
  if (/^(params?|parameters)$/.test(key)) return { scope: node, kind: "value" };
  if (key === "local" && node.type.startsWith("Import")) return { scope: above(parent, BLOCK), kind: "import" };
  if (key !== "id" || node.type === "PrivateName") return undefined;
  if (node.type === "TSEnumMember") return { scope: parent.parent?.node, kind: "value" };
  if (node.type.endsWith("Expression") || (node.type === "TSModuleDeclaration" && node.kind === "global"))
    return { scope: node, kind: "value" };
  const list = parent.parent?.node;
  if (list?.type === "VariableDeclaration")
    return {
      scope: above(parent, list.kind === "var" ? FUNCTION : BLOCK),
      kind: list.kind === "var" || list.kind === "let" ? "variable" : "value",
    };
  return { scope: above(parent, BLOCK), kind: /TypeAlias|Interface/.test(node.type) ? "type" : "value" };
}

function isUse({ node, key, parent }: Place): boolean {
  const owner = parent?.node;
  if (!owner || NO_USE.has(key) || owner.type === "PrivateName") return false;
  if (node.type === "JSXIdentifier")
    return key === "object" || (owner.type === "JSXOpeningElement" && /^[A-Z]/.test(node.name));
  if (key === "key" || key === "property") return "computed" in owner && owner.computed === true;
  const statement = parent.parent?.node;
  if (key === "local") return statement?.type === "ExportNamedDeclaration" && !statement.source;
  return !(key === "right" && owner.type === "TSQualifiedName");
}

function useAt(place: Place, name: string): Use {
  const { key, parent } = patternAround(place);
  const owner = (place.parent?.node.type === "AssignmentPattern" ? place.parent : place).parent?.node;
  return {
    name,
    start: startOf(place.node),
    end: startOf(place.node) + name.length,
    isType: above(place, TYPE) !== undefined,
    isAssigned:
      parent?.node.type === "UpdateExpression" || (key === "left" && /^(Assignment|For)/.test(parent?.node.type ?? "")),
    isShorthand: owner?.type === "ObjectProperty" && owner.shorthand && startOf(owner) === startOf(place.node),
  };
}

export function namesIn(places: Place[]): Names {
  const declared: Names["declared"] = new Map();
  const scopes: { name: string; scope: Node }[] = [];
  const uses: Use[] = [];
  for (const place of places) {
    const { node, parent } = place;
    if (node.type === "TSTypeParameter") {
      const owner = parent?.node.type === "TSTypeParameterDeclaration" ? parent.parent?.node : undefined;
      const scope =
        owner ?? above(place, parent?.node.type === "TSInferType" ? /^TSConditionalType$/ : /^TSMappedType$/);
      if (scope) scopes.push({ name: node.name, scope });
    }
    if (node.type !== "Identifier" && node.type !== "JSXIdentifier") continue;
    const { scope, kind = "value" } = declarationAt(place) ?? {};
    if (scope) scopes.push({ name: node.name, scope });
    else if (isUse(place)) uses.push(useAt(place, node.name));
    if (scope?.type === "Program" && (kind !== "type" || !declared.has(node.name))) declared.set(node.name, kind);
  }
  const scopesOf = groupBy(scopes, ({ name }) => name);
  const isBound = ({ name, start }: Use): boolean =>
    scopesOf.get(name)?.some(({ scope }) => startOf(scope) <= start && start < endOf(scope)) ?? false;
  return { declared, free: uses.filter((use) => !isBound(use)) };
}

/** For a fragment that cannot be parsed: the names that it seems to declare. */
export function guessedNames(text: string): Names {
  const declaration =
    /^(?:export |default |declare |async )*(const|let|var|function\*?|class|enum|type|interface) +([\p{ID_Continue}$]+)/gmu;
  const found = [...text.replace(/^[ \t]+/gm, "").matchAll(declaration)];
  return { declared: new Map(found.map(([, , name = ""]) => [name, "value"])), free: [] };
}
