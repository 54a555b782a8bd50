// From the counts of each file to the totals, and from the shards' coverage to that of the whole run.
import { compareText, groupBy } from "../support/collections.js";
import { UsageError } from "../support/errors.js";
import type { Coverage, CoverageCounts, FileCoverage, Report, Tally } from "../verdict/results.js";

function tally(counted: { count: number }[]): Tally {
  return { covered: counted.filter(({ count }) => count > 0).length, total: counted.length };
}

/** As in istanbul, a line counts if a statement starts on it, and has run if any of those has. */
function linesOf({ statements }: CoverageCounts): { count: number }[] {
  return [...groupBy(statements, ({ start }) => start.line).values()].map((own) => ({ count: tally(own).covered }));
}

function talliesOf(all: CoverageCounts[]): FileCoverage {
  return {
    lines: tally(all.flatMap(linesOf)),
    branches: tally(all.flatMap(({ branches }) => branches.flatMap(({ ways }) => ways))),
    functions: tally(all.flatMap(({ functions }) => functions)),
    statements: tally(all.flatMap(({ statements }) => statements)),
  };
}

/** A file in which nothing can run is left out. */
export function coverageOf(counted: ReadonlyMap<string, CoverageCounts>, minimum: number): Coverage {
  const files = [...counted]
    .filter(([, { statements, functions }]) => statements.length + functions.length > 0)
    .sort(([a], [b]) => compareText(a, b))
    .map(([file, counts]) => ({ file, ...talliesOf([counts]), counts }));
  return { ...talliesOf(files.map(({ counts }) => counts)), files, minimum };
}

function added<Item extends { count: number }>(items: Item[], others: Item[] = []): Item[] {
  return items.map((item, index) => ({ ...item, count: item.count + (others[index]?.count ?? 0) }));
}

function sumOf(a: CoverageCounts, b: CoverageCounts): CoverageCounts {
  return {
    source: a.source,
    statements: added(a.statements, b.statements),
    functions: added(a.functions, b.functions),
    branches: a.branches.map((branch, index) => ({ ...branch, ways: added(branch.ways, b.branches[index]?.ways) })),
  };
}

/** Equal for counts that can be added. */
function shapeOf(counts: CoverageCounts): string {
  return JSON.stringify(counts, (key, value) => (key === "count" ? 0 : value));
}

/** Judged by `minimum`, or else by the highest of the stored one and the shards'. A gate that cannot be judged is refused. */
export function mergedCoverage(
  parts: (Report & { name: string })[],
  minimum: number | undefined,
  storedMinimum: number,
): Coverage | undefined {
  const gate = minimum ?? Math.max(storedMinimum, ...parts.map(({ coverage }) => coverage?.minimum ?? 0));
  // A shard without cases has measured nothing.
  const measuring = parts.filter(({ coverage, cases }) => coverage || cases.length > 0);
  const [only] = measuring;
  if (measuring.length === 1 && only?.coverage) return { ...only.coverage, minimum: gate };
  const lacking = measuring.find(({ coverage }) => !coverage?.files.every(({ counts }) => counts));
  if (lacking && (minimum !== undefined || gate > 0))
    throw new UsageError(
      `${lacking.name} has no counts to add up for --min-coverage. Check that shard with --coverage.`,
    );
  if (lacking || !only) return undefined;

  const sums = new Map<string, CoverageCounts>();
  for (const { name, coverage } of measuring)
    for (const { file, counts } of coverage?.files ?? []) {
      const known = sums.get(file);
      if (known && counts && shapeOf(known) !== shapeOf(counts))
        throw new UsageError(
          `${name} has another text of ${file} than an earlier shard, so their coverage cannot be added up.`,
        );
      if (counts) sums.set(file, known ? sumOf(known, counts) : counts);
    }
  return coverageOf(sums, gate);
}
