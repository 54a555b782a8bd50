// What `reduce` and `bisect` have in common: they work on the one case that a file and a line name.

import { type CheckOptions, type Config, resolveOptions } from "../run/check-options.js";
import { discover, type Input } from "../run/discover.js";
import type { SuiteFile } from "../run/load-suite.js";
import type { Observation } from "../run/observe.js";
import type { Examine, Manner } from "../run/schedule.js";
import type { SuiteError } from "../suite/descriptions.js";
import type { Case } from "../suite/model.js";
import { UsageError } from "../support/errors.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import { withTestsAsSuites } from "./corpus-suites.js";

import type { OneCaseOptions } from "./one-case-options.js";

export async function findInput(
  options: OneCaseOptions & Pick<CheckOptions, "typescript">,
): Promise<{ config: Config; input: Input }> {
  const config = resolveOptions({ ...options, paths: [options.path] });
  const found = await discover(config);
  const { log = () => {} } = options;
  const [input, ...others] = found.length === 1 ? await withTestsAsSuites(found, config, log) : [];
  if (others.length > 0) log(`note: ${options.path} has ${others.length + 1} cases. The first is taken.`);
  if (!input) throw new UsageError(`${options.path} is not one case. Name it as file:line.`);
  return { config, input };
}

export function describeError({ file, line, column, message }: SuiteError): string {
  return `${file}:${line}:${column}: ${message}`;
}

export function findCase({ name, lines, suite, errors }: SuiteFile): Case {
  if (errors[0]) throw new UsageError(describeError(errors[0]));
  const [line] = lines ?? [];
  if (line === undefined && suite.cases.length !== 1)
    throw new UsageError(
      `${name} has ${suite.cases.length} cases. Name one, as in ${name}:${suite.cases[0]?.line ?? 1}.`,
    );
  const at = suite.source.lineStart(line ?? 0);
  const found = line === undefined ? suite.cases[0] : suite.cases.find(({ start, end }) => start <= at && at < end);
  if (!found) throw new UsageError(`${name}:${line}: no case holds this line.`);
  return found;
}

/** In the order of the tasks. A string says why one was skipped. Rejects when `signal` is aborted. */
export async function observeAll(
  examine: Examine,
  tasks: Task[],
  signal: AbortSignal,
  manner?: Manner,
): Promise<(Observation | string)[]> {
  const seen = new Map<Task, Observation | string>();
  await examine(tasks, signal, (task, observed) => void seen.set(task, observed), manner);
  signal.throwIfAborted();
  return tasks.map((task) => seen.get(task) ?? "it got no verdict");
}
