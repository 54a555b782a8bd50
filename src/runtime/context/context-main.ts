// The process that runs self-contained cases, each in a fresh `vm` context. A context is not Node, so a case that
// touches anything in which the two could differ gets no result here and is run in a process of its own.
import { setImmediate } from "node:timers/promises";
import { receive, send } from "../../support/helper-channel.js";
import { ASSERT } from "../../toolchains/typescript/assemble/link.js";
import type { Ending, Plan, RunResult } from "../modules/run-plan.js";
import { describeThrown } from "../modules/thrown.js";
import type { ContextReply } from "./context-queue.js";
import { runModules } from "./modules.js";
import { startPackages } from "./packages.js";
import { Realm } from "./realm.js";

/** What could tell a context from Node without touching one of Node's globals, which the realm notices itself. */
const NEEDS_NODE = new RegExp(
  [
    /\b(globalThis|eval|Function|Atomics|WebAssembly|WeakRef|FinalizationRegistry|inspect)\b/,
    /\bimport\s*[(./]/,
    /\bconsole\b(?!\.(log|info|debug|warn|error)\()/,
    // The helpers of `using` have a `stack` of their own.
    /(?<!\benv)\.stack\b|["'`]stack["'`]|\{[^{}\n]*\bstack\b[^{}\n]*\}\s*[=)]|StackTrace|stackTraceLimit/,
    /\b(Object|Array|Promise|String|RegExp|Error|Map|Set|Symbol)\.prototype\b(?!\.\w+\.(call|apply)\()|__proto__/,
    /\b(module(?!\.exports\b)|require(?!\(")|__dirname|__filename)\b/,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
);

/** Node never frees a `vm` module, so past this size the process makes way for a new one. */
const RETIRE_BYTES = 150 * 1024 * 1024;
const RUNS_BETWEEN_CHECKS = 100;

let unhandled = false;
// Which of several rejections ends a process first is for a real one to show.
process.on("unhandledRejection", () => {
  unhandled = true;
});

async function run(plan: Plan): Promise<RunResult | undefined> {
  if (Object.values(plan.modules).some((text) => NEEDS_NODE.test(text.replace(ASSERT, "")))) return undefined;
  const started = performance.now();
  const realm = new Realm();
  let ending = undefined as Ending | undefined;
  unhandled = false;
  void (async () => {
    try {
      await (startPackages(plan, realm) ?? runModules(plan, realm));
      ending = { kind: "clean" };
    } catch (error) {
      ending = describeThrown(error);
    }
  })();
  // With no timers and no I/O, the case is over when the microtasks are.
  await setImmediate();
  const { stdout, stderr } = realm;
  // An exception ends a process between two microtasks, so how much gets printed is for a real one to show.
  const printedAndThrew = ending?.kind === "exception" && stdout + stderr !== "";
  const printedStack = /\n\s+at /.test(stdout + stderr);
  if (!ending || realm.needsNode || unhandled || printedStack || printedAndThrew) return undefined;
  return { ending, stdout, stderr, real: false, loaded: [], durationMs: performance.now() - started };
}

send<ContextReply>({ kind: "ready" });
for (let runs = 1; runs % RUNS_BETWEEN_CHECKS > 0 || process.memoryUsage.rss() < RETIRE_BYTES; runs++) {
  send<ContextReply>({ kind: "result", result: await run(receive<Plan>()) });
}
process.exit(0);
