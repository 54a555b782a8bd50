import { once } from "node:events";
import path from "node:path";
import { watch as watchFiles } from "chokidar";
import { oneLine } from "../../report/text.js";
import { type CheckOptions, resolveOptions, wantsPacked } from "../../run/check-options.js";
import { discover, type Input, isMarkdownName, isPassedOver, isSuiteName } from "../../run/discover.js";
import { Workbench } from "../../run/workbench.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { isInside, realPath, relativePath, stampOf } from "../../support/paths.js";
import { STATE_FOLDER } from "../../support/temp-names.js";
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

/** Whoever is watching. */
export interface Watcher {
  emit: Reporter;
  say(text: string): void;
  complain(text: string): void;
  /** The reports that are written after each run, which are no change. */
  files: string[];
  tools: Tool[];
}

/** Checks, and checks again after every change, until `signal` is aborted. */
export async function watch(
  options: CheckOptions,
  { emit, say, complain, files, tools: given }: Watcher,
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
  const outside = inputs.map(({ realFile }) => path.dirname(realFile)).filter((folder) => !isInside(cwd, folder));
  const watcher = watchFiles([cwd, ...outside], {
    ignoreInitial: true,
    ignored: (file) => isPassedOver(path.basename(file)) || path.basename(file) === STATE_FOLDER,
    atomic: false,
  });
  const onChange = (file: string): void => {
    const realFile = realPath(path.resolve(file));
    if (ownFiles.includes(realFile) || realFile.endsWith(DRAFT_SUFFIX)) return;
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

  const check = async (chosen: Input[]): Promise<void> => {
    const tools = [...given, dependencyTool((suite, files) => dependencies.add(suite, files))];
    running = true;
    const report = await checkOnce(
      workbench,
      { ...config, addsCorpora: config.addsCorpora && chosen.length === inputs.length },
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
  const idle = (checked: Input[]): void => {
    const others = inputs.filter((input) => dependencies.failing.has(input.realFile) && !checked.includes(input));
    if (others.length > 0) say(`\nStill failing: ${oneLine(others.map(({ name }) => name).join(", "))}\n`);
    if (!signal.aborted) say("\nWatching for changes. Press Ctrl-C to stop.\n");
  };

  try {
    await once(watcher, "ready").catch(() => {});
    await check(inputs);
    idle(inputs);
    while (!signal.aborted) {
      if (changed.size === 0) await new Promise<void>((resolve) => (wake = resolve));
      await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
      if (signal.aborted) return;
      const batch = changed;
      changed = new Map();
      lookAgain([...batch.keys()]);
      try {
        const before = inputs;
        if (
          config.examples ||
          config.corpora.length > 0 ||
          [...batch.keys()].some((file) => isSuiteName(file) || isMarkdownName(file))
        )
          inputs = await discover(config);
        const present = new Set(inputs.map(({ realFile }) => realFile));
        const gone = before.filter(({ realFile }) => !present.has(realFile));
        const chosen = inputs.filter((input) => dependencies.affects(input, batch));
        if (gone.length + chosen.length === 0) continue;
        for (const { name } of gone) say(`\nRemoved: ${oneLine(name)}\n`);
        if (chosen.length > 0) {
          const names = [...batch.keys()].slice(0, 5).map((file) => relativePath(cwd, file));
          say(`\nChanged: ${oneLine(names.join(", "))}\n`);
          await check(chosen);
        }
        idle(chosen);
      } catch (error) {
        // A file that was named may be gone for a moment, or a line of it.
        if (!(error instanceof UsageError)) throw error;
        complain(error.message);
      }
    }
  } finally {
    await Promise.all([watcher.close(), workbench.close()]);
  }
}
