// Runs, debugs and measures the cases that the Test Explorer asks for.
import path from "node:path";
import {
  CancellationTokenSource,
  debug,
  type TestItem,
  TestMessage,
  type TestRun,
  TestRunProfileKind,
  TestRunRequest,
  type Uri,
  window,
  workspace,
} from "vscode";
import { type CheckRequest, check } from "./check.js";
import { DETAILS, readCoverage } from "./coverage.js";
import type { Server } from "./server.js";
import { lineOf, showReport } from "./test-results.js";
import type { TestTree } from "./test-tree.js";

/** The cases of one working folder. */
interface Batch extends Omit<CheckRequest, "args"> {
  items: TestItem[];
}

const childrenOf = ({ children }: TestItem): TestItem[] => [...children].map(([, item]) => item);

/** A whole file is named once. */
function pathsOf({ items }: Batch): string[] {
  const chosen = new Set(items);
  const files = new Set(items.map(({ parent }) => parent as TestItem));
  return [...files].flatMap((file) => {
    const name = file.uri?.fsPath ?? "";
    const own = childrenOf(file).filter((item) => chosen.has(item));
    return own.length === file.children.size ? name : own.map((item) => `${name}:${lineOf(item)}`);
  });
}

async function runBatch(run: TestRun, batch: Batch, flags: string[]): Promise<void> {
  for (const item of batch.items) run.started(item);
  const { report, errorOutput } = await check({ ...batch, args: [...pathsOf(batch), ...flags] });
  if (batch.token.isCancellationRequested) return;
  showReport(run, batch.items, batch.cwd, report, errorOutput);
  if (flags.includes("--coverage") && report?.coverage && report.faults.length === 0)
    for (const file of readCoverage(batch.cwd)) run.addCoverage(file);
}

/** In the case itself, or else in its transformer or compiler module. A case with neither is just checked. */
async function debugCase(run: TestRun, batch: Batch, item: TestItem): Promise<void> {
  const stopping = new CancellationTokenSource();
  const name = `failhere: ${item.label}`;
  const cancelling = batch.token.onCancellationRequested(() => stopping.cancel());
  const onDebugger = async (websocketAddress: string): Promise<void> => {
    const attach = {
      type: "node",
      request: "attach",
      name,
      websocketAddress,
      cwd: batch.cwd,
      pauseForSourceMap: true,
      resolveSourceMapLocations: null,
      skipFiles: ["<node_internals>/**", `${path.dirname(batch.cli)}/**`],
    };
    // Otherwise the case would wait for ever.
    if (!(await debug.startDebugging(workspace.getWorkspaceFolder(item.uri as Uri), attach, { testRun: run })))
      stopping.cancel();
  };
  const own = { ...batch, items: [item], token: stopping.token, onDebugger };
  run.started(item);
  for (const flags of [["--inspect", "--inspect-port", "0"], ["--inspect-compiler", "--inspect-port", "0"], []]) {
    const { report, errorOutput } = await check({ ...own, args: [...pathsOf(own), ...flags] });
    if (stopping.token.isCancellationRequested) break;
    if (!report && flags.length > 0) continue;
    showReport(run, [item], batch.cwd, report, errorOutput);
    break;
  }
  cancelling.dispose();
}

export class TestRunner {
  constructor(
    private readonly server: Server,
    private readonly tree: TestTree,
  ) {
    const profiles = {
      Run: TestRunProfileKind.Run,
      Debug: TestRunProfileKind.Debug,
      Coverage: TestRunProfileKind.Coverage,
    };
    for (const [label, kind] of Object.entries(profiles)) {
      const profile = tree.controller.createRunProfile(label, kind, (request) => this.#run(request), true);
      profile.loadDetailedCoverage = async (_run, file) => DETAILS.get(file) ?? [];
    }
  }

  /** The case that holds the line, counted from 0, or else the whole file. */
  async runAt(uri: Uri, line?: number): Promise<void> {
    const file = (await this.tree.read(uri))?.item;
    const item = file && line !== undefined ? childrenOf(file).findLast((each) => lineOf(each) <= line + 1) : file;
    if (item) await this.#run(new TestRunRequest([item], [], undefined, false, false));
    else void window.showInformationMessage("failhere: there is no case here.");
  }

  async #run(request: TestRunRequest): Promise<void> {
    const { controller } = this.tree;
    const run = controller.createTestRun(request);
    try {
      const { cli } = this.server;
      const wanted = request.include ?? [...controller.items].map(([, item]) => item);
      if (!cli || !workspace.isTrusted) {
        for (const item of wanted)
          run.errored(item, new TestMessage("Nothing is run while the workspace is not trusted."));
        return;
      }
      const print = (text: string): void => run.appendOutput(text.replace(/\r?\n/g, "\r\n"));
      const kind = request.profile?.kind;
      for (const [cwd, items] of await this.#byFolder(run, wanted, request.exclude ?? [])) {
        const batch = { cli, cwd, items, print, token: run.token };
        if (kind === TestRunProfileKind.Debug) {
          for (const item of items) if (!run.token.isCancellationRequested) await debugCase(run, batch, item);
        } else if (!run.token.isCancellationRequested)
          await runBatch(run, batch, kind === TestRunProfileKind.Coverage ? ["--coverage"] : []);
      }
    } finally {
      run.end();
    }
  }

  /** The command reads the files, so they are saved, and their lines are read anew. */
  async #byFolder(
    run: TestRun,
    wanted: readonly TestItem[],
    excluded: readonly TestItem[],
  ): Promise<Map<string, TestItem[]>> {
    const batches = new Map<string, TestItem[]>();
    for (const file of new Set(wanted.map((item) => item.parent ?? item))) {
      const uri = file.uri as Uri;
      await workspace.textDocuments
        .find((document) => document.uri.toString() === uri.toString() && document.isDirty)
        ?.save();
      const suite = excluded.includes(file) ? undefined : await this.tree.read(uri);
      const items = childrenOf(file).filter(
        (item) => (wanted.includes(file) || wanted.includes(item)) && !excluded.includes(item),
      );
      if (!suite || items.length === 0) continue;
      for (const item of items) run.enqueued(item);
      batches.set(suite.cwd, [...(batches.get(suite.cwd) ?? []), ...items]);
    }
    return batches;
  }
}
