/** TypeScript's syntax tree as plain data. */
export interface Tree {
  /** The name of the node's SyntaxKind. */
  kind: string;
  /** The node starts after the comments before it. */
  start: number;
  end: number;
  children: Tree[];
}
