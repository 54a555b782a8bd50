/** The part of a syntax tree that both APIs spell alike. */
export interface SyntaxNode {
  kind: number;
  pos: number;
  end: number;
  text?: string;
  flags?: number;
  externalModuleIndicator?: unknown;
  /** Only the classic compiler keeps a file's syntax errors in its tree. */
  parseDiagnostics?: readonly { start?: number }[];
  isTypeOnly?: boolean;
  isExportEquals?: boolean;
  phaseModifier?: number;
  name?: SyntaxNode;
  propertyName?: SyntaxNode;
  typeName?: SyntaxNode;
  left?: SyntaxNode;
  body?: SyntaxNode;
  parent?: SyntaxNode;
  readonlyToken?: SyntaxNode;
  questionToken?: SyntaxNode;
  typeParameter?: SyntaxNode;
  constraint?: SyntaxNode;
  type?: SyntaxNode;
  expression?: SyntaxNode;
  argument?: SyntaxNode;
  literal?: SyntaxNode;
  attributes?: SyntaxNode;
  importClause?: SyntaxNode;
  namedBindings?: SyntaxNode;
  moduleSpecifier?: SyntaxNode;
  moduleReference?: SyntaxNode;
  declarationList?: SyntaxNode;
  operatorToken?: SyntaxNode;
  awaitModifier?: SyntaxNode;
  arguments?: Iterable<SyntaxNode>;
  modifiers?: Iterable<SyntaxNode>;
  elements?: Iterable<SyntaxNode>;
  statements?: Iterable<SyntaxNode>;
  declarations?: Iterable<SyntaxNode>;
  typeParameters?: Iterable<SyntaxNode>;
  typeArguments?: Iterable<SyntaxNode>;
  forEachChild(visit: (child: SyntaxNode) => void): void;
}

/** The compiler's `SyntaxKind`. */
export type Kinds = Readonly<Record<string, number | string>>;

/** A text for the compiler's parser. */
export interface Snippet {
  /** The parts of the text's outline that nothing will look at. Each takes a walk over the whole tree. */
  skips?: ("depth" | "recursion")[];
  /** Whether the text's outline is to have `mentions`. */
  listsMentions?: boolean;
  text: string;
  tsx: boolean;
}

const kindNames = new WeakMap<Kinds, string[]>();

/** The enum's own way back gives aliases such as FirstStatement. */
export function namesOf(kinds: Kinds): readonly string[] {
  let names = kindNames.get(kinds);
  if (names) return names;
  names = [];
  for (const [name, kind] of Object.entries(kinds))
    if (typeof kind === "number" && !/^(First|Last)[A-Z]/.test(name)) names[kind] ??= name;
  kindNames.set(kinds, names);
  return names;
}

export function childrenOf<Node = SyntaxNode>(node: {
  forEachChild(visit: (child: Node) => undefined): unknown;
}): Node[] {
  const children: Node[] = [];
  node.forEachChild((child) => void children.push(child));
  return children;
}

const TRIVIA = /\s+|\/\/[^\n]*|\/\*[\s\S]*?\*\//y;

/** Where the first token from `offset` on starts. */
export function tokenStart(text: string, offset: number): number {
  let start = offset;
  for (TRIVIA.lastIndex = offset; TRIVIA.test(text); ) start = TRIVIA.lastIndex;
  return start;
}
