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

/** Gives a source's counts. */
export type Countable = (countAt: CountAt) => CoverageCounts;

/** The little that is read of Babel's nodes. */
interface Node extends Range {
  type: string;
  declare?: boolean;
  static?: boolean;
  consequent?: Range;
  alternate?: Range | null;
}

/**
 * Takes out what is only declared, and has the converter, which knows no private methods, count them as methods.
 * Adds the fields and static blocks of classes to `fields`, the outer ones first.
 */
function prepare(value: unknown, fields: Node[]): void {
  if (typeof value !== "object" || value === null) return;
  const node = value as Node & Record<string, unknown>;
  if (node.type === "ClassPrivateMethod")
    Object.assign(node, { type: "ClassMethod", key: (node.key as { id: Node }).id });
  if (/^(Class\w*Property|StaticBlock)$/.test(node.type)) fields.push(node);
  for (const [key, child] of Object.entries(node)) {
    if ((child as Node | null)?.declare) node[key] = { type: "EmptyStatement" };
    else if (key !== "loc") prepare(child, fields);
  }
}

/** Throws a SyntaxError if the text cannot be parsed. */
export async function countableOf(file: string, text: string): Promise<Countable> {
  const tree = parseScript(text, file, { sourceType: "unambiguous", allowReturnOutsideFunction: true });
  const fields: Node[] = [];
  prepare(tree.program, fields);
  const ifs = new Map<number, Node>();
  const converted = await convert({
    // The source itself is meant, even if it has a map to another.
    code: text.replaceAll("sourceMappingURL=", "sourceMappingURL "),
    ast: tree.program as Parameters<typeof convert>[0]["ast"],
    coverage: { url: pathToFileURL(file).href, functions: [] },
    ignoreNode: (node) => {
      const placed = node as typeof node & Node;
      if (node.type === "IfStatement") ifs.set(placed.start, placed);
    },
  });
  const [{ statementMap = {}, fnMap = {}, branchMap = {} } = {}] = Object.values(converted) as FileCoverageData[];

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
  // Under `ignore if`, the converter drops both ways, and istanbul keeps the `else`.
  const isThenIgnored = ({ start }: Node): boolean =>
    tree.comments?.some(
      ({ end = 0, value }) => /ignore\s+if\b/.test(value) && end <= start && text.slice(end, start).trim() === "",
    ) ?? false;
  const elsesOnly = Object.values(statementMap).flatMap((loc) => {
    const node = ifs.get(offsets(loc).start);
    return node && isThenIgnored(node) ? { type: "if", loc, locations: [loc], line: loc.start.line } : [];
  });

  return (countInScripts) => {
    const countAt = (range: Range): number => {
      const field = fields.findLast(({ start, end }) => start <= range.start && range.start < end);
      return countInScripts(range, field?.static === true || field?.type === "StaticBlock");
    };
    const branchCounts = ({ type, loc, locations }: FileCoverageData["branchMap"][string]): number[] => {
      const node = type === "if" ? ifs.get(offsets(loc).start) : undefined;
      if (!node?.consequent) return locations.map((range) => countAt(offsets(range)));
      // An `else` that is not written is taken whenever the other branch is not.
      const then = countAt(node.consequent);
      const otherwise = node.alternate ? countAt(node.alternate) : Math.max(0, countAt(node) - then);
      return locations.length === 2 ? [then, otherwise] : [isThenIgnored(node) ? otherwise : then];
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
