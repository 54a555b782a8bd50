// An import checks its drafts again and again, and most cases stay as they were. Each of those is checked only once.
import type { CheckOptions } from "../../run/check-options.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { completeReport } from "../../verdict/outcomes.js";
import type { CaseResult, Report, Reporter } from "../../verdict/results.js";
import { broadcast } from "../check-once.js";
import { checkWith } from "../check-with.js";
import type { Tool } from "../hooks/tool.js";

/** The key holds all that the result of a draft's case rests on, but for its time limit. */
function keyOf({ file: { name, suite }, testCase, setup, runs, strict }: Task): string {
  const { text } = suite.source;
  const own = text.slice(testCase.start, testCase.end).replace(/^(.*)\n\/\/\/ TIMEOUT \d+$/m, "$1");
  return JSON.stringify([
    setup.toolchain.spec,
    Boolean(setup.hasUserCompiler),
    runs,
    strict,
    name,
    text.slice(0, suite.cases[0]?.start),
    own,
  ]);
}

function movedTo(line: number, result: CaseResult): CaseResult {
  const moved = <Placed extends { file?: string; line: number }>(placed: Placed): Placed =>
    (placed.file ?? result.file) === result.file && placed.line >= result.line
      ? { ...placed, line: placed.line + line - result.line }
      : placed;
  return { ...result, line, diagnostics: result.diagnostics.map(moved), problems: result.problems.map(moved) };
}

export class KnownResults {
  readonly #known = new Map<string, CaseResult>();

  /** `limitMs` is the time limit that the suites will be checked with. */
  constructor(readonly limitMs: number) {}

  /** For drafts, which are all checked with the same leniency. */
  checkDrafts(options: CheckOptions): Promise<Report> {
    return this.#check(options, () => true);
  }

  /** For the written suites. A draft's result stands only if it has owed nothing to leniency. */
  checkSuites(options: CheckOptions): Promise<Report> {
    return this.#check(options, ({ outcome, diagnostics, durationMs }, { testCase }) => {
      const isInTime = durationMs <= (testCase.settings.timeoutMs ?? this.limitMs) / 2;
      return outcome === "passed" && diagnostics.length === 0 && isInTime;
    });
  }

  async #check(options: CheckOptions, stands: (known: CaseResult, task: Task) => boolean): Promise<Report> {
    const results = new Map<Task, CaseResult | undefined>();
    const tool: Tool = {
      plan: (agenda) => {
        for (const task of agenda.tasks) {
          const known = this.#known.get(keyOf(task));
          results.set(task, known && stands(known, task) ? movedTo(task.testCase.line, known) : undefined);
        }
        return { ...agenda, tasks: agenda.tasks.filter((task) => !results.get(task)) };
      },
      observe: (task, { compiled: { mostMs = 0 } }, result) => {
        // A slow neighbour gets a TIMEOUT, and with it another program. This case may then have to do that work itself.
        if (mostMs > this.limitMs) result.durationMs = mostMs;
        this.#known.set(keyOf(task), result);
      },
    };
    const whole = (report: Report): Report => {
      const checked = report.cases.values();
      const cases = [...results.values()].flatMap((known) => known ?? checked.next().value ?? []);
      const { schemaVersion, exitCode, summary, ...parts } = report;
      return completeReport({ ...parts, cases });
    };
    const emit: Reporter = (event) =>
      broadcast(options.reporters ?? [])(event.type === "end" ? { ...event, report: whole(event.report) } : event);
    return whole(await checkWith([tool], { ...options, reporters: [emit] }));
  }
}
