// Writes a declaration's types as a test has to: with names that the test can import.
import path from "node:path";
import * as ts from "typescript/ast";
import { SymbolFlags, type Symbol as TsSymbol, type Type, TypeFormatFlags } from "typescript/sync";
import { remember } from "../../../support/collections.js";
import { isRelative } from "../../../support/packages.js";
import { relativePath } from "../../../support/paths.js";
import { type Access, EXPORT_EQUALS, type PublicTypes } from "./public-types.js";
import {
  childrenOf,
  type Declared,
  isSignature,
  isVisible,
  modifierOf,
  questionTokenOf,
  type Signature,
} from "./surface.js";

const COMMENTS = /\/\/.*|\/\*[\s\S]*?\*\//g;

function isComputation(node: ts.Node): boolean {
  if (!ts.isConditionalTypeNode(node) && !ts.isMappedTypeNode(node) && !ts.isTemplateLiteralTypeNode(node))
    return false;
  let inner: ts.Node = node;
  // A signature says what a user may pass and will get, even inside an alias.
  while (inner.parent && !ts.isTypeAliasDeclaration(inner.parent) && !isSignature(inner)) inner = inner.parent;
  const alias = inner.parent;
  return (
    !isSignature(inner) &&
    alias !== undefined &&
    ts.isTypeAliasDeclaration(alias) &&
    alias.type === inner &&
    alias.typeParameters !== undefined
  );
}

/** An object type with a line for each member, if there are several. */
export function braced(members: string[]): string {
  return members.length > 1 ? `{\n${members.map((member) => `  ${member};\n`).join("")}}` : `{ ${members.join()} }`;
}

/** The names for one case. It collects the imports and the copies of unexported types that they need. */
export class Speller {
  /** What `this` stands for. */
  self: string | undefined;
  /** Whether a text has repeated how a generic alias computes its result, which would test nothing. */
  repeatsImplementation = false;
  readonly #named = new Map<string, Set<string>>();
  readonly #statements = new Set<string>();
  readonly #copies = new Map<TsSymbol, string[]>();

  /** `folder` is where the suite will lie. */
  constructor(
    private readonly types: PublicTypes,
    private readonly folder: string,
  ) {}

  /** What has to stand above the texts that were spelled so far. */
  get preamble(): string[] {
    const imports = [...this.#named].map(([from, names]) => `import type { ${[...names].join(", ")} } from ${from};`);
    return [...imports, ...this.#statements, ...[...this.#copies.values()].flat()];
  }

  /** Undefined unless the symbol is the package's own. A type that is not exported is copied. */
  nameOf(symbol: TsSymbol): string | undefined {
    const access = this.types.accessTo(symbol);
    if (access) return this.#imported(access);
    const statements = this.types.statementsOf(symbol);
    if (statements.length === 0) return undefined;
    if (!this.#copies.has(symbol)) {
      const { self } = this;
      this.self = undefined;
      this.#copies.set(symbol, []);
      this.#copies.set(
        symbol,
        statements.flatMap((node) => this.#copy(node)),
      );
      this.self = self;
    }
    return statements[0]?.name?.getText();
  }

  text(node: ts.Node): string {
    this.repeatsImplementation ||= isComputation(node);
    if (ts.isThisTypeNode(node) && !ts.isTypePredicateNode(node.parent)) return this.self ?? "this";
    if (ts.isIdentifier(node)) return this.#isReference(node) ? this.#reference(node) : node.text;
    if (ts.isTypeLiteralNode(node)) return this.object([...node.members]);
    if (ts.isStringLiteral(node) && ts.isImportTypeNode(node.parent.parent)) return this.#specifier(node);
    if (ts.isUnionTypeNode(node)) return node.types.map((member) => this.text(member)).join(" | ");
    const children = childrenOf(node);
    if (children.length === 0) return node.getText();
    const source = node.getSourceFile().text;
    // Between children there is only punctuation, so what looks like a comment is one.
    const gap = (start: number, end: number): string =>
      source
        .slice(start, end)
        .replace(COMMENTS, " ")
        .replace(/(?<=[(<[])\s*\n\s*|,?\s*\n\s*(?=[)>\]])/g, "")
        .replace(/\s+/g, " ");
    let [spelled, at] = ["", node.getStart()];
    for (const child of children) {
      spelled += gap(at, child.getStart()) + this.text(child);
      at = child.end;
    }
    return spelled + gap(at, node.end);
  }

  object(members: Declared[]): string {
    return members.length === 0 ? "{}" : `{ ${members.map((member) => this.member(member)).join("; ")} }`;
  }

  block(members: Declared[]): string {
    return braced(members.map((member) => this.member(member)));
  }

  /** As it would stand in an object type, without a body or an initializer. */
  member(node: Declared): string {
    const readonly = modifierOf(node, ts.SyntaxKind.ReadonlyKeyword) ? "readonly " : "";
    const name = `${node.name ? this.text(node.name) : ""}${questionTokenOf(node) ? "?" : ""}`;
    if (!isSignature(node)) return `${readonly}${name}: ${this.typeOf(node)}`;
    if (ts.isIndexSignatureDeclaration(node)) return `${readonly}[${this.parameters(node)}]: ${this.#result(node)}`;
    if (ts.isSetAccessorDeclaration(node)) return `set ${name}(${this.parameters(node)})`;
    const head = ts.isGetAccessorDeclaration(node) ? "get " : ts.isConstructSignatureDeclaration(node) ? "new " : "";
    return `${head}${name}${this.signature(node, ": ")}`;
  }

  signature(node: Signature, arrow: ": " | " => "): string {
    const own = node.typeParameters?.map((parameter) => this.text(parameter)).join(", ");
    return `${own ? `<${own}>` : ""}(${this.parameters(node)})${arrow}${this.#result(node)}`;
  }

  parameters({ parameters }: Signature): string {
    const isRequired = (each: ts.ParameterDeclaration): boolean =>
      !each.questionToken && !each.initializer && !each.dotDotDotToken;
    const spelled = parameters.map((node, index) => {
      const name = ts.isIdentifier(node.name) ? node.name.text : `argument${index + 1}`;
      const type = this.typeOf(node);
      if (node.dotDotDotToken) return `...${name}: ${type}`;
      if (isRequired(node)) return `${name}: ${type}`;
      return parameters.slice(index).some(isRequired) ? `${name}: (${type}) | undefined` : `${name}?: ${type}`;
    });
    return spelled.join(", ");
  }

  /** Of a parameter, a property or a variable. */
  typeOf(node: Declared): string {
    const { type, initializer } = node;
    if (type) return this.text(type);
    if (initializer && isSignature(initializer)) return this.signature(initializer, " => ");
    const value = ts.isExportAssignment(node) ? node.expression : node;
    return this.#printed(this.types.checker.getTypeAtLocation(value), node);
  }

  #result(node: Signature): string {
    if (node.type) return this.text(node.type);
    const { checker } = this.types;
    const signature = checker.getSignatureFromDeclaration(node);
    const predicate = signature && checker.getTypePredicateOfSignature(signature);
    if (predicate?.type) return `${predicate.parameterName} is ${this.#printed(predicate.type, node)}`;
    return this.#printed(signature && checker.getReturnTypeOfSignature(signature), node);
  }

  /** An inferred type, as the compiler prints it. */
  #printed(type: Type | undefined, at: ts.Node): string {
    const { checker } = this.types;
    const printed = type ? checker.typeToString(type, at, TypeFormatFlags.NoTruncation) : "any";
    const stringsAndNames =
      /import\("([^"]+)"\)|"(?:\\.|[^"\\])*"|(?<![\w$.])[\p{ID_Start}$_][\p{ID_Continue}$]*(?![\w$]|\??:)/gu;
    return printed.replace(stringsAndNames, (word, module: string | undefined) => {
      if (module !== undefined) return `import(${this.#rebased(module, at)})`;
      if (word === "this") return this.self ?? word;
      const symbol =
        !word.startsWith('"') &&
        checker.resolveName(word, SymbolFlags.Type | SymbolFlags.Namespace | SymbolFlags.Alias, at);
      return symbol ? this.#nameIn(symbol, word) : word;
    });
  }

  #isReference(node: ts.Identifier): boolean {
    const { parent } = node;
    if (ts.isQualifiedName(parent)) return parent.left === node;
    return (parent as Declared).name !== node && !ts.isImportTypeNode(parent) && !ts.isTypePredicateNode(parent);
  }

  #reference(node: ts.Identifier): string {
    const symbol = this.types.checker.getSymbolAtLocation(node);
    return symbol ? this.#nameIn(symbol, node.text) : node.text;
  }

  #nameIn(symbol: TsSymbol, written: string): string {
    const target = this.types.resolved(symbol);
    const own = target.flags & SymbolFlags.TypeParameter ? written : this.nameOf(target);
    if (own === undefined) this.#repeatImport(this.types.declarationsOf(symbol)[0], written);
    return own ?? written;
  }

  /** For a name that the package takes from another. */
  #repeatImport(binding: ts.Node | undefined, name: string): void {
    let statement = binding;
    while (statement && !ts.isImportDeclaration(statement) && !ts.isImportEqualsDeclaration(statement))
      statement = statement.parent;
    if (!binding || !statement) return;
    if (ts.isImportEqualsDeclaration(statement)) this.#statements.add(statement.getText());
    else if (ts.isStringLiteral(statement.moduleSpecifier)) {
      const from = this.#specifier(statement.moduleSpecifier);
      if (ts.isImportSpecifier(binding)) this.#import(from, (binding.propertyName ?? binding.name).text, name);
      else this.#statements.add(`import type ${ts.isNamespaceImport(binding) ? "* as " : ""}${name} from ${from};`);
    }
  }

  #imported({ module, path: [first = "", ...rest], declaredAs = "main" }: Access): string {
    if (module === null) return [first, ...rest].join(".");
    const from =
      typeof module === "string"
        ? JSON.stringify(module)
        : this.#pathTo(module.fileName.replace(/(?:\.d)?\.([cm]?)tsx?$/, ".$1js"));
    const local = first === "default" || first === EXPORT_EQUALS ? declaredAs : first;
    if (first === EXPORT_EQUALS) this.#statements.add(`import type ${local} = require(${from});`);
    else if (first === "default") this.#statements.add(`import type ${local} from ${from};`);
    else this.#import(from, first, local);
    return [local, ...rest].join(".");
  }

  #import(from: string, exported: string, local: string): void {
    remember(this.#named, from, () => new Set()).add(exported === local ? local : `${exported} as ${local}`);
  }

  #specifier(node: ts.StringLiteral): string {
    return this.#rebased(node.text, node);
  }

  #rebased(specifier: string, at: ts.Node): string {
    if (!isRelative(specifier) && !path.isAbsolute(specifier)) return JSON.stringify(specifier);
    const file = path.resolve(path.dirname(at.getSourceFile().fileName), specifier);
    return this.#pathTo(path.isAbsolute(specifier) ? `${file}.js` : file);
  }

  #pathTo(file: string): string {
    const relative = relativePath(this.folder, file);
    return JSON.stringify(relative.startsWith("../") ? relative : `./${relative}`);
  }

  #copy(node: Declared): string[] {
    const name = node.name?.getText();
    if (ts.isFunctionDeclaration(node)) return [`declare function ${name}${this.signature(node, ": ")};`];
    if (ts.isVariableDeclaration(node)) return [`declare const ${name}: ${this.typeOf(node)};`];
    const own = node.typeParameters?.map((parameter) => this.text(parameter)).join(", ");
    const head = `${name}${own ? `<${own}>` : ""}`;
    if (ts.isTypeAliasDeclaration(node)) return [`type ${head} = ${this.text(node.type)};`];
    if (!ts.isInterfaceDeclaration(node) && !ts.isClassDeclaration(node)) return [];
    return [`interface ${head} ${this.body(node)}`];
  }

  /** What follows the name of an interface that is like the class or the interface. */
  body(node: ts.InterfaceDeclaration | ts.ClassDeclaration): string {
    const bases = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
    const members = [...node.members].flatMap((member): Declared[] => {
      if (ts.isConstructorDeclaration(member)) return member.parameters.filter(({ modifiers }) => modifiers?.length);
      return isVisible(member) && !modifierOf(member, ts.SyntaxKind.StaticKeyword) ? [member] : [];
    });
    return `${bases ? `${this.text(bases)} ` : ""}${this.block(members)}`;
  }
}
