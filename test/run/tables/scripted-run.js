// The real planner, agenda, schedule and order of a run, around compilers and a runtime that do as a test says.
import { readSuite } from "../../../src/reader/reader.ts";
import { agendaParts } from "../../../src/run/agenda.ts";
import { resolveOptions } from "../../../src/run/check-options.ts";
import { InOrder } from "../../../src/run/in-order.ts";
import { Planner } from "../../../src/run/planner.ts";
import { examineAll } from "../../../src/run/schedule.ts";

export const ERROR = { severity: "error", code: "TS1", message: "wrong", owner: "nowhere", at: null, length: 0 };
export const THROWS = { status: 1, ending: { kind: "exception", summary: "Error: lost", stack: "at" } };

export const inputOf = (text, more) => ({
  ...{ name: "a.testsuite", realFile: "/a.testsuite", lines: null, read: readSuite, text },
  ...more,
});

/** What a compiler hands back. `ran` is how its program ends, or a function of the way it is run. */
export function compiledWith({ ran = {}, ranGlobal, ...more } = {}) {
  return {
    ...{ failure: null, diagnostics: [], mistakes: [], emitted: [], log: "", durationMs: 0 },
    runnable: (globalOnly) => (globalOnly && !ranGlobal ? null : { modules: {}, ran: globalOnly ? ranGlobal : ran }),
    mapStack: (text) => ({ text, frames: [] }),
    savedFiles: async () => () => ({ files: new Map(), origin: { folder: "/", transformers: [] } }),
    ...more,
  };
}

/** A compiler is given as `gives`, which goes to `compiledWith` or is a function of the task, and fields of its set-up. */
function toolchainOf({ gives, version, refusals = () => [], ...setup }, index) {
  const toolchain = {
    label: "ABC"[index],
    version,
    batchSize: () => 100,
    setUp: async (_, { skip }) => ({ toolchain, errors: [], inputs: [], skip: skip ? "skip" : null, ...setup }),
    refusals: async (tasks) => refusals(tasks),
    compile: async (tasks) => tasks.map(async (task) => compiledWith(gives?.call ? await gives(task) : gives)),
  };
  return toolchain;
}

/** A string in place of the compilers says why there is none. */
export function plannerOf(compilers = [{}], options = {}, note = () => {}) {
  const toolchains = compilers.map ? compilers.map(toolchainOf) : compilers;
  return new Planner({ forCase: async () => toolchains, servesFile: () => true }, resolveOptions(options), note);
}

/** `hows` gets the way in which each program was run, and `seen` each observation. */
export async function scriptedRun(input, compilers, { options = {}, manner, saves, onEvent, signal } = {}) {
  const [config, events, hows, seen] = [resolveOptions(options), [], [], []];
  const run = async ({ ran }, { how }) => {
    hows.push(how);
    const clean = { ending: { kind: "clean" }, status: 0, stdout: "", stderr: "", durationMs: 0 };
    return { ...clean, inProcess: how !== "context", ...(ran.call ? ran(how) : ran) };
  };
  const audience = {
    signal: signal ?? new AbortController().signal,
    emit(event) {
      events.push(event);
      onEvent?.(event);
    },
    archive: { wants: (outcome) => outcome === saves, save: () => "saved" },
    onObserved: (_, observed) => seen.push(observed),
  };
  const examine = (tasks, stop, consume) => examineAll(tasks, 1, stop, { run, ...manner }, consume);
  const order = new InOrder(examine, config, audience);
  const planning = { planner: plannerOf(compilers, options), config, signal: audience.signal };
  const { value: agenda } = await agendaParts([input.read ? input : inputOf(input)], planning).next();
  const cases = await order.check(agenda.tasks);
  const told = cases
    .map(({ outcome, problems }) => [outcome, ...problems.map(({ kind }) => kind)].join(" "))
    .join(", ");
  return { agenda, cases, told, events, hows, seen };
}
