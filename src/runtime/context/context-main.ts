// The process that runs cases in fresh `vm` contexts. A context is not Node, so a case that touches anything in which
// the two could differ gets no result here and is run in a process of its own. Until then it has had no outside effect.
import { setImmediate as nextTurn } from "node:timers/promises";
import { receive, send } from "../../processes/helper-channel.js";
import { remember } from "../../support/collections.js";
import { messageOf } from "../../support/errors.js";
import type { Ending } from "../../verdict/evidence.js";
import {
  ENDLESS,
  type GivenUp,
  type Library,
  type Plan,
  type RunResult,
  UNSETTLED,
  WENT_WRONG,
} from "../plans/run-plan.js";
import { describeThrown } from "../plans/thrown.js";
import { CompiledModule, translations } from "./compiled-module.js";
import { IS_CONFINED } from "./confinement.js";
import { ContextCounter } from "./context-counts.js";
import type { ContextReply, ContextRequest, RunRequest } from "./context-queue.js";
import { Evaluation } from "./evaluation.js";
import { collectBetweenCases } from "./garbage.js";
import type { Entries } from "./module-graph.js";
import { ModuleGraph, packageTypes } from "./module-graph.js";
import { NeedsProcess, whyOutputNeedsProcess } from "./process-rule.js";
import { Realm } from "./realm.js";

/** V8 is slow to free contexts, so past this size the process makes way for a new one. */
const RETIRE_BYTES = 320 * 1024 * 1024;
const RUNS_BETWEEN_CHECKS = 20;
/** For coverage. A longer batch spares little, and costs more when one of its runs does not count. */
const RUNS_IN_BATCH = 40;
const SETUP_FAILS = "has a set-up that fails";
const NO_LIBRARY: Library = { modules: {}, links: {} };

let realm: Realm | undefined;
// Which of several rejections ends a process first is for a real one to show.
process.on("unhandledRejection", (reason) => realm?.giveUpAfterThrow(WENT_WRONG.rejects, reason));

const stillAlive = (): void => send<ContextReply>({ kind: "alive" });

/** No process follows a confined run, so it ends with whatever has gone wrong. */
function confinedResult(current: Realm, ended: Ending | undefined, mostSteps: number): RunResult | GivenUp {
  const { stdout, stderr, sighting, isEndless, needsProcess, exitStatus } = current;
  if (needsProcess !== undefined && !sighting && !isEndless) return { because: needsProcess };
  const ending = isEndless ? ENDLESS : (sighting ?? ended ?? UNSETTLED);
  const statuses: Partial<Record<Ending["kind"], number>> = { clean: 0, exception: 1, exit: exitStatus };
  const steps = isEndless ? undefined : mostSteps - current.kit.state.steps;
  return { ending, status: statuses[ending.kind], stdout, stderr, steps, inProcess: false, loaded: [], durationMs: 0 };
}

async function run(plan: Plan, common: ModuleGraph): Promise<RunResult | GivenUp> {
  const started = performance.now();
  const graph = common.forPlan(plan);
  let entries: Entries;
  let setup: Entries[];
  try {
    setup = plan.setup.map((file) => graph.entries({ global: null, roots: [file] }));
    entries = graph.entries(plan);
  } catch (error) {
    const unloadable = `has a module that a context cannot load (${messageOf(error)})`;
    return { because: error instanceof NeedsProcess ? error.message : unloadable };
  }
  const current = new Realm();
  realm = current;
  let ending = undefined as Ending | undefined;
  const evaluation = new Evaluation(current);
  const { mostSteps = 0 } = plan;
  if (IS_CONFINED) current.confine(mostSteps, (file, specifier) => evaluation.import(graph, file, specifier));
  const failInSetup = (error: unknown): void =>
    IS_CONFINED ? current.giveUp(SETUP_FAILS) : current.giveUpAfterThrow(SETUP_FAILS, error);
  for (const { order } of setup) {
    try {
      evaluation.evaluate(order)?.catch(failInSetup);
    } catch (error) {
      failInSetup(error);
    }
    await nextTurn();
    // In a process, how far it gets before the case starts depends on how long loading takes.
    if (current.hasTimers && !IS_CONFINED) current.giveUp("has a set-up that starts a timer");
  }
  const start = async (): Promise<void> => {
    try {
      if (current.needsProcess === undefined) await evaluation.start(entries, plan);
      ending = { kind: "clean" };
    } catch (error) {
      ending = describeThrown(error);
      current.close();
    }
  };
  // As in a process, so that `process.nextTick` and promises come in the same order.
  if (entries.roots.some(({ kind }) => kind === "module")) queueMicrotask(start);
  else setImmediate(start);
  do await nextTurn();
  while (await current.nextTimer());
  current.close();
  if (IS_CONFINED) return confinedResult(current, ending, mostSteps);

  const { stdout, stderr } = current;
  if (current.needsProcess !== undefined) return { because: current.needsProcess, sighting: current.sighting };
  if (!ending) return { because: WENT_WRONG.unsettled, sighting: UNSETTLED };
  const because = whyOutputNeedsProcess(ending, stdout + stderr);
  if (because) return { because, sighting: ending.kind === "clean" ? undefined : ending };
  return {
    ending,
    status: ending.kind === "clean" ? 0 : 1,
    stdout,
    stderr,
    inProcess: false,
    loaded: graph.loadedFromDisk(),
    durationMs: performance.now() - started,
  };
}

const counter = process.argv[2] === "count" ? new ContextCounter() : undefined;
let epoch = "";
const graphs = new Map<number | boolean, ModuleGraph>();

function graphFor(request: RunRequest): ModuleGraph {
  if (request.epoch !== epoch) {
    graphs.clear();
    packageTypes.clear();
  }
  epoch = request.epoch;
  const { library, isLenient } = request.plan;
  return remember(
    graphs,
    request.libraryId ?? isLenient,
    () => new ModuleGraph(library ?? NO_LIBRARY, isLenient, stillAlive),
  );
}

function endBatch(wasAsked: boolean): void {
  send<ContextReply>({ kind: "counts", counts: counter?.take() ?? null, wasAsked });
}

// The compiler is still at work, so loading the parser now costs the first case nothing.
new CompiledModule("warm-up", { text: "export let a = () => a;", format: "module", origin: "generated" });
stillAlive();
for (let runs = 0, retires = false; !retires; ) {
  const request = receive<ContextRequest>();
  if (request.kind === "translations") translations.learn(request.translations);
  else if (request.kind === "counts") endBatch(true);
  else {
    const before = realm;
    const result = await run(request.plan, graphFor(request));
    const hasRun = realm !== before;
    retires = ++runs % RUNS_BETWEEN_CHECKS === 0 && process.memoryUsage.rss() > RETIRE_BYTES;
    send<ContextReply>({ kind: "result", result, hasRun, retires, translations: translations.takeFound() });
    if (counter && hasRun) counter.runs++;
    if (counter && (retires || counter.runs === RUNS_IN_BATCH)) endBatch(false);
    collectBetweenCases();
  }
}
process.exit(0);
