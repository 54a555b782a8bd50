// Which parts of a test file become GLOBAL, and which become cases.
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { ancestorsOf, childrenOf, isFunction, namesIn, type Original } from "./original.js";
import type { Refusal } from "./site.js";

/** Whole lines of the original, or a line that is put together from added text and pieces of the original. */
export type Part = Range | (string | Range)[];

export interface CaseLayout {
  title: string | null;
  parts: Part[];
  runs: boolean;
  isTopLevel?: boolean;
  skip?: boolean;
  /** Whether the test never ran, so that what needs its runner is no loss. */
  excusesRefusals?: boolean;
  /** Why the test cannot be a case. */
  refusal?: Refusal;
  /** What the case stands for without copying it. */
  replaces?: Range;
}

export interface Layout {
  shared: Range[];
  cases: CaseLayout[];
  hasTests: boolean;
}

export function declaredBy(statements: readonly ts.Node[]): string[] {
  return statements.flatMap((node) => {
    if (ts.isVariableStatement(node))
      return node.declarationList.declarations.flatMap(({ name }) => namesIn(name).map(({ text }) => text));
    return "name" in node && node.name ? (node.name as ts.Node).getText() : [];
  });
}

export function isConstant(node: ts.VariableStatement): boolean {
  return node.declarationList.getText().startsWith("const");
}

/** What an assignment, `++` or `delete` changes. */
export function targetOf(node: ts.Node): ts.Node | undefined {
  if (ts.isDeleteExpression(node)) return node.expression;
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return [ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken].includes(node.operator)
      ? node.operand
      : undefined;
  if (!ts.isBinaryExpression(node)) return undefined;
  const { kind } = node.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment ? node.left : undefined;
}

/** The nodes that are evaluated with a statement, and so not those in its functions. */
export function evaluatedIn(node: ts.Node): ts.Node[] {
  return isFunction(node) ? [] : [node, ...childrenOf(node).flatMap(evaluatedIn)];
}

/** Which of a file's top-level statements need which. */
export class Needs {
  readonly #needs = new Map<ts.Node, Set<ts.Node>>();

  constructor(private readonly original: Original) {}

  /** The top-level statements that declare a name. */
  declaring(name: ts.Identifier): ts.Node[] {
    const { original } = this;
    return original
      .declarationsOf(name, ts.isExportSpecifier(name.parent))
      .filter((node) => node.getSourceFile() === original.file)
      .map((node) => ancestorsOf(node).at(-2) ?? node);
  }

  of(statement: ts.Node): Set<ts.Node> {
    return remember(
      this.#needs,
      statement,
      () => new Set(namesIn(statement).flatMap((name) => this.declaring(name).filter((other) => other !== statement))),
    );
  }

  /** Whether its initializer narrows a variable, which a case that imports it from GLOBAL would not see. */
  narrows(statement: ts.Node): boolean {
    return (
      ts.isVariableStatement(statement) &&
      statement.declarationList.declarations.some(
        ({ name, type, initializer }) =>
          initializer && (type || !isConstant(statement)) && this.original.typeOf(name)?.isUnionType(),
      )
    );
  }
}
