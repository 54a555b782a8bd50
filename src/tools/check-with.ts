// This stands apart from check.ts, since the library's declarations must not need the types of Node, which a Tool does.
import { type CheckOptions, resolveOptions, wantsPacked } from "../run/check-options.js";
import { discover } from "../run/discover.js";
import { readOrigin } from "../run/saved-origin.js";
import { Workbench } from "../run/workbench.js";
import type { Report } from "../verdict/results.js";
import { broadcast, checkOnce } from "./check-once.js";
import type { Tool } from "./hooks/tool.js";

/** `check`, with tools of the caller's own. */
export async function checkWith(tools: Tool[], options: CheckOptions): Promise<Report> {
  const { signal = new AbortController().signal, reporters = [] } = options;
  signal.throwIfAborted();
  const config = resolveOptions(options);
  const inputs = await discover(config);
  const isPacked = wantsPacked(config) || inputs.some(({ realFile }) => readOrigin(realFile)?.packed);
  const Bench = isPacked ? (await import("./packed/packed-workbench.js")).PackedWorkbench : Workbench;
  const workbench = new Bench(config, { announce: (text) => broadcast(reporters)({ type: "debugger", text }) });
  try {
    const report = await checkOnce(workbench, config, {
      inputs,
      tools,
      signal,
      emit: broadcast(reporters),
    });
    if (report.stopped === "interrupted") throw signal.reason;
    return report;
  } finally {
    await workbench.close();
  }
}
