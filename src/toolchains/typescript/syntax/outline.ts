// What assembling needs to know about a piece of code, read from either compiler's syntax tree.
import { type Facts, factsOf, NO_FACTS } from "./facts.js";
import { NO_RECURSION, type Recursion, recursionOf } from "./recursion.js";
import { childrenOf, type Kinds, type Snippet, type SyntaxNode } from "./syntax-node.js";

export interface Name {
  name: string;
  /** The name's form. `type` and `ambient` names have no binding at run time. */
  form: "value" | "type" | "ambient";
  /** Whether an `import` statement of any form declares the name. */
  isImport?: boolean;
  /** A statement that imports only this name, if the name comes from another module. */
  importedBy?: string;
  /** Whether the module exports the declaration under this very name. */
  isExported?: boolean;
}

export interface Statement {
  /** The statement starts with the comments before it. */
  start: number;
  end: number;
  /** The statement's kind, where `alias` is `import a = b.c`. */
  kind: "import" | "alias" | "exported" | "top-level-only" | "other";
  declares: string[];
  /** The first name on the right side of an alias. */
  root?: string;
  /** The names that the statement's declaration would show, where the text has an export. */
  shows?: string[];
}

export interface Specifier {
  text: string;
  end: number;
  how: "static" | "dynamic" | "require" | "type";
}

export interface Outline {
  names: Name[];
  statements: Statement[];
  specifiers: Specifier[];
  facts: Facts;
  recursion: Recursion;
  /** The identifiers that may refer to a declaration, if they were asked for and the text parses. */
  mentions?: string[];
  /** The kinds of import and export that the text has. */
  uses: { esModules: boolean; require: boolean; exportEquals: boolean; dynamicImport: boolean };
}

export const NO_OUTLINE: Outline = {
  names: [],
  statements: [],
  specifiers: [],
  facts: NO_FACTS,
  recursion: NO_RECURSION,
  uses: { esModules: false, require: false, exportEquals: false, dynamicImport: false },
};

/** `let`, `const` and `using`, in the node flags of every version. */
const BLOCK_SCOPED = 0b111;

/** Asking the parser is slow, so it is asked only about code that these find. They find too much, never too little. */
export const MAY_HAVE = {
  facts: /\b(await|global|module|namespace|infer)\b|\/\/\/|@ts-|@jsx|[/*]\s*[A-Z]{2}|Union|Last/,
  /** A type argument or an alias, and something long enough to be a deep argument. */
  deepArgument:
    /^(?=[\s\S]*?(?:<|\btype\s))(?=[\s\S]*?(?:["'`][^\n]{16}|`[^`]{16}|\b(?:\d\d|\de|0[xob]|\d_)|\.\d+e|(?:[,|;<[{\n][^,|;<[{\n]*){16}))/,
  generics: /^(?=[\s\S]*?<)[\s\S]*?\b(type|interface|class)\b/,
};

export function outlineOf(file: SyntaxNode, { text, skips = [], listsMentions }: Snippet, kinds: Kinds): Outline {
  const outline = new Outliner(text, kinds).read(file, skips);
  return listsMentions && !file.parseDiagnostics?.length
    ? { ...outline, mentions: [...new Set(mentionsIn(file, kinds))] }
    : outline;
}

function mentionsIn(node: SyntaxNode, kinds: Kinds): string[] {
  if (node.kind === kinds.Identifier) return [node.text ?? ""];
  const isMember = node.kind === kinds.PropertyAccessExpression || node.kind === kinds.PropertyAssignment;
  const label = isMember && node.name?.kind === kinds.Identifier ? node.name : undefined;
  return childrenOf(node).flatMap((child) => (child === label ? [] : mentionsIn(child, kinds)));
}

class Outliner {
  readonly #names = new Map<string, Name>();
  readonly #specifiers: Specifier[] = [];
  /** By the statement that is being read. */
  #declared: string[] = [];
  #importsDynamically = false;

  constructor(
    private readonly text: string,
    private readonly kinds: Kinds,
  ) {}

  read(file: SyntaxNode, skips: NonNullable<Snippet["skips"]>): Outline {
    const nodes = [...(file.statements ?? [])];
    const hasExport = this.text.includes("export");
    const statements = nodes.map((node): Statement => {
      this.#declared = [];
      const kind = this.#statement(node);
      let root = kind === "alias" ? node.moduleReference : undefined;
      while (root?.left) root = root.left;
      return {
        start: node.pos,
        end: node.end,
        kind,
        declares: this.#declared,
        root: root?.text,
        shows: hasExport ? this.#namesShown(node) : undefined,
      };
    });
    this.#declared = [];
    // Walking the whole tree is slow, and needed only when some `import` or `module` is not accounted for.
    const imports = statements.filter(({ kind }) => kind === "import" || kind === "alias").length;
    const deep = (this.text.match(/\b(import|module)\b/g)?.length ?? 0) > imports;
    for (const node of nodes) this.#findSpecifiers(node, deep);
    if (/\bvar\b/.test(this.text)) for (const node of nodes) this.#findNestedVariables(node);
    const { text, kinds } = this;
    const hasFacts = MAY_HAVE.facts.test(text) || (!skips.includes("depth") && MAY_HAVE.deepArgument.test(text));
    const { facts, deepAt } = hasFacts ? factsOf(file, text, kinds) : { facts: NO_FACTS, deepAt: [] };
    const topLevel = nodes.map((node, index) => ({ node, declares: statements[index]?.declares ?? [] }));
    const recursion =
      !skips.includes("recursion") && (deepAt.length > 0 || MAY_HAVE.generics.test(text))
        ? recursionOf(topLevel, deepAt, kinds)
        : NO_RECURSION;
    const exportEquals = nodes.some((node) => node.kind === kinds.ExportAssignment && node.isExportEquals);
    const require = this.#specifiers.some(({ how }) => how === "require");
    const esModules = nodes.some(
      (node, index) =>
        /^(import|exported)$/.test(statements[index]?.kind ?? "") &&
        node.kind !== kinds.ImportEqualsDeclaration &&
        !(node.kind === kinds.ExportAssignment && node.isExportEquals),
    );
    const names = [...this.#names.values()];
    return {
      names,
      statements,
      specifiers: this.#specifiers,
      facts,
      recursion,
      uses: { esModules, require, exportEquals, dynamicImport: this.#importsDynamically },
    };
  }

  #has(node: SyntaxNode, modifier: "DeclareKeyword" | "ExportKeyword"): boolean {
    return [...(node.modifiers ?? [])].some(({ kind }) => kind === this.kinds[modifier]);
  }

  #statement(node: SyntaxNode): Statement["kind"] {
    const { kinds } = this;
    const exported = this.#has(node, "ExportKeyword");
    const ambient = this.#has(node, "DeclareKeyword");
    const form = ambient ? "ambient" : "value";
    switch (node.kind) {
      case kinds.ImportDeclaration:
        this.#declareImports(node);
        return exported ? "exported" : "import";
      case kinds.ImportEqualsDeclaration: {
        const required = node.moduleReference?.kind === kinds.ExternalModuleReference;
        const head = `import ${node.isTypeOnly ? "type " : ""}${node.name?.text}`;
        const call = `require(${JSON.stringify(node.moduleReference?.expression?.text ?? "")})`;
        this.#declare(node.name, "value", {
          isImport: !exported,
          importedBy: required ? `${head} = ${call};` : undefined,
        });
        return exported ? "exported" : required ? "import" : "alias";
      }
      case kinds.ExportDeclaration:
      case kinds.ExportAssignment:
      case kinds.NamespaceExportDeclaration:
        return "exported";
      case kinds.ModuleDeclaration:
        if (!(ambient && node.name?.text === "global"))
          this.#declare(node.name, this.#hasValue(node) ? form : "ambient");
        return exported ? "exported" : "top-level-only";
      case kinds.VariableStatement:
        for (const declaration of node.declarationList?.declarations ?? []) this.#declare(declaration.name, form);
        break;
      case kinds.FunctionDeclaration:
      case kinds.ClassDeclaration:
      case kinds.EnumDeclaration:
        this.#declare(node.name, form);
        break;
      case kinds.InterfaceDeclaration:
      case kinds.TypeAliasDeclaration:
        this.#declare(node.name, "type");
        break;
    }
    return exported ? "exported" : ambient ? "top-level-only" : "other";
  }

  /** Whether a statement of a namespace leaves anything to run. */
  #hasValue(node: SyntaxNode): boolean {
    const { kinds } = this;
    if (node.kind === kinds.ModuleDeclaration) return node.body !== undefined && this.#hasValue(node.body);
    if (node.kind === kinds.ModuleBlock) return [...(node.statements ?? [])].some((inner) => this.#hasValue(inner));
    if (node.kind === kinds.ImportEqualsDeclaration) return this.#has(node, "ExportKeyword");
    return node.kind !== kinds.InterfaceDeclaration && node.kind !== kinds.TypeAliasDeclaration;
  }

  #declare(node: SyntaxNode | undefined, form: Name["form"], origin?: Pick<Name, "isImport" | "importedBy">): void {
    if (node?.kind !== this.kinds.Identifier) {
      for (const element of node?.elements ?? []) this.#declare(element.name, form);
      return;
    }
    const name = node?.text;
    if (!name) return;
    this.#declared.push(name);
    // Declarations merge: a value outranks an ambient name, which outranks a type.
    const known = this.#names.get(name)?.form;
    if (known === "value" || (known === "ambient" && form === "type")) return;
    this.#names.set(name, { name, form, ...origin });
  }

  #declareImports({ importClause: clause, moduleSpecifier, attributes }: SyntaxNode): void {
    if (!clause) return;
    const phase = clause.phaseModifier;
    const typeOnly = phase === undefined ? clause.isTypeOnly : phase === this.kinds.TypeKeyword;
    const withAttributes = attributes ? this.text.slice(attributes.pos, attributes.end).replace(/\s+/g, " ") : "";
    const from = `from ${JSON.stringify(moduleSpecifier?.text ?? "")}${withAttributes};`;
    const declare = (name: SyntaxNode | undefined, binding: string, isType = typeOnly): void =>
      this.#declare(name, "value", { isImport: true, importedBy: `import ${isType ? "type " : ""}${binding} ${from}` });
    declare(clause.name, clause.name?.text ?? "");
    declare(clause.namedBindings?.name, `* as ${clause.namedBindings?.name?.text}`);
    for (const { name, propertyName, isTypeOnly } of clause.namedBindings?.elements ?? []) {
      const quoted = propertyName?.kind === this.kinds.StringLiteral;
      const original = propertyName ? `${quoted ? JSON.stringify(propertyName.text) : propertyName.text} as ` : "";
      declare(name, `{ ${original}${name?.text} }`, typeOnly || isTypeOnly);
    }
  }

  #findSpecifiers(node: SyntaxNode, deep: boolean): void {
    const { kinds } = this;
    const add = (literal: SyntaxNode | undefined, how: Specifier["how"]): void => {
      if (literal?.kind !== kinds.StringLiteral && literal?.kind !== kinds.NoSubstitutionTemplateLiteral) return;
      if (literal?.text !== undefined) this.#specifiers.push({ text: literal.text, end: literal.end, how });
    };
    if (node.kind === kinds.ImportDeclaration || node.kind === kinds.ExportDeclaration) {
      add(node.moduleSpecifier, "static");
    } else if (node.kind === kinds.ImportEqualsDeclaration) add(node.moduleReference?.expression, "require");
    else if (node.kind === kinds.ModuleDeclaration) add(node.name, "static");
    else if (node.kind === kinds.ImportType) add(node.argument?.literal, "type");
    else if (node.kind === kinds.CallExpression) {
      const callee = node.expression?.kind;
      this.#importsDynamically ||= callee === kinds.ImportKeyword;
      if (callee === kinds.ImportKeyword || callee === kinds.MetaProperty)
        add([...(node.arguments ?? [])][0], "dynamic");
    }
    if (deep) node.forEachChild((child) => void this.#findSpecifiers(child, true));
  }

  #namesShown(node: SyntaxNode): string[] {
    if (node.kind === this.kinds.Identifier) return [node.text ?? ""];
    return node.kind === this.kinds.Block ? [] : childrenOf(node).flatMap((child) => this.#namesShown(child));
  }

  /** A `var` in a block or a loop is a top-level name too. */
  #findNestedVariables(node: SyntaxNode): void {
    if (node.kind === this.kinds.VariableDeclarationList) {
      if ((node.flags ?? 0) & BLOCK_SCOPED) return;
      for (const declaration of node.declarations ?? []) this.#declare(declaration.name, "value");
    } else if (/Statement$|Block$|Clause$/.test(String(this.kinds[node.kind])) && !this.#has(node, "DeclareKeyword")) {
      node.forEachChild((child) => void this.#findNestedVariables(child));
    }
  }
}
