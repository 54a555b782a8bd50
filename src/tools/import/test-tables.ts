// The rows of `test.each`, where its table is written in place.
import * as ts from "typescript/ast";
import { keywordOf } from "./operands.js";
import { unwrapped } from "./original.js";

export interface Row {
  title: string;
  /** The arguments of the callback. */
  values: ts.Expression[];
  /** The table, if the row's values have their types only as a part of it. */
  within?: { table: ts.Expression; index: number; isSpread: boolean };
}

/** The same for two literals of one type. Undefined for any other expression. */
function shapeOf(node: ts.Node): string | undefined {
  if (ts.isPropertyAssignment(node)) {
    const value = shapeOf(node.initializer);
    return value && `${node.name.getText()}: ${value}`;
  }
  const parts = ts.isArrayLiteralExpression(node)
    ? node.elements
    : ts.isObjectLiteralExpression(node) && node.properties;
  if (!parts) return keywordOf(node as ts.Expression);
  const shapes = [...parts].map(shapeOf);
  return shapes.length === 0 || shapes.includes(undefined) ? undefined : `(${shapes})`;
}

function titleOf(template: string, values: ts.Expression[], index: number): string {
  const shown = (node: ts.Node | undefined): string | undefined =>
    node && ts.isStringLiteralLikeNode(node) ? node.text : node?.getText();
  const [first] = values;
  const properties =
    first && ts.isObjectLiteralExpression(first) ? first.properties.filter(ts.isPropertyAssignment) : [];
  const fixed: Record<string, string> = { "%%": "%", "%#": `${index}`, "%$": `${index + 1}` };
  let next = 0;
  return template.replace(/%[sdifjoOp#$%]|\$(\w+)/g, (whole, key?: string) => {
    if (key === undefined) return fixed[whole] ?? shown(values[next++]) ?? whole;
    return shown(properties.find(({ name }) => name.getText() === key)?.initializer ?? values[Number(key)]) ?? whole;
  });
}

export function rowsOf(
  table: ts.Expression,
  { parameters }: ts.FunctionLikeDeclaration,
  title: string,
): Row[] | undefined {
  const list = unwrapped(ts.isAsExpression(table) && table.type.getText() === "const" ? table.expression : table);
  const rows = ts.isArrayLiteralExpression(list) ? [...list.elements] : [];
  // A row is spread if all are arrays, so each must show whether it is one.
  const isSpread = rows.every(ts.isArrayLiteralExpression);
  const isSingle = (row: ts.Expression): boolean => ts.isObjectLiteralExpression(row) || keywordOf(row) !== undefined;
  if (rows.length === 0 || !(isSpread || rows.every(isSingle))) return undefined;
  const all = rows.map((row) => (ts.isArrayLiteralExpression(row) ? [...row.elements] : [row]));
  const count = parameters.some(({ dotDotDotToken }) => dotDotDotToken) ? undefined : parameters.length;
  // To Jest, one parameter more is a callback that it waits for.
  if (all.some((values) => values.some(ts.isSpreadElement) || values.length < (count ?? 0))) return undefined;
  const shapes = new Set(rows.map(shapeOf));
  const isPlain = list === table && shapes.size === 1 && !shapes.has(undefined);
  return all.map((values, index) => ({
    title: titleOf(title, values, index),
    values: values.slice(0, count),
    within: isPlain ? undefined : { table, index, isSpread },
  }));
}
