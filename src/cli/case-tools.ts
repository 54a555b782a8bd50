// The commands that work on one case.

import { indented, oneLine, printable } from "../report/text.js";
import { UsageError } from "../support/errors.js";
import type { Bisection } from "../tools/bisect/bisect.js";
import type { OneCaseOptions } from "../tools/one-case-options.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf } from "./config-file.js";
import { complain } from "./reporting.js";

function optionsOf(
  command: "reduce" | "bisect",
  given: CommandOptions,
  signal: AbortSignal,
): OneCaseOptions & CommandOptions {
  const [path, ...others] = given.paths ?? [];
  if (path === undefined || others.length > 0)
    throw new UsageError(`${command} needs one case, as in: failhere ${command} suites/a.testsuite:14`);
  return {
    ...storedOptionsOf(command),
    ...given,
    path,
    signal,
    log: (line) => void process.stderr.write(`${oneLine(line)}\n`),
  };
}

export async function reduceCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  const { reduce } = await import("../tools/reduce/reduce.js");
  const result = await reduce(optionsOf("reduce", given, signal));
  if (result.suite === null) complain(result.reason);
  // A file gets the suite as it is.
  else process.stdout.write(process.stdout.isTTY ? printable(result.suite) : result.suite);
  return result.suite === null ? 1 : 0;
}

function renderBisection({ before, after, ranges, skipped }: Bisection): string {
  const result = (lines: string[]): string => indented(lines.join("\n"), "  ");
  const unknown = skipped.filter(({ isBetween }) => isBetween).map(({ version }) => version);
  const parts = ranges
    ? [
        `Last with the old result: ${before.version}\n${result(before.result)}`,
        `First with the new result: ${after.version}\n${result(after.result)}`,
        unknown.length > 0 &&
          `The change lies in the range after ${before.version} up to ${after.version}: ${unknown.join(", ")} could not be tried.`,
        `For REQUIRES, or a marker's IF:\n  old: typescript ${ranges.before}\n  new: typescript ${ranges.after}`,
      ]
    : [`${before.version} and ${after.version} agree:\n${result(after.result)}`];
  const skips = skipped.map(({ version, reason }) => `Skipped ${version}: ${reason}`).join("\n");
  return `${printable([...parts, skips].filter(Boolean).join("\n\n"))}\n`;
}

export async function bisectCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  const { bisect } = await import("../tools/bisect/bisect.js");
  const result = await bisect({ ...optionsOf("bisect", given, signal), from: given.from as string });
  process.stdout.write(renderBisection(result));
  return result.changed ? 0 : 1;
}
