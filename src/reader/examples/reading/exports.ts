// The names that a module on disk exports.
import fs from "node:fs";
import path from "node:path";
import { decode } from "../../../support/encoding.js";
import { sourceAt } from "../../../support/entry-points.js";
import { isRelative } from "../../../support/packages.js";
import { stampOf, statsOf } from "../../../support/paths.js";
import { namesIn } from "./names.js";
import { type File, type Node, parseCode, placesIn } from "./syntax.js";

/** For each name that an example may use, the name under which it is exported. */
export type Exports = Map<string, string>;

/** The key of a default export that has no name of its own. */
export const UNNAMED = "default";

interface OwnExports {
  names: Exports;
  /** The specifiers of `export * from`. */
  stars: string[];
}

function nameOf(node: Node | null | undefined): string | undefined {
  if (node?.type === "Identifier") return node.name;
  return node && "id" in node ? nameOf(node.id) : undefined;
}

function dottedName(node: Node): string {
  return node.type === "MemberExpression"
    ? `${dottedName(node.object)}.${nameOf(node.property)}`
    : (nameOf(node) ?? "");
}

function assignedExports(left: Node, right: Node): [string, string][] {
  const [, whole, name] = /^(module\.exports)$|^(?:module\.)?exports\.(\w+)$/.exec(dottedName(left)) ?? [];
  if (!whole) return name ? [[name, name]] : [];
  if (right.type !== "ObjectExpression") return [[nameOf(right) ?? UNNAMED, "default"]];
  return right.properties.flatMap((entry) => ("key" in entry && nameOf(entry.key)) || []).map((key) => [key, key]);
}

function exportsOfStatement(node: Node, program: File["program"]): [string, string][] {
  if (node.type === "ExportDefaultDeclaration") return [[nameOf(node.declaration) ?? UNNAMED, "default"]];
  if (node.type === "TSExportAssignment") return [[nameOf(node.expression) ?? UNNAMED, "default"]];
  if (node.type === "ExpressionStatement" && node.expression.type === "AssignmentExpression")
    return assignedExports(node.expression.left, node.expression.right);
  if (node.type !== "ExportNamedDeclaration") return [];
  const { declaration, specifiers } = node;
  const variables =
    declaration?.type === "VariableDeclaration" ? namesIn(placesIn({ ...program, body: [declaration] })) : undefined;
  const declared = variables ? [...variables.declared.keys()] : [nameOf(declaration) ?? []].flat();
  const listed = specifiers.map((specifier): [string, string] => {
    const exported = nameOf(specifier.exported) ?? "";
    return [(exported === "default" && "local" in specifier && nameOf(specifier.local)) || exported, exported];
  });
  return [...declared.map((name): [string, string] => [name, name]), ...listed];
}

function ownExports(file: File | undefined): OwnExports {
  if (!file) return { names: new Map(), stars: [] };
  const { body } = file.program;
  return {
    names: new Map(body.flatMap((node) => exportsOfStatement(node, file.program))),
    stars: body.flatMap((node) => (node.type === "ExportAllDeclaration" ? node.source.value : [])),
  };
}

const known = new Map<string, OwnExports & { stamp: string; files: string[] }>();

export function exportsOf(file: string, seen = new Set<string>()): Exports {
  if (seen.has(file)) return new Map();
  seen.add(file);
  const stamp = stampOf(file);
  let own = known.get(file);
  if (own?.stamp !== stamp) {
    const decoded = statsOf(file) && decode(fs.readFileSync(file));
    const found = ownExports(decoded && "text" in decoded ? parseCode(decoded.text, file) : undefined);
    const files = found.stars
      .filter(isRelative)
      .flatMap((specifier) => sourceAt(path.resolve(file, "..", specifier)) ?? []);
    own = { ...found, stamp, files };
    known.set(file, own);
  }
  const passedOn = own.files.flatMap((other) => [...exportsOf(other, seen)]).filter(([, name]) => name !== "default");
  return new Map([...passedOn, ...own.names]);
}
