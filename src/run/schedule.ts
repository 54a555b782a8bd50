import path from "node:path";
import { groupBy, remember } from "../support/collections.js";
import { Assembler, type Draft } from "../toolchains/typescript/assemble/assembler.js";
import { CASES_PER_ENGINE, type Compiler, failedCompilation } from "../toolchains/typescript/compiler/compiler.js";
import { CompilerFailure } from "../toolchains/typescript/engine/engine.js";
import type { Unit } from "../toolchains/typescript/programs/compile-program.js";
import { NO_OUTLINE, type Outline } from "../toolchains/typescript/syntax/outline.js";
import type { SuiteFile } from "./load-suite.js";
import { type Observation, observe, wantsRun } from "./observe.js";
import type { Setup, Task } from "./planner.js";
import type { Session } from "./session.js";

/** Cases that are compiled together, at most. It bounds a program's memory, and what a crash makes us do again. */
const BATCH_CASES = 500;

/** The same for their text, in which each version of GLOBAL counts once. */
const BATCH_CHARACTERS = 400_000;

function batchesOf(tasks: Task[], mostCases: number): Task[][] {
  const batches: Task[][] = [];
  let characters = 0;
  for (const task of tasks) {
    const { start, end, global } = task.testCase;
    const batch = batches.at(-1) ?? [];
    const size = end - start + (global === batch.at(-1)?.testCase.global ? 0 : (global?.size ?? 0));
    if (batch.length === 0 || batch.length === mostCases || characters + size > BATCH_CHARACTERS) {
      batches.push([task]);
      characters = end - start;
    } else {
      batch.push(task);
      characters += size;
    }
  }
  return batches;
}

/** Gets each task as it finishes, in any order; with a string if it was skipped. */
export type Consumer = (task: Task, observed: Observation | string) => void | Promise<void>;

/** Checks the tasks. Once `signal` is aborted it returns at once, and `consume` hears of no more. */
export async function execute(session: Session, tasks: Task[], signal: AbortSignal, consume: Consumer): Promise<void> {
  const { jobs } = session.config;
  const byCompiler = [...groupBy(tasks, ({ compiler }) => compiler)];
  const batches = byCompiler
    .flatMap(([compiler, own]) => {
      const size = Math.min(BATCH_CASES, Math.max(CASES_PER_ENGINE, Math.ceil(own.length / jobs)));
      let done = 0;
      return batchesOf(own, size).map((batch) => {
        done += batch.length;
        return { compiler, batch, progress: done / own.length };
      });
    })
    // The compilers of a matrix advance together, so that results can be reported as they come.
    .sort((a, b) => a.progress - b.progress);

  const queue = batches.values();
  const guarded: Consumer = (task, observed) => (signal.aborted ? undefined : consume(task, observed));
  // More batches than jobs are under way, so that one is assembled and one runs while the others compile.
  const lanes = Array.from({ length: jobs + 2 }, async () => {
    for (const { compiler, batch } of queue) if (!signal.aborted) await executeBatch(session, compiler, batch, guarded);
  });
  await untilAborted(Promise.all(lanes), signal);
}

/** The work's result, or undefined as soon as `signal` is aborted. What the work does after that is ignored. */
export function untilAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => resolve(undefined);
    if (signal.aborted) onAbort();
    signal.addEventListener("abort", onAbort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", onAbort));
  });
}

async function executeBatch(session: Session, compiler: Compiler, batch: Task[], consume: Consumer): Promise<void> {
  const assemblers = new Map<SuiteFile, Assembler>();
  const drafts: { task: Task; setup: Setup; draft: Draft }[] = [];
  for (const task of batch) {
    const { file, setup } = task;
    if (typeof setup === "string") {
      await consume(task, setup);
      continue;
    }
    // Named after the whole path: saved cases from several folders may resolve from the same one.
    const assembler = remember(
      assemblers,
      file,
      () => new Assembler(file.suite, file.folder, path.relative(file.folder, file.real)),
    );
    drafts.push({ task, setup, draft: assembler.draft(task.testCase) });
  }

  const texts = [...new Set(drafts.flatMap(({ draft }) => draft.texts))];
  const outlines = new Map((await compiler.outline(texts)).map((outline, index) => [texts[index], outline]));
  const outlineOf = (text: string): Outline => {
    const outline = outlines.get(text);
    return outline && !(outline instanceof CompilerFailure) ? outline : NO_OUTLINE;
  };
  const prepared = drafts.map(({ task, setup, draft }) => {
    const emit = task.testCase.emits.length > 0 ? "always" : wantsRun(task, session) ? "if-clean" : "never";
    const unit: Unit = {
      options: setup.options,
      transformers: setup.transformers,
      assembly: draft.assemble(outlineOf),
      emit,
    };
    const failure = draft.texts.map((text) => outlines.get(text)).find((outline) => outline instanceof CompilerFailure);
    return { task, draft, unit, failure };
  });

  const shareable = session.config.isolate ? [] : prepared.filter(({ failure }) => !failure).map(({ unit }) => unit);
  const compilations = compiler.compile(shareable);
  await Promise.all(
    prepared.map(async ({ task, draft, unit, failure }) => {
      const compilation = failure
        ? failedCompilation(failure, 0)
        : await (compilations.get(unit) ?? compiler.compileAlone(unit));
      await consume(task, await observe(session, task, { unit, compilation }, () => draft.assemble(outlineOf, true)));
    }),
  );
}
