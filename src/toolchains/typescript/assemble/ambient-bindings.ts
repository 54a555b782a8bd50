import type * as Acorn from "acorn";
import type { Edit } from "../../../runtime/plans/javascript.js";
import { applyEdits, blanked, parseLoosely, walk } from "../../../runtime/plans/javascript.js";
import { exportedName } from "./module-layout.js";

/**
 * A `declare const process` in one package has no binding that another could import. The generated import and
 * export are taken out again, without moving anything else, so that the name finds the real global.
 */
export function withoutAmbientBindings(text: string, prefix: string): string {
  const mark = exportedName(prefix, { name: "", form: "ambient" });
  const tree = text.includes(mark) && parseLoosely(text);
  if (!tree) return text;
  const marked = (node: Acorn.AnyNode): string | undefined =>
    node.type === "Identifier" && node.name.startsWith(mark) ? node.name.slice(mark.length) : undefined;
  const edits: Edit[] = [];
  const drop = ({ specifiers, start, end }: Acorn.ImportDeclaration | Acorn.ExportNamedDeclaration): void => {
    const names = specifiers.map((entry) =>
      "imported" in entry ? entry.imported : "exported" in entry ? entry.exported : entry.local,
    );
    if (names.some(marked)) edits.push(blanked(text, start, end));
  };
  walk().simple(tree, {
    ImportDeclaration: drop,
    ExportNamedDeclaration: drop,
    MemberExpression: ({ object, property, start, end }) => {
      const name = marked(property);
      if (name && object.type === "Identifier" && object.name !== "exports")
        edits.push(blanked(text, start, end, name));
    },
  });
  return applyEdits(text, edits);
}
