/** TypeScript's syntax tree as plain data. */
export interface Tree {
  /** The name of its SyntaxKind. */
  kind: string;
  /** Without the comments before it. */
  start: number;
  end: number;
  children: Tree[];
}
