import type { CheckOptions } from "../run/check-options.js";
import type { Report } from "../verdict/results.js";
import { checkWith } from "./check-with.js";

/**
 * Checks suites and resolves with the report, whatever the verdicts. Rejects with a UsageError for bad options, and
 * with the signal's reason when aborted; reporters then still get an `end` event with what had finished.
 */
export function check(options: CheckOptions = {}): Promise<Report> {
  return checkWith([], options);
}
