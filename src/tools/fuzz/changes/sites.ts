// The places of a syntax tree at which code can be changed, with a guess at each value's type.
import type { Tree } from "../../../toolchains/seam/syntax-tree.js";

/** Enough of a type to make most changes compile. */
export type Sort = "number" | "string" | "boolean" | "array" | "unknown";

export interface Value {
  node: Tree;
  sort: Sort;
}

export interface Statement {
  node: Tree;
  /** The statements of the same block, with this one among them. */
  siblings: Tree[];
  isInLoop: boolean;
  /** The variables that are declared above it, in its block or around it. */
  variables: string[];
}

export interface Sites {
  all: Tree[];
  values: Value[];
  statements: Statement[];
  sortOfName: Map<string, Sort>;
}

const VALUE = /(Expression|Literal)$|^(Identifier|ArrowFunction|(True|False|Null)Keyword)$/;
const BLOCK = /^(SourceFile|Block|CaseClause|DefaultClause)$/;
const LOOP = /^(For|ForOf|ForIn|While|Do)Statement$/;
const FUNCTION = /^(Function|Arrow|Method|Constructor|[GS]etAccessor|ClassStaticBlock)/;
const LEFT_ALONE = /^(Import|Export(Declaration|Assignment)|Decorator|HeritageClause)/;
const ALL_ARE_VALUES =
  /^(ExpressionStatement|ReturnStatement|IfStatement|WhileStatement|DoStatement|SwitchStatement|ThrowStatement|ParenthesizedExpression|ArrayLiteralExpression|ConditionalExpression|TemplateSpan|SpreadElement|AwaitExpression|AsExpression)$/;
const HAS_INITIALIZER = /^(VariableDeclaration|PropertyDeclaration|PropertyAssignment|Parameter|ArrowFunction)$/;
const KEYWORD_SORTS: Record<string, Sort> = {
  NumericLiteral: "number",
  NumberKeyword: "number",
  StringLiteral: "string",
  NoSubstitutionTemplateLiteral: "string",
  TemplateExpression: "string",
  StringKeyword: "string",
  TrueKeyword: "boolean",
  FalseKeyword: "boolean",
  BooleanKeyword: "boolean",
  ArrayLiteralExpression: "array",
  ArrayType: "array",
};

export function sitesOf(code: string, root: Tree): Sites {
  const sites: Sites = { all: [], values: [], statements: [], sortOfName: new Map() };
  const textOf = (node: Tree | undefined): string => (node ? code.slice(node.start, node.end) : "");

  const sortOf = (node: Tree | undefined): Sort => {
    const [first, second, third] = node?.children ?? [];
    if (node?.kind === "Identifier") return sites.sortOfName.get(textOf(node)) ?? "unknown";
    if (node?.kind === "ParenthesizedExpression") return sortOf(first);
    if (node?.kind === "PrefixUnaryExpression") return textOf(node).startsWith("!") ? "boolean" : "number";
    if (node?.kind === "PropertyAccessExpression") return textOf(second) === "length" ? "number" : "unknown";
    if (node?.kind !== "BinaryExpression") return KEYWORD_SORTS[node?.kind ?? ""] ?? "unknown";
    const operator = textOf(second);
    if (/^([=!]==?|[<>]=?|in|instanceof)$/.test(operator)) return "boolean";
    if (operator === "+" && sortOf(third) === "string") return "string";
    return /^([-*/%&|^]|\*\*|<<|>>>?)$/.test(operator) ? "number" : sortOf(first);
  };

  /** Whether any expression of the same type could stand in the child's place. */
  const holdsValue = (parent: Tree, index: number): boolean => {
    const { kind, children } = parent;
    if (kind === "BinaryExpression") return index === 2 || !/(?<![=!<>])=$|<<=|>>=/.test(textOf(children[1]));
    if (kind === "PrefixUnaryExpression") return !/^(\+\+|--)/.test(textOf(parent));
    if (/^(Call|New|ElementAccess)Expression$/.test(kind)) return index > 0;
    if (kind === "ForOfStatement") return index === children.length - 2;
    return ALL_ARE_VALUES.test(kind) || (HAS_INITIALIZER.test(kind) && index > 0 && index === children.length - 1);
  };

  const declared = ({ kind, children }: Tree): string[] => {
    if (/^Variable(Statement|DeclarationList)$/.test(kind)) return children.flatMap(declared);
    const isNamed = /^(VariableDeclaration|Parameter)$/.test(kind) && children[0]?.kind === "Identifier";
    return isNamed ? [textOf(children[0])] : [];
  };

  const visit = (node: Tree, wasInLoop: boolean, outer: string[]): void => {
    const { kind, children } = node;
    if (LEFT_ALONE.test(kind) || /^(declare\s|import\(|require\()/.test(code.slice(node.start, node.start + 8))) return;
    sites.all.push(node);
    const isInLoop = LOOP.test(kind) || (wasInLoop && !FUNCTION.test(kind));
    const siblings = BLOCK.test(kind)
      ? children.filter((child) => /(Statement|Declaration)$|^Block$/.test(child.kind))
      : [];
    let variables = outer;
    for (const [index, child] of children.entries()) {
      if (siblings.includes(child) && !LEFT_ALONE.test(child.kind))
        sites.statements.push({ node: child, siblings, isInLoop, variables });
      visit(child, isInLoop, variables);
      if (VALUE.test(child.kind) && holdsValue(node, index)) sites.values.push({ node: child, sort: sortOf(child) });
      variables = variables.concat(declared(child));
    }
    const [name] = /^(VariableDeclaration|Parameter)$/.test(kind) ? declared(node) : [];
    if (name) sites.sortOfName.set(name, sortOf(children[1]));
  };
  visit(root, false, []);
  return sites;
}
