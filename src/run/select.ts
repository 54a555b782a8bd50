import type { createHash } from "node:crypto";
import { createRequire } from "node:module";
import type { Case } from "../suite/model.js";
import { UsageError } from "../support/errors.js";
import type { Shard } from "../verdict/results.js";
import type { Config } from "./check-options.js";
import type { LastFailure } from "./last-failed.js";
import type { PlannedFile, Task } from "./planner.js";

export interface Selection {
  tasks: Task[];
  shard: Shard | null;
  /** How many cases there are over all shards. */
  found: number;
}

function casesAtLines({ file, cases }: PlannedFile): Task[][] {
  if (file.lines === null || (cases.length === 0 && file.suite.cases.length > 0) || file.errors.length > 0)
    return cases;
  const { source } = file.suite;
  const picked = file.lines.map((line) => {
    const at = source.lineStart(line);
    const found = file.suite.cases.find(({ start, end }) => start <= at && at < end);
    if (!found) throw new UsageError(`${file.name}:${line}: no case holds this line.`);
    return found.index;
  });
  return cases.filter((_, index) => picked.includes(index));
}

/** The cases that were failing, as far as they can be recognised after the edits that are meant to fix them. */
function recognise({ file }: PlannedFile, failures: LastFailure[]): (testCase: Case) => boolean {
  const { cases, source } = file.suite;
  const textOf = ({ start, end }: Case): string => source.text.slice(start, end).trimEnd();
  const picked = failures
    .filter((failure) => failure.file === file.name)
    .flatMap((failure) => {
      const known = failure.case;
      if (!known) return cases;
      const inPlace = cases[known.index];
      if (inPlace && textOf(inPlace) === known.source) return inPlace;
      const sameText = cases.filter((testCase) => textOf(testCase) === known.source);
      const sameTitle = cases.filter(({ title }) => title !== null && title === known.title);
      if (sameText.length + sameTitle.length > 0) return sameText.length > 0 ? sameText : sameTitle;
      // Rather too many than miss the one that failed.
      return cases.length === known.count ? (inPlace ?? []) : cases;
    });
  const set = new Set(picked);
  return (testCase) => set.has(testCase);
}

function fingerprint(config: Config, planned: PlannedFile[], cases: Task[][]): string {
  const crypto: { createHash: typeof createHash } = createRequire(import.meta.url)("node:crypto");
  const hash = crypto.createHash("sha256");
  const { noRun, allowWarnings, strictBugs, list, tsconfig, transformer } = config;
  hash.update(JSON.stringify([noRun, allowWarnings, strictBugs, list, tsconfig === "none", transformer.length]));
  if (config.strict) hash.update("strict");
  for (const { file } of planned) hash.update(JSON.stringify([file.name, file.suite.source.text]));
  for (const { file, testCase, setup } of cases.flat())
    hash.update(
      `${file.name}:${testCase.line}:${setup.toolchain.version ?? setup.toolchain.label}${testCase.variant ?? ""}\n`,
    );
  return hash.digest("hex").slice(0, 16);
}

export function select(config: Config, planned: PlannedFile[], failures: LastFailure[] | undefined): Selection {
  const { filter, shard } = config;
  const cases = planned.flatMap((entry) => {
    const wasFailing = failures && recognise(entry, failures);
    return casesAtLines(entry).filter(
      ([task]) => task && (filter?.test(task.testCase.title ?? "") ?? true) && (wasFailing?.(task.testCase) ?? true),
    );
  });
  if (!shard) return { tasks: cases.flat(), shard: null, found: cases.length };
  // Dealt like cards: neighbours cost about the same, so the shards do too.
  const tasks = cases.filter((_, index) => index % shard.count === shard.index - 1).flat();
  return { tasks, shard: { ...shard, fingerprint: fingerprint(config, planned, cases) }, found: cases.length };
}
