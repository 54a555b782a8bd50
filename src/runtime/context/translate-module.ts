import type * as Acorn from "acorn";
import { applyEdits, blanked, type Edit, scopesOf, walk } from "../plans/javascript.js";
import { IS_CONFINED } from "./confinement.js";
import { NeedsProcess } from "./process-rule.js";

export const NAMESPACE = "*";
const LINKS = "$failhere$links";
const META = "$failhere$meta";
const DEFAULT = "$failhere$default";

/** An export of another module. */
export interface Foreign {
  from: string;
  name: string;
}

export interface ModuleShape {
  /** The specifiers, in the order of evaluation. */
  requests: string[];
  imports: (Foreign & { local: string })[];
  /** The module's own variables that it exports. A `fixed` one cannot change once the module has been evaluated. */
  variables: { local: string; fixed: boolean }[];
  /** Each export as an index into `variables`, or as what the module hands on. */
  exports: Map<string, number | Foreign>;
  stars: string[];
  edits: Edit[];
  prologue: string;
  usesMeta: boolean;
  /** Whether the module has a top-level `await`, which only a confined context takes. */
  awaits?: boolean;
}

const nameOf = (node: Acorn.Identifier | Acorn.Literal): string =>
  node.type === "Identifier" ? node.name : String(node.value);

function namesIn(pattern: Acorn.AnyNode | null): string[] {
  if (pattern?.type === "Identifier") return [pattern.name];
  if (pattern?.type === "ObjectPattern") return pattern.properties.flatMap(namesIn);
  if (pattern?.type === "ArrayPattern") return pattern.elements.flatMap(namesIn);
  if (pattern?.type === "Property") return namesIn(pattern.value);
  if (pattern?.type === "RestElement") return namesIn(pattern.argument);
  return pattern?.type === "AssignmentPattern" ? namesIn(pattern.left) : [];
}

/** The names that are assigned to in any scope. On the way, it takes care of `import.meta` and of a top-level `await`. */
function scan(tree: Acorn.Program, shape: ModuleShape): Set<string> {
  const { edits } = shape;
  const assigned = new Set<string>();
  const assign = (target: Acorn.AnyNode): void => {
    for (const name of namesIn(target)) assigned.add(name);
  };
  const awaits = (ancestors: Acorn.Node[]): void => {
    if (ancestors.some(({ type }) => type.includes("Function"))) return;
    if (!IS_CONFINED) throw new NeedsProcess("awaits at the top level");
    shape.awaits = true;
  };
  walk().ancestor(tree, {
    AssignmentExpression: ({ left }) => assign(left),
    UpdateExpression: ({ argument }) => assign(argument),
    ForInStatement: ({ left }) => assign(left),
    ForOfStatement: (node, _state, ancestors) => {
      if (node.await) awaits(ancestors);
      assign(node.left);
    },
    AwaitExpression: (_node, _state, ancestors) => awaits(ancestors),
    VariableDeclaration: ({ kind }, _state, ancestors) => kind === "await using" && awaits(ancestors),
    MetaProperty: ({ meta, start, end }) =>
      meta.name === "import" && edits.push([start, end, META.padEnd(end - start)]),
    Identifier: ({ name }, _state, ancestors) => {
      if (name === "eval") assigned.add(name);
      if (name === "arguments" && !ancestors.some(({ type }) => type.startsWith("Function")))
        throw new NeedsProcess("uses `arguments` in a module");
    },
  });
  return assigned;
}

export function shapeOf(text: string, tree: Acorn.Program): ModuleShape {
  const shape: ModuleShape = {
    requests: [],
    imports: [],
    variables: [],
    exports: new Map(),
    stars: [],
    edits: [],
    prologue: "",
    usesMeta: false,
  };
  const exported: [name: string, local: string][] = [];
  // Line breaks stay, and a semicolon keeps the statements on either side apart.
  const blank = (start: number, end: number, by = ";"): void => void shape.edits.push(blanked(text, start, end, by));
  for (const statement of tree.body) {
    const { type, start, end } = statement;
    const from = "source" in statement && statement.source ? String(statement.source.value) : undefined;
    if ("attributes" in statement && statement.attributes?.length)
      throw new NeedsProcess(`imports ${from} with attributes`);
    if (from !== undefined) shape.requests.push(from);
    if (type === "ImportDeclaration") {
      for (const entry of statement.specifiers) {
        const name =
          entry.type === "ImportSpecifier"
            ? nameOf(entry.imported)
            : entry.type === "ImportDefaultSpecifier"
              ? "default"
              : NAMESPACE;
        shape.imports.push({ from: from ?? "", name, local: entry.local.name });
      }
    } else if (type === "ExportAllDeclaration") {
      if (statement.exported) shape.exports.set(nameOf(statement.exported), { from: from ?? "", name: NAMESPACE });
      else shape.stars.push(from ?? "");
    } else if (type === "ExportNamedDeclaration") {
      const { declaration, specifiers } = statement;
      for (const entry of specifiers) {
        if (from === undefined) exported.push([nameOf(entry.exported), nameOf(entry.local)]);
        else shape.exports.set(nameOf(entry.exported), { from, name: nameOf(entry.local) });
      }
      const declared =
        declaration?.type === "VariableDeclaration"
          ? declaration.declarations.flatMap(({ id }) => namesIn(id))
          : namesIn(declaration?.id ?? null);
      for (const name of declared) exported.push([name, name]);
      if (declaration) {
        blank(start, declaration.start);
        continue;
      }
    } else if (type === "ExportDefaultDeclaration") {
      exported.push(["default", translateDefault(text, statement, shape, blank)]);
      continue;
    } else continue;
    blank(start, end);
  }
  const before = shape.edits.length;
  const assigned = scan(tree, shape);
  shape.usesMeta = shape.edits.length > before;
  for (const [name, local] of exported) {
    const imported = shape.imports.find((entry) => entry.local === local);
    shape.exports.set(
      name,
      imported ?? shape.variables.push({ local, fixed: !assigned.has(local) && !assigned.has("eval") }) - 1,
    );
  }
  return shape;
}

/** Returns the name of the variable. */
function translateDefault(
  text: string,
  { start, end, declaration }: Acorn.ExportDefaultDeclaration,
  shape: ModuleShape,
  blank: (start: number, end: number) => void,
): string {
  const isDeclaration = declaration.type === "FunctionDeclaration" || declaration.type === "ClassDeclaration";
  if (isDeclaration && declaration.id) {
    blank(start, declaration.start);
    return declaration.id.name;
  }
  const head = /^export\s+default/.exec(text.slice(start, declaration.start))?.[0];
  const parameters =
    declaration.type === "FunctionDeclaration"
      ? /^(async\s+)?function[\s*]*(?=\()/.exec(text.slice(declaration.start, declaration.body.start))?.[0]
      : "";
  if (head === undefined || parameters === undefined) throw new NeedsProcess("has a comment inside `export default`");
  if (parameters === "") {
    // As a property's value, a function or a class is named "default" too.
    const close = text.charAt(end - 1) === ";" ? end - 1 : end;
    shape.edits.push([start, start + head.length, `;const ${DEFAULT} = { default:`], [close, close, "}.default;"]);
    return DEFAULT;
  }
  blank(start, declaration.start);
  shape.edits.push([declaration.start + parameters.length, declaration.start + parameters.length, ` ${DEFAULT}`]);
  shape.prologue = `({}).constructor.defineProperty(${DEFAULT}, "name", { value: "default" });`;
  return DEFAULT;
}

/** Makes each use of an import that `isLive` read it anew. */
export function liveEdits(tree: Acorn.Program, { imports }: ModuleShape, isLive: boolean[]): Edit[] {
  const live = imports.flatMap(({ local }, index) => (isLive[index] ? [[local, index] as const] : []));
  const module = scopesOf(tree, true).scopes.find(({ type }) => type === "module");
  const shorthands = new Set<number>();
  const statementStarts = new Set<number>();
  walk().simple(tree, {
    Property: ({ shorthand, start }) => shorthand && shorthands.add(start),
    ExpressionStatement: ({ start }) => statementStarts.add(start),
  });
  const handedOn = tree.body.filter((node) => node.type === "ExportNamedDeclaration" && !node.declaration);
  return live.flatMap(([name, index]) =>
    (module?.set.get(name)?.references ?? []).flatMap((reference): Edit[] => {
      const { start, end } = reference.identifier as unknown as Acorn.Node;
      if (reference.isWrite()) throw new NeedsProcess(`assigns to the import \`${name}\``);
      if (handedOn.some((node) => node.start <= start && start < node.end)) return [];
      const read = `${LINKS}[${index}]()`;
      // A parenthesis at the start of a statement could continue the one before it.
      const call = statementStarts.has(start) ? read : `(${read})`;
      return [[start, end, shorthands.has(start) ? `${name}: ${call}` : call]];
    }),
  );
}

/**
 * The text of a generator function from the readers of the imports, `import.meta` and `assert`. Its first step hoists
 * and yields the readers of its variables, its second takes the namespaces, and its third evaluates the module.
 * An import that `isLive` is read at each use, by the edits `live`.
 * Any other is read once, when its module has been evaluated. A module that awaits cannot yield at once, so it leaves
 * the readers of its variables on those of its imports.
 */
export function translate(
  text: string,
  shape: ModuleShape,
  isLive: boolean[],
  usesAssert: boolean,
  live: Edit[],
): string {
  const { imports, variables, edits, prologue } = shape;
  const constants = (namespaces: boolean): string =>
    imports
      .map(({ local, name }, index) =>
        !isLive[index] && (name === NAMESPACE) === namespaces ? `const ${local} = ${LINKS}[${index}]();` : "",
      )
      .join("");
  const readers = variables.map(({ local }) => `() => ${local}`).join();
  const body = applyEdits(text.replace(/^#!/, "//"), [...edits, ...live]);
  const parameters = `${LINKS}, ${META}${usesAssert ? ", assert" : ""}`;
  const [kind, handOver] = shape.awaits ? ["async function*", `yield ${LINKS}.variables =`] : ["function*", "yield"];
  return `(${kind} (${parameters}) { "use strict"; ${prologue} ${handOver} [${readers}]; ${constants(true)} yield; ${constants(false)}\n${body}\n})`;
}
