import { once } from "node:events";
import path from "node:path";
import { watch as watchFiles } from "chokidar";
import { oneLine } from "../../report/text.js";
import { type CheckOptions, type Config, resolveOptions, wantsPacked } from "../../run/check-options.js";
import { discover, type Input, isMarkdownName, isPassedOver, isSuiteName } from "../../run/discover.js";
import { Workbench } from "../../run/workbench.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { describeFault, FileError } from "../../support/json-file.js";
import { isInside, realPath, relativePath, stampOf } from "../../support/paths.js";
import { COVERAGE_FOLDER, STATE_FOLDER } from "../../support/temp-names.js";
import { DRAFT_SUFFIX } from "../../support/write-file.js";
import { failsRun } from "../../verdict/outcomes.js";
import type { Reporter } from "../../verdict/results.js";
import { checkOnce } from "../check-once.js";
import { dependencyTool } from "../hooks/dependency-tool.js";
import type { Tool } from "../hooks/tool.js";
import { Dependencies } from "./dependencies.js";

/** Editors save in several steps. */
const SETTLE_MS = 25;

/** For 50 ms after telling of a change to a file, chokidar drops any other. Format-on-save is that quick. */
const DEAF_MS = 75;
const MOST_NAMED = 10;

/** What the user asks for between two runs. */
export type Order =
  { kind: "all" | "failed" | "review" | "quit" } | { kind: "filter"; filter: Promise<RegExp | undefined> };

/** Whoever is watching. */
export interface Watcher {
  emit: Reporter;
  say(text: string): void;
  complain(text: string): void;
  /** Hears why a run is about to start. */
  begin(why: string): void;
  /** Waits for the user, until `stop` is aborted. */
  nextOrder(filter: RegExp | undefined, stop: AbortSignal): Promise<Order>;
  review(workbench: Workbench, config: Config, inputs: Input[]): Promise<void>;
  /** The reports that are written after each run, which are no change. */
  files: string[];
  tools: Tool[];
}

/** Checks, and checks again after every change, until `signal` is aborted. */
export async function watch(
  options: CheckOptions,
  { emit, say, complain, files, tools: given, begin, nextOrder, review }: Watcher,
  signal: AbortSignal,
): Promise<void> {
  const config = resolveOptions(options);
  const { cwd } = config;
  if (wantsPacked(config)) throw new UsageError("--watch cannot go with --packed.");
  const workbench = new Workbench(config);
  const dependencies = new Dependencies();
  let changed = new Map<string, boolean>();
  let running = false;
  let wake = (): void => {};
  signal.addEventListener("abort", () => wake());

  let inputs = await discover(config);
  const ownFiles = files.map(realPath);
  const baseline = config.baseline === undefined ? undefined : realPath(path.resolve(cwd, config.baseline));
  const coverage = path.join(cwd, COVERAGE_FOLDER);
  const outside = inputs.map(({ realFile }) => path.dirname(realFile)).filter((folder) => !isInside(cwd, folder));
  const watcher = watchFiles([cwd, ...outside, ...(baseline && !isInside(cwd, baseline) ? [baseline] : [])], {
    ignoreInitial: true,
    ignored: (file) => isPassedOver(path.basename(file)) || path.basename(file) === STATE_FOLDER,
    atomic: false,
  });
  const onChange = (file: string): void => {
    const realFile = realPath(path.resolve(file));
    if (
      ownFiles.includes(realFile) ||
      realFile.endsWith(DRAFT_SUFFIX) ||
      (config.coverage && isInside(coverage, realFile))
    )
      return;
    changed.set(realFile, running);
    wake();
  };
  const stamps = new Map<string, string>();
  /** Notes the files as they are about to be read, and looks at them again once the watcher can hear. */
  const lookAgain = (files: string[]): void => {
    for (const file of files) stamps.set(file, stampOf(file));
    setTimeout(() => {
      for (const file of files) if (stamps.get(file) !== stampOf(file)) onChange(file);
    }, DEAF_MS).unref();
  };
  watcher.on("all", (_event, file) => onChange(file));
  watcher.on("error", (error) => complain(`note: some changes may go unnoticed: ${messageOf(error)}`));

  const check = async (chosen: Input[], why: string, lastFailed = false): Promise<void> => {
    begin(why);
    const tools = [...given, dependencyTool((suite, files) => dependencies.add(suite, files))];
    running = true;
    const report = await checkOnce(
      workbench,
      { ...config, lastFailed, addsCorpora: config.addsCorpora && chosen.length === inputs.length },
      { inputs: chosen, signal, emit, tools },
    ).finally(() => {
      running = false;
    });
    const failed = new Set(
      [...report.cases.filter(({ outcome }) => failsRun(outcome, config.strictBugs)), ...report.errors].map(
        ({ file }) => file,
      ),
    );
    const checked = new Set(report.cases.map(({ file }) => file));
    for (const { name, realFile } of chosen) {
      if (failed.has(name) || (report.errors.length > 0 && !checked.has(name))) dependencies.failing.add(realFile);
      else dependencies.failing.delete(realFile);
    }
    watcher.add(dependencies.all().filter((file) => !isInside(cwd, file)));
  };
  const tellOfOthers = (checked: Input[]): void => {
    const done = new Set(checked);
    const others = inputs.filter((input) => dependencies.failing.has(input.realFile) && !done.has(input));
    const names = [
      ...others.slice(0, MOST_NAMED).map(({ name }) => name),
      ...(others.length > MOST_NAMED ? [`and ${others.length - MOST_NAMED} more`] : []),
    ];
    if (others.length > 0) say(`\nStill failing: ${oneLine(names.join(", "))}\n`);
  };

  const checkChanged = async (): Promise<void> => {
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    const batch = changed;
    changed = new Map();
    lookAgain([...batch.keys()]);
    const before = inputs;
    if (
      config.examples ||
      config.corpora.length > 0 ||
      [...batch.keys()].some((file) => isSuiteName(file) || isMarkdownName(file))
    )
      inputs = await discover(config);
    const present = new Set(inputs.map(({ realFile }) => realFile));
    const gone = before.filter(({ realFile }) => !present.has(realFile));
    const hasBaseline = baseline !== undefined && batch.has(baseline);
    const chosen = inputs.filter((input) => hasBaseline || dependencies.affects(input, batch));
    if (gone.length + chosen.length === 0 || signal.aborted) return;
    await stopWaiting();
    const names = [...batch.keys()].slice(0, 5).map((file) => relativePath(cwd, file));
    if (chosen.length > 0) await check(chosen, `Changed: ${names.join(", ")}`);
    for (const { name } of gone) say(`\nRemoved: ${oneLine(name)}\n`);
    tellOfOthers(chosen);
  };

  const obey = async (order: Order): Promise<void> => {
    if (order.kind === "filter") config.filter = await order.filter;
    inputs = await discover(config);
    const failing = inputs.filter(({ realFile }) => dependencies.failing.has(realFile));
    if (order.kind === "all" || order.kind === "filter") await check(inputs, "");
    else if (failing.length === 0) say("\nNothing has failed.\n");
    else if (order.kind === "failed") await check(failing, "", true);
    else {
      begin("");
      await review(workbench, config, failing);
    }
  };

  let waiting: { order: Promise<Order | undefined>; stop: AbortController } | undefined;
  const stopWaiting = async (): Promise<void> => {
    waiting?.stop.abort();
    waiting = undefined;
    // The line of keys takes itself away a moment later.
    await new Promise(setImmediate);
  };
  try {
    await once(watcher, "ready").catch(() => {});
    await check(inputs, "");
    while (!signal.aborted) {
      const stop = new AbortController();
      waiting ??= { order: nextOrder(config.filter, stop.signal).catch(() => undefined), stop };
      const change = new Promise<void>((resolve) => (wake = resolve));
      if (changed.size > 0) wake();
      const order = await Promise.race([waiting.order, change]);
      if (signal.aborted || order?.kind === "quit") return;
      try {
        if (order) await stopWaiting();
        await (order ? obey(order) : checkChanged());
      } catch (error) {
        if (signal.aborted) return;
        // A file that was named may be gone for a moment, or a line of it. A baseline may be half edited.
        if (!(error instanceof UsageError || error instanceof FileError)) throw error;
        await stopWaiting();
        complain(describeFault(error, cwd));
      }
    }
  } finally {
    await stopWaiting();
    await Promise.all([watcher.close(), workbench.close()]);
  }
}
