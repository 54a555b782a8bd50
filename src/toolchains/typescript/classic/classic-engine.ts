import os from "node:os";
import type { Children } from "../../../processes/children.js";
import { relayDebugger } from "../../../processes/debugging.js";
import { startHost } from "../../../processes/helper-process.js";
import { type WatcherSetup, watchersArgument } from "../../../processes/watchers.js";
import { LIMITS } from "../../../support/limits.js";
import type { Store } from "../../../support/store.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { Engine, Operations } from "../engine/engine.js";
import { EngineProcess } from "../engine/engine-process.js";
import type { ClassicLocation } from "../engine/location.js";

interface ClassicSetup extends WatcherSetup {
  children: Children;
  cwd: string;
  store: Store | undefined;
  isInEditor: boolean;
}

/** With so many bytes for each core, a compiler may hold a third of them in garbage. */
const SPARE_MEMORY = 3 * 1024 ** 3;

const NODE_FLAGS = [
  // For loading transformers that are ES modules.
  "--experimental-vm-modules",
  "--experimental-import-meta-resolve",
  "--no-warnings",
  "--min-semi-space-size=32",
];

/** Node 20 optimises and collects so eagerly that its background threads take the cores from the other compilers. */
function flagsForNode20(garbageMiB: number): string[] {
  return [
    "--interrupt-budget=1000000",
    `--max-semi-space-size=${garbageMiB / 8}`,
    `--initial-old-space-size=${garbageMiB}`,
  ];
}

/**
 * A checker keeps nearly all that it makes, so collecting takes a third of the time of large types. It is put off where
 * the machine has memory to spare. An editor's compiler lives for days, and stays small.
 */
function mostGarbageMiB({ isInEditor }: ClassicSetup): number {
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  return !isInEditor && memory / os.availableParallelism() >= SPARE_MEMORY ? 1024 : 256;
}

export interface ClassicRequest {
  name: keyof Operations;
  args: unknown[];
}

export type ClassicReply =
  { result: unknown } | { failure: Pick<CompilerFailure, "kind" | "message" | "detail" | "thrown"> };

/** The classic compiler blocks while it works, so it gets a process of its own, which can be killed. */
export function startClassicEngine(location: ClassicLocation, setup: ClassicSetup): Engine {
  const { children, cwd, inspection, coverage, store } = setup;
  // The editor, which writes nothing, also runs no code from the store.
  const keepsCode = store?.place.writes && !inspection && !coverage;
  const waiting: ((reply: ClassicReply) => void)[] = [];
  const host = startHost<ClassicRequest, ClassicReply>(children, {
    script: "classic-host",
    nodeFlags: [
      ...NODE_FLAGS,
      ...(process.versions.node.startsWith("20.") ? flagsForNode20(mostGarbageMiB(setup)) : []),
    ],
    args: [location.main, watchersArgument(setup), keepsCode ? store.place.folder : ""],
    cwd,
    memoryLimit: LIMITS.compilerMemory,
    onMessage: (reply) => waiting.shift()?.(reply),
  });
  if (inspection) relayDebugger(host.process.stderr, inspection);
  const engineProcess = new EngineProcess(host, [3], host.process.stdout, host.process.stderr);
  return engineProcess.engine(async (name, args) => {
    host.send({ name, args });
    const reply = await new Promise<ClassicReply>((resolve) => waiting.push(resolve));
    // What a transformer has printed comes through other pipes, which are read in the same turn.
    if (name === "emit") await new Promise(setImmediate);
    if ("result" in reply) return reply.result;
    const { kind, message, detail, thrown } = reply.failure;
    throw Object.assign(new CompilerFailure(kind, message, detail), { thrown });
  });
}
