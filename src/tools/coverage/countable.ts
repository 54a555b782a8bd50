// What can run in a source: its statements, branches and functions, as istanbul finds them in the syntax tree.
// They come from the source and never from what it was compiled to, so they are the same under all options, in every
// shard, and whether or not the file is loaded.
import { pathToFileURL } from "node:url";
import convert from "ast-v8-to-istanbul";
import type { FileCoverageData, Range as IstanbulRange } from "istanbul-lib-coverage";
import type { Range } from "../../suite/model.js";
import { parseScript } from "../../support/babel.js";
import { Source } from "../../support/source.js";
import type { CoverageCounts, CoveredRange } from "../../verdict/results.js";

/** How often the first code in a range of the source has run. `isStatic`: it lies in a static field or block. */
export type CountAt = (range: Range, isStatic: boolean) => number;

/** A parsed source. It holds none of the syntax tree, since a whole project is kept until the end of the run. */
export interface Countable {
  text: string;
  count(countAt: CountAt): CoverageCounts;
}

export interface Unparsable {
  text: string;
  error: SyntaxError;
}

interface Field extends Range {
  isStatic: boolean;
}

interface If extends Range {
  consequent: Range;
  alternate: Range | undefined;
  /** Whether the statement is under `ignore if`, where the converter drops both ways and istanbul keeps the `else`. */
  isThenIgnored: boolean;
}

/** What the converter and the syntax tree say of a source. The key of an `if` is its start. */
interface Parts extends Partial<Pick<FileCoverageData, "statementMap" | "fnMap" | "branchMap">> {
  fields: Field[];
  ifs: Map<number, If>;
}

/** The little that is read of Babel's nodes. */
interface Node extends Range {
  type: string;
  declare?: boolean;
  static?: boolean;
  consequent: Range;
  alternate?: Range | null;
}

const FIELDS = new Set(["ClassProperty", "ClassPrivateProperty", "ClassAccessorProperty", "StaticBlock"]);
const TYPE_KEYS = new Set(["typeAnnotation", "typeParameters", "returnType"]);

/**
 * Takes out what is only declared, and has the converter, which knows no private methods, count them as methods.
 * Adds the fields and static blocks of classes to `fields`, the outer ones first.
 */
function prepare(node: Node & Record<string, unknown>, fields: Field[]): void {
  const { type, start, end } = node;
  if (type === "ClassPrivateMethod") Object.assign(node, { type: "ClassMethod", key: (node.key as { id: Node }).id });
  if (FIELDS.has(type)) fields.push({ start, end, isStatic: node.static === true || type === "StaticBlock" });
  for (const key of Object.keys(node)) {
    const child = node[key] as typeof node | null;
    if (typeof child !== "object" || child === null || key === "loc") continue;
    if (child.declare) node[key] = { type: "EmptyStatement" };
    // No code runs in a type, which may be most of a source.
    else if (TYPE_KEYS.has(key)) node[key] = null;
    else prepare(child, fields);
  }
}

const rangeOf = ({ start, end }: Range): Range => ({ start, end });

async function partsOf(file: string, text: string): Promise<Parts> {
  const tree = parseScript(text, file, { sourceType: "unambiguous", allowReturnOutsideFunction: true });
  const [fields, ifs]: [Field[], Parts["ifs"]] = [[], new Map()];
  prepare(tree.program as never, fields);
  const ignoring = tree.comments?.filter(({ value }) => /ignore\s+if\b/.test(value)) ?? [];
  const converted = await convert({
    // The source itself is meant, even if it has a map to another.
    code: text.replaceAll("sourceMappingURL=", "sourceMappingURL "),
    ast: tree.program as Parameters<typeof convert>[0]["ast"],
    coverage: { url: pathToFileURL(file).href, functions: [] },
    ignoreNode: (node) => {
      if (node.type !== "IfStatement") return;
      const { start, end, consequent, alternate } = node as typeof node & Node;
      ifs.set(start, {
        start,
        end,
        consequent: rangeOf(consequent),
        alternate: alternate ? rangeOf(alternate) : undefined,
        isThenIgnored: ignoring.some(({ end = 0 }) => end <= start && text.slice(end, start).trim() === ""),
      });
    },
  });
  const [{ statementMap, fnMap, branchMap } = {}] = Object.values(converted) as FileCoverageData[];
  return { statementMap, fnMap, branchMap, fields, ifs };
}

export async function countableOf(file: string, text: string): Promise<Countable | Unparsable> {
  try {
    const parts = await partsOf(file, text);
    return { text, count: (countAt) => countsOf(text, parts, countAt) };
  } catch (error) {
    if (error instanceof SyntaxError) return { text, error };
    throw error;
  }
}

function countsOf(text: string, parts: Parts, countInScripts: CountAt): CoverageCounts {
  const { statementMap = {}, fnMap = {}, branchMap = {}, fields, ifs } = parts;
  const source = new Source(text);
  // The converter ends a range at Infinity where it goes to the end of its line.
  const finite = ({ start, end }: IstanbulRange): CoveredRange => ({
    start,
    end: { line: end.line, column: Math.min(end.column, source.lineText(end.line).length) },
  });
  const offsets = (range: IstanbulRange): Range => {
    const { start, end } = finite(range);
    return { start: source.lineStart(start.line) + start.column, end: source.lineStart(end.line) + end.column };
  };
  const elsesOnly = Object.values(statementMap).flatMap((loc) => {
    const node = ifs.get(offsets(loc).start);
    return node?.isThenIgnored ? { type: "if", loc, locations: [loc], line: loc.start.line } : [];
  });

  const countAt = (range: Range): number => {
    const field = fields.findLast(({ start, end }) => start <= range.start && range.start < end);
    return countInScripts(range, field?.isStatic === true);
  };
  const branchCounts = ({ type, loc, locations }: FileCoverageData["branchMap"][string]): number[] => {
    const node = type === "if" ? ifs.get(offsets(loc).start) : undefined;
    if (!node) return locations.map((range) => countAt(offsets(range)));
    // An `else` that is not written is taken whenever the other branch is not.
    const then = countAt(node.consequent);
    const otherwise = node.alternate ? countAt(node.alternate) : Math.max(0, countAt(node) - then);
    return locations.length === 2 ? [then, otherwise] : [node.isThenIgnored ? otherwise : then];
  };
  return {
    source: text,
    statements: Object.values(statementMap).map((range) => ({ ...finite(range), count: countAt(offsets(range)) })),
    functions: Object.values(fnMap).map(({ name, decl, loc }) => ({
      name,
      head: finite(decl),
      body: finite(loc),
      count: countAt(offsets(loc)),
    })),
    branches: [...Object.values(branchMap), ...elsesOnly].map((branch) => {
      const counts = branchCounts(branch);
      const ways = branch.locations.map((range, index) => ({
        ...(range.start.line !== undefined && finite(range)),
        count: counts[index] ?? 0,
      }));
      return { type: branch.type, ...finite(branch.loc), ways };
    }),
  };
}

/** For a source that cannot be parsed: each line with text on it is a statement that has not run. */
export function uncounted(text: string): CoverageCounts {
  const statements = text.split("\n").flatMap((content, index) => {
    const line = index + 1;
    return content.trim() === "" ? [] : { start: { line, column: 0 }, end: { line, column: content.length }, count: 0 };
  });
  return { source: text, statements, functions: [], branches: [] };
}
