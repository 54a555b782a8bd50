// A test file as the bundled compiler sees it: its tree, what its names refer to, and where it has errors.

import fs from "node:fs";
import path from "node:path";
import * as ts from "typescript/ast";
import {
  API,
  type Checker,
  type Program,
  SignatureKind,
  SymbolFlags,
  type Symbol as TsSymbol,
  type Type,
  TypeFlags,
} from "typescript/sync";
import type { Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { decode } from "../../support/encoding.js";
import { UsageError } from "../../support/errors.js";
import { isRelative } from "../../support/packages.js";
import { findUp, isInNodeModules, relativePath, slashed } from "../../support/paths.js";
import { childrenOf } from "../../toolchains/typescript/syntax/syntax-node.js";

/** Where a name comes from. A global, or a name that nothing declares, has no module. */
export interface Origin {
  module: string | null;
  /** The imported name, or `*` for a whole module. */
  name: string;
}

export function rangeOf(node: ts.Node): Range {
  return { start: node.getStart(), end: node.end };
}

export { childrenOf };

export function descendantsOf(node: ts.Node): ts.Node[] {
  const all = [node];
  for (const each of all) each.forEachChild((child) => void all.push(child));
  // Each read of a position decodes it anew.
  return all
    .map((each) => ({ each, pos: each.pos, end: each.end }))
    .sort((a, b) => a.pos - b.pos || b.end - a.end)
    .map(({ each }) => each);
}

export function commentsOf({ file, text }: Original): Range[] {
  const edges = new Set(descendantsOf(file).flatMap((node) => (ts.isJsxText(node) ? [] : [node.pos, node.end])));
  const comments = [...edges].flatMap((at) => [
    ...(ts.getLeadingCommentRanges(text, at) ?? []),
    ...(ts.getTrailingCommentRanges(text, at) ?? []),
  ]);
  return [...new Map(comments.map(({ pos, end }) => [pos, { start: pos, end }])).values()];
}

/** Whether it is one of a list of statements, and not the body of an `if` or a loop. */
export function isInList({ parent }: ts.Node): boolean {
  return [ts.isSourceFile, ts.isBlock, ts.isModuleBlock, ts.isCaseClause, ts.isDefaultClause].some((is) => is(parent));
}

export function isFunction(node: ts.Node): boolean {
  return [ts.isArrowFunction, ts.isFunctionExpression, ts.isFunctionDeclaration, ts.isMethodDeclaration].some((is) =>
    is(node),
  );
}

export function ancestorsOf(node: ts.Node): ts.Node[] {
  return ts.isSourceFile(node) ? [] : [node.parent, ...ancestorsOf(node.parent)];
}

/** From the line after the statement before it, with the comment behind it. */
export function withComments(text: string, node: ts.Node): Range {
  const endOfLine = (at: number): number =>
    at + (/^[ \t]*(\/\/[^\n]*|\/\*[^\n]*?\*\/[ \t]*)?\r?(\n|$)/.exec(text.slice(at))?.[0].length ?? 0);
  const isFirst = node.pos === 0 || text[node.pos - 1] === "{";
  return { start: isFirst ? node.pos : endOfLine(node.pos), end: endOfLine(node.end) };
}

export function holds(outer: Range, offset: number): boolean {
  return outer.start <= offset && offset < outer.end;
}

export function unwrapped(node: ts.Expression): ts.Expression {
  return ts.isParenthesizedExpression(node) ? unwrapped(node.expression) : node;
}

/** The identifiers that use or declare a name, and not those that spell a member. */
export function namesIn(node: ts.Node): ts.Identifier[] {
  return descendantsOf(node)
    .filter(ts.isIdentifier)
    .filter(({ parent, pos }) => {
      if (ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent)) return parent.name.pos !== pos;
      return !ts.isQualifiedName(parent) || parent.right.pos !== pos;
    });
}

function packageAt(file = ""): string | undefined {
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1];
}

/** The tsconfig.json of a test file. */
export interface Config {
  file: string;
  options: Record<string, unknown>;
  /** Whether the test file is among the config's files. */
  covers: boolean;
}

export class Original {
  readonly text: string;
  readonly names: ts.Identifier[];
  readonly #symbols = new Map<ts.Node, TsSymbol | undefined>();
  readonly #targets = new Map<TsSymbol, TsSymbol>();
  readonly #origins = new Map<TsSymbol, Origin | null>();
  #taken: Set<string> | undefined;
  #errors: { start: number; code: number }[] | undefined;

  constructor(
    readonly file: ts.SourceFile,
    readonly program: Program,
    readonly checker: Checker,
    readonly config: Config | undefined,
    /** Its name says that it is only compiled. */
    readonly isTypeTest: boolean,
  ) {
    this.text = file.text;
    const names = namesIn(file);
    this.names = names;
    for (const [index, symbol] of (names.length > 0 ? checker.getSymbolAtLocation(names) : []).entries())
      if (!ts.isShorthandPropertyAssignment((names[index] as ts.Node).parent))
        this.#symbols.set(names[index] as ts.Node, symbol);
  }

  /** A name that the file does not use. */
  freeName(wanted: string): string {
    this.#taken ??= new Set(this.names.map(({ text }) => text));
    return this.#taken.has(wanted) ? this.freeName(`${wanted}_`) : wanted;
  }

  symbolOf(name: ts.Node): TsSymbol | undefined {
    return remember(this.#symbols, name, () =>
      ts.isShorthandPropertyAssignment(name.parent)
        ? this.checker.getShorthandAssignmentValueSymbol(name.parent)
        : this.checker.getSymbolAtLocation(name),
    );
  }

  /** What a name stands for, through any imports. */
  targetOf(name: ts.Node): TsSymbol | undefined {
    const own = this.symbolOf(name);
    if (!own || !(own.flags & SymbolFlags.Alias)) return own;
    return remember(this.#targets, own, () => this.checker.getAliasedSymbol(own));
  }

  /** Those in the project's own files. With `throughImports`, those of what an import stands for. */
  declarationsOf(name: ts.Node, throughImports = false): ts.Node[] {
    const symbol = throughImports ? this.targetOf(name) : this.symbolOf(name);
    return (symbol?.declarations ?? []).flatMap((handle) =>
      isInNodeModules(handle.path) ? [] : (handle.resolve() ?? []),
    );
  }

  /** Follows imports, and the project's own re-exports, up to a package. That need not be installed. */
  originOf(node: ts.Node): Origin | undefined {
    if (ts.isPropertyAccessExpression(node) || ts.isQualifiedName(node)) {
      const [left, right] = ts.isQualifiedName(node) ? [node.left, node.right] : [node.expression, node.name];
      const whole = this.originOf(left);
      return whole?.module && (whole.name === "*" || whole.name === "default")
        ? { ...whole, name: right.text }
        : undefined;
    }
    if (!ts.isIdentifier(node)) return undefined;
    const symbol = this.symbolOf(node);
    if (symbol && symbol.flags & SymbolFlags.Alias)
      return remember(this.#origins, symbol, () => this.#importedFrom(symbol, 0) ?? null) ?? undefined;
    const isOwn = this.declarationsOf(node).some((declared) => !declared.getSourceFile().isDeclarationFile);
    return isOwn ? undefined : { module: null, name: node.text };
  }

  #importedFrom(symbol: TsSymbol, depth: number): Origin | undefined {
    const declared = symbol.declarations[0]?.resolve();
    let statement: ts.Node | undefined = declared;
    while (statement && !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
      statement = statement.parent;
    if (!declared || !statement) return undefined;
    const isNamed = ts.isImportSpecifier(declared) || ts.isExportSpecifier(declared);
    const name = isNamed
      ? (declared.propertyName ?? declared.name).text
      : ts.isImportClause(declared)
        ? "default"
        : "*";
    const specifier = statement.moduleSpecifier;
    const module = specifier && ts.isStringLiteral(specifier) ? specifier.text : undefined;
    const next = depth < MOST_RE_EXPORTS ? this.checker.getImmediateAliasedSymbol(symbol) : undefined;
    const isPassedOn = next && next.flags & SymbolFlags.Alias && !isInNodeModules(next.declarations[0]?.path ?? "");
    if (isPassedOn) return this.#importedFrom(next, depth + 1);
    if (module !== undefined && !isRelative(module)) return { module, name };
    // Through `export *`, the name leads straight into the package.
    const inPackage = packageAt(next?.declarations[0]?.path);
    return inPackage ? { module: inPackage, name } : undefined;
  }

  /** Whether the package that an import names can be found. */
  isResolved(name: ts.Node): boolean {
    const root = namesIn(name)[0];
    const symbol = root && this.targetOf(root);
    return symbol !== undefined && !this.checker.isUnknownSymbol(symbol);
  }

  errorsIn(range: Range): number[] {
    this.#errors ??= this.program
      .getSemanticDiagnostics(this.file.fileName)
      .map(({ pos, code }) => ({ start: pos, code }));
    return this.#errors.filter(({ start }) => holds(range, start)).map(({ code }) => code);
  }

  /** Whether the type that is expected of a call can change the type that it has. */
  isInferred(call: ts.CallExpression | ts.NewExpression): boolean {
    if (call.typeArguments) return false;
    const kind = ts.isNewExpression(call) ? SignatureKind.Construct : SignatureKind.Call;
    const signatures = this.signaturesOf(call.expression, kind);
    return signatures.length === 0 || signatures.some((signature) => signature.getTypeParameters().length > 0);
  }

  /** Whether what a call yields may be one of its type parameters, which even the context `unknown` would fix. */
  yieldsTypeParameter(call: ts.CallExpression): boolean {
    const isOpen = TypeFlags.Instantiable | TypeFlags.UnionOrIntersection;
    return (
      !call.typeArguments &&
      this.signaturesOf(call.expression, SignatureKind.Call).some((signature) => {
        const result = signature.getTypeParameters().length > 0 && this.checker.getReturnTypeOfSignature(signature);
        if (!result || !(result.flags & isOpen)) return false;
        const parts = result.isUnionType() || result.isIntersectionType() ? result.getTypes() : [result];
        return parts.some(({ flags }) => flags & TypeFlags.Instantiable);
      })
    );
  }

  /** Whether a call can narrow the type of what it is given. */
  isAssertion(call: ts.CallExpression): boolean {
    return this.signaturesOf(call.expression, SignatureKind.Call).some((signature) =>
      this.checker.getTypePredicateOfSignature(signature),
    );
  }

  /** Whether it is one string, number or symbol. */
  isKey(node: ts.Expression): boolean {
    const keys = TypeFlags.StringLiteral | TypeFlags.NumberLiteral | TypeFlags.UniqueESSymbol;
    return Boolean((this.typeOf(node)?.flags ?? 0) & keys);
  }

  isPrimitive(node: ts.Expression): boolean {
    const type = this.typeOf(node);
    const primitives = TypeFlags.StringLike | TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.BooleanLike;
    return (type?.isUnionType() ? type.getTypes() : [type]).every((part) => part && part.flags & primitives);
  }

  typeOf(node: ts.Node): Type | undefined {
    return ts.isTypeNode(node) ? this.checker.getTypeFromTypeNode(node) : this.checker.getTypeAtLocation(node);
  }

  signaturesOf(node: ts.Node, kind: SignatureKind): ReturnType<Checker["getSignaturesOfType"]> {
    const type = this.typeOf(node);
    return type ? this.checker.getSignaturesOfType(type, kind) : [];
  }

  /** The installed package that declares what is called, by whatever way the file has got hold of it. */
  packageOfCallee(call: ts.CallExpression): string | undefined {
    return packageAt(this.signaturesOf(call.expression, SignatureKind.Call)[0]?.declaration?.path);
  }

  /** Whether its type may be a literal that a type parameter would widen. */
  mayWiden(node: ts.Expression): boolean {
    const type = this.checker.getTypeAtLocation(node);
    const parts = type?.isUnionType() && !(type.flags & TypeFlags.Boolean) ? type.getTypes() : [type];
    return parts.some((part) => !part || part.flags & (TypeFlags.Literal | TypeFlags.UniqueESSymbol));
  }
}

const MOST_RE_EXPORTS = 20;

function textOf(file: string, cwd: string): string {
  const decoded = decode(fs.readFileSync(file));
  if ("error" in decoded) throw new UsageError(`${relativePath(cwd, file)}:${decoded.position.line}: ${decoded.error}`);
  return decoded.text.replace(/\r\n?/g, "\n");
}

/** Calls `read` for each file. The compiler lives only that long. */
export function readOriginals<Result>(
  tests: { file: string; isTypeTest: boolean }[],
  { cwd, tsconfig: given }: { cwd: string; tsconfig: string | undefined },
  read: (original: Original, file: string) => Result,
): Result[] {
  const api = new API({ cwd });
  try {
    const configOf = (file: string): string | undefined => given ?? findUp(path.dirname(file), "tsconfig.json");
    const open = (tsconfig: string | undefined) => {
      const parsed = tsconfig === undefined ? undefined : api.parseConfigFile(tsconfig);
      const own = tests.filter(({ file }) => configOf(file) === tsconfig).map(({ file }) => slashed(file));
      const declarations = parsed?.fileNames?.filter((name) => name.endsWith(".d.ts")) ?? [];
      const compilerOptions = { ...parsed?.options, skipLibCheck: true };
      // Suites are read with plain line ends, so their drafts are made so.
      const texts = Object.fromEntries(own.map((name) => [name, textOf(name, cwd)]));
      const { operation } = api.createSnapshot({
        fileSystem: { kind: "layer", files: texts },
        createPrograms: [{ rootFiles: [...own, ...declarations], compilerOptions }],
      });
      return {
        program: operation.createdPrograms[0],
        options: { ...parsed?.options },
        files: new Set<string>(parsed?.fileNames),
      };
    };
    const projects = new Map<string | undefined, ReturnType<typeof open>>();
    return tests.map(({ file, isTypeTest }) => {
      const tsconfig = configOf(file);
      const { program, options, files } = remember(projects, tsconfig, () => open(tsconfig));
      const source = program.getSourceFile(slashed(file));
      if (!source) throw new UsageError(`${file} cannot be read as TypeScript.`);
      const config = tsconfig === undefined ? undefined : { file: tsconfig, options, covers: files.has(slashed(file)) };
      return read(new Original(source, program, program.getProject().checker, config, isTypeTest), file);
    });
  } finally {
    api.close();
  }
}
