// Finds the declarations that a user of the package can reach, and how a test can name them.
import * as ts from "typescript/ast";
import { type Checker, SignatureKind, SymbolFlags, type Symbol as TsSymbol, type Type } from "typescript/sync";
import { groupBy, remember } from "../../../support/collections.js";
import {
  childrenOf,
  type Declared,
  isSignature,
  isValue,
  isVisible,
  membersOf,
  modifierOf,
  surfaceOf,
} from "./surface.js";

/** How to name a symbol from outside: `path` starts with an export of `module`, or else with a global. */
export interface Access {
  /** A file, or the name of an ambient module. */
  module: ts.SourceFile | string | null;
  path: string[];
  /** The name that the first of `path` is declared with, which a default export hides. */
  declaredAs?: string;
}

/** A declaration, or one of its members. Survivors are grouped by it, and one case pins it. */
export interface Member {
  name: string;
  symbol: TsSymbol;
  /** The statement or the variable. */
  owner: Declared;
  /** The owner itself or its member, with the overloads or the other accessor. */
  nodes: Declared[];
  /** Every node that bears on the member's type, without those of an owner's members. */
  surface: ts.Node[];
  /** The declarations that it refers to. */
  uses: Set<TsSymbol>;
}

/** How far an inferred type is searched for the project's declarations. */
const INFERRED_DEPTH = 4;
export const EXPORT_EQUALS = "export=";

function isTopLevel(node: ts.Node): boolean {
  const { parent } = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  return parent !== undefined && (ts.isSourceFile(parent) || ts.isModuleBlock(parent));
}

function memberName(node: Declared): string {
  const name = node.name?.getText();
  if (name !== undefined) return /^[["'\d]/.test(name) ? `[${name.replace(/^\[(.*)\]$/s, "$1")}]` : `.${name}`;
  if (ts.isConstructorDeclaration(node)) return ".constructor";
  return ts.isIndexSignatureDeclaration(node) ? "[index]" : ts.isCallSignatureDeclaration(node) ? "()" : ".new()";
}

export class PublicTypes {
  readonly members: Member[] = [];
  readonly #access = new Map<TsSymbol, Access>();
  readonly #reached = new Set<TsSymbol>();
  readonly #exports = new Map<ts.SourceFile, TsSymbol[]>();

  constructor(
    readonly checker: Checker,
    /** Whether a file is the package's own. */
    readonly isOwn: (file: string) => boolean,
  ) {}

  /** Takes in what the files export or declare globally, and all that this refers to. */
  addEntries(files: ts.SourceFile[]): void {
    const queue = files.flatMap((file) => this.#exportsOf(file));
    for (const symbol of queue) {
      if (this.#reached.has(symbol)) continue;
      this.#reached.add(symbol);
      for (const member of this.#membersOf(symbol)) {
        this.members.push(member);
        queue.push(...member.uses);
      }
      if (symbol.flags & SymbolFlags.ValueModule && this.declarationsOf(symbol).length > 0)
        queue.push(...this.checker.getExportsOfModule(symbol).map((each) => this.resolved(each)));
    }
  }

  /** Through an entry point if one exports it, or else through its own file. */
  accessTo(symbol: TsSymbol): Access | undefined {
    if (!this.#access.has(symbol))
      for (const declaration of this.declarationsOf(symbol)) this.#exportsOf(declaration.getSourceFile());
    return this.#access.get(symbol);
  }

  resolved(symbol: TsSymbol): TsSymbol {
    const target = symbol.flags & SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    return this.checker.getMergedSymbol(target.getExportSymbol());
  }

  /** Those in the package's own files. */
  declarationsOf(symbol: TsSymbol): Declared[] {
    return symbol.declarations.flatMap((handle) => (this.isOwn(handle.path) ? (handle.resolve() ?? []) : []));
  }

  /** The statements and variables among them. */
  statementsOf(symbol: TsSymbol): Declared[] {
    return this.declarationsOf(symbol).filter((node) => isTopLevel(node) && isVisible(node));
  }

  #exportsOf(file: ts.SourceFile): TsSymbol[] {
    return remember(this.#exports, file, () => this.#listExports(file));
  }

  /** Notes on the way how each can be named. */
  #listExports(file: ts.SourceFile): TsSymbol[] {
    const module = this.checker.getSymbolOfSourceFile(file.fileName);
    const found: TsSymbol[] = [];
    const name = (exported: TsSymbol, access: Access): void => {
      const symbol = this.resolved(exported);
      if (found.includes(symbol)) return;
      found.push(symbol);
      if (!this.#access.has(symbol)) this.#access.set(symbol, access);
      if (symbol.flags & SymbolFlags.Module && this.declarationsOf(symbol).length > 0) nameExports(symbol, access);
    };
    const nameExports = (container: TsSymbol, { module, path, declaredAs }: Access): void => {
      const whole = [...container.getExports().values()].find((each) => each.name === EXPORT_EQUALS);
      for (const each of whole ? [whole] : this.checker.getExportsOfModule(container))
        name(each, {
          module,
          path: [...path, each.name],
          declaredAs: path.length > 0 ? declaredAs : this.statementsOf(this.resolved(each))[0]?.name?.getText(),
        });
    };
    const nameGlobals = (block: ts.Node): void => {
      const variablesIn = (node: ts.Node): ts.Node[] =>
        ts.isVariableStatement(node) ? [...node.declarationList.declarations] : [node];
      for (const node of childrenOf(block).flatMap(variablesIn) as Declared[]) {
        const symbol = node.name && ts.isIdentifier(node.name) && this.checker.getSymbolAtLocation(node.name);
        if (symbol) name(symbol, { module: null, path: [symbol.name] });
      }
    };
    if (module) nameExports(module, { module: file, path: [] });
    else nameGlobals(file);
    for (const { name: label, body } of file.statements.filter(ts.isModuleDeclaration)) {
      const ambient = ts.isStringLiteral(label) && !module && this.checker.getSymbolAtLocation(label);
      if (ambient) nameExports(ambient, { module: label.text, path: [] });
      else if (module && body && ts.isIdentifier(label) && label.text === "global") nameGlobals(body);
    }
    return found;
  }

  #membersOf(symbol: TsSymbol): Member[] {
    const statements = this.statementsOf(symbol).filter(
      (node) => !ts.isModuleDeclaration(node) && !ts.isEnumDeclaration(node),
    );
    // The overloads of a function are one member. Merged interfaces stay apart.
    const groups = groupBy(statements, (node) => (ts.isFunctionDeclaration(node) ? node.getSourceFile() : node));
    return [...groups.values()].flatMap((nodes) => {
      const owner = nodes[0] as Declared;
      const ownName = [...this.#namespacesAround(owner), owner.name?.getText() ?? "default"].join(".");
      const inner = membersOf(owner);
      const member = (name: string, own: Declared[], except?: Set<ts.Node>): Member => {
        const surface = own.flatMap((node) => surfaceOf(node, except));
        return { name, symbol, owner, nodes: own, surface, uses: this.#usesIn(surface) };
      };
      const byName = groupBy(
        inner,
        (node) => `${modifierOf(node, ts.SyntaxKind.StaticKeyword) ? "static " : ""}${ownName}${memberName(node)}`,
      );
      return [member(ownName, nodes, new Set(inner)), ...[...byName].map(([name, own]) => member(name, own))];
    });
  }

  #namespacesAround({ parent }: ts.Node): string[] {
    if (!parent) return [];
    const isNamespace = ts.isModuleDeclaration(parent) && ts.isIdentifier(parent.name) && parent.name.text !== "global";
    return [...this.#namespacesAround(parent), ...(isNamespace ? [parent.name.text] : [])];
  }

  #usesIn(surface: ts.Node[]): Set<TsSymbol> {
    // `ns.Name` reaches Name, and not all else in ns.
    const isQualifier = (node: ts.Node): boolean =>
      ts.isQualifiedName(node.parent) && node.parent.left === node && !ts.isTypeQueryNode(node.parent.parent);
    const names = surface.filter((node) => ts.isIdentifier(node) && !isQualifier(node));
    const named = names.length > 0 ? this.checker.getSymbolAtLocation(names) : [];
    const uses = new Set(named.flatMap((symbol) => (symbol ? this.resolved(symbol) : [])));
    const seen = new Set<Type>();
    for (const node of surface as Declared[])
      if (!node.type && (isValue(node) || ts.isExportAssignment(node) || (isSignature(node) && node.name)))
        this.#searchInferred(
          this.checker.getTypeAtLocation(ts.isExportAssignment(node) ? node.expression : node),
          INFERRED_DEPTH,
          seen,
          uses,
        );
    return uses;
  }

  #searchInferred(type: Type | undefined, depth: number, seen: Set<Type>, uses: Set<TsSymbol>): void {
    if (!type || depth === 0 || seen.has(type)) return;
    seen.add(type);
    const { checker } = this;
    const alias = type.getAliasSymbol();
    const symbol = alias ?? type.getSymbol();
    if (symbol) uses.add(this.resolved(symbol));
    const isNamed = alias || (symbol && symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface));
    const parts: (Type | undefined)[] = [...type.getAliasTypeArguments()];
    if (type.isUnionType() || type.isIntersectionType()) parts.push(...type.getTypes());
    else if (type.isTypeReference()) parts.push(...checker.getTypeArguments(type));
    else if (type.isObjectType() && !isNamed) {
      for (const property of checker.getPropertiesOfType(type)) parts.push(checker.getTypeOfSymbol(property));
      for (const signature of checker.getSignaturesOfType(type, SignatureKind.Call))
        parts.push(
          checker.getReturnTypeOfSignature(signature),
          ...signature.getParameters().map((each) => checker.getTypeOfSymbol(each)),
        );
    }
    for (const part of parts) this.#searchInferred(part, depth - 1, seen, uses);
  }
}
