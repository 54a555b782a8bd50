import { type CheckOptions, resolveOptions } from "../run/check-options.js";
import { discover } from "../run/discover.js";
import { runCheck } from "../run/run-check.js";
import { Session } from "../run/session.js";
import type { Report, Reporter } from "../verdict/results.js";

export function broadcast(reporters: readonly Reporter[]): Reporter {
  return (event) => {
    for (const reporter of reporters) reporter(event);
  };
}

/**
 * Checks suites and resolves with the report, whatever the verdicts. Rejects with a UsageError for bad options, and
 * with the signal's reason when aborted; reporters then still get an `end` event with what had finished.
 */
export async function check(options: CheckOptions = {}): Promise<Report> {
  const { signal = new AbortController().signal, reporters = [] } = options;
  signal.throwIfAborted();
  const session = new Session(resolveOptions(options));
  try {
    const report = await runCheck(session, {
      inputs: await discover(session.config),
      signal,
      emit: broadcast(reporters),
    });
    if (report.stopped === "interrupted") throw signal.reason;
    return report;
  } finally {
    await session.close();
  }
}
