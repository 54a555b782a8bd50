import type * as Acorn from "acorn";
import { applyEdits, blanked, type Edit, parseLoosely, walk } from "../../../runtime/plans/javascript.js";
import { exportedName, type Import } from "./module-layout.js";

/**
 * A `declare const process` in one package has no binding that another could import. The generated import and
 * export are taken out again, without moving anything else, so that the name finds the real global.
 */
export function withoutAmbientBindings(text: string, prefix: string, plain: Import[] = []): string {
  const mark = exportedName(prefix, { name: "", form: "ambient" });
  const tree = (text.includes(mark) || plain.length > 0) && parseLoosely(text);
  if (!tree) return text;
  const marked = (node: Acorn.AnyNode): string | undefined =>
    node.type === "Identifier" && node.name.startsWith(mark) ? node.name.slice(mark.length) : undefined;
  /** `origin` is a specifier, or the variable that CommonJS has named after one. */
  const isPlain = (origin: string, node: Acorn.AnyNode): boolean =>
    plain.some(
      ({ fileName, names }) =>
        origin.replace(/\W/g, "_").includes(fileName.replace(/\W/g, "_")) &&
        names.some(({ name, form }) => form === "ambient" && node.type === "Identifier" && node.name === name),
    );
  const edits: Edit[] = [];
  const drop = ({ specifiers, source, start, end }: Acorn.ImportDeclaration | Acorn.ExportNamedDeclaration): void => {
    const names = specifiers.map((entry) =>
      "imported" in entry ? entry.imported : "exported" in entry ? entry.exported : entry.local,
    );
    if (names.some((name) => marked(name) || isPlain(String(source?.value), name)))
      edits.push(blanked(text, start, end));
  };
  walk().simple(tree, {
    ImportDeclaration: drop,
    ExportNamedDeclaration: drop,
    MemberExpression: ({ object, property, start, end }) => {
      if (object.type !== "Identifier" || object.name === "exports" || property.type !== "Identifier") return;
      const name = isPlain(object.name, property) ? property.name : marked(property);
      if (name) edits.push(blanked(text, start, end, name));
    },
  });
  return applyEdits(text, edits);
}
