import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";
import fs from "node:fs";
import { residentBytes } from "./process-memory.js";

const HAS_GROUPS = process.platform !== "win32";
const MEMORY_POLL_MS = process.platform === "linux" ? 50 : 500;
const PIPE_GRACE_MS = 200;
const TELL_REAPER_MS = 20;

// Reads lists of process groups, and kills the last list when its input ends: that is, when the runner is gone,
// however it went. Windows needs none, since Node puts children in a job object that ends with their parent.
const REAPER = 'while read -r line; do groups=$line; done; for group in $groups; do kill -9 "-$group"; done';

export interface Exit {
  code: number | null;
  signal: string | null;
  /** Why the process could not be started. */
  error: Error | undefined;
  overMemory: boolean;
  /** Whether a process that the child started was still there when the child ended. It has been ended since. */
  leftProcesses: boolean;
}

export interface Child {
  process: ChildProcess;
  /** Settles when the child has ended and its output has been read. */
  exited: Promise<Exit>;
  kill(): void;
  /** Ends the process `pid`, which left the child's group, along with the child. */
  adopt(pid: number): void;
}

export interface SpawnOptions {
  cwd: string;
  stdio: StdioOptions;
  memoryLimit: number;
  /** Whether the memory limit is for the child and its children together. */
  limitsChildren?: boolean;
  env?: NodeJS.ProcessEnv;
  /** A file in place of the first of `stdio`. Unlike Node's pipes, it can be opened again as /dev/stdin. */
  input?: string;
}

function killGroup(pid: number): boolean {
  try {
    return process.kill(HAS_GROUPS ? -pid : pid, "SIGKILL");
  } catch {
    return false;
  }
}

export function describeExit({ code, signal, error }: Exit): string {
  if (error) return `could not be started: ${error.message}`;
  return signal ? `was ended by ${signal}` : `exited with status ${code}`;
}

/** Starts child processes, and sees to it that none of them, nor any of theirs, outlives the run. */
export class Children {
  readonly #live = new Map<Child, Set<number>>();
  #reaper: { process: ChildProcess; closed: Promise<unknown> } | undefined;
  #closed = false;
  #telling: NodeJS.Timeout | undefined;

  spawn(
    command: string,
    args: string[],
    { memoryLimit, limitsChildren = false, input, ...options }: SpawnOptions,
  ): Child {
    if (this.#closed) throw new Error("The run has ended.");
    const descriptor = input === undefined ? undefined : fs.openSync(input, "r");
    if (descriptor !== undefined) options.stdio = [descriptor, ...options.stdio.slice(1)] as StdioOptions;
    const started = spawn(command, args, { ...options, detached: HAS_GROUPS, windowsHide: true });
    if (descriptor !== undefined) fs.closeSync(descriptor);
    const groups = new Set(started.pid === undefined ? [] : [started.pid]);
    const killAll = (): boolean => [...groups].map(killGroup).includes(true);
    const exit: Exit = { code: null, signal: null, error: undefined, overMemory: false, leftProcesses: false };
    const poll = setInterval(async () => {
      if (started.pid === undefined || (await residentBytes(started.pid, limitsChildren)) <= memoryLimit) return;
      exit.overMemory = true;
      killAll();
    }, MEMORY_POLL_MS).unref();

    let grace: NodeJS.Timeout | undefined;
    // A pipe breaks when the child dies, and that is reported through `exited`.
    for (const stream of started.stdio) stream?.on("error", () => {});
    started.on("error", (error) => Object.assign(exit, { error }));
    started.on("exit", (code, signal) => {
      // Without groups, the id names only the child itself, and may be another process's by now.
      if (!HAS_GROUPS) groups.delete(started.pid ?? 0);
      Object.assign(exit, { code, signal, leftProcesses: killAll() });
      groups.clear();
      // A process that got away may hold the pipes open.
      const closePipes = (): void => {
        for (const stream of started.stdio) stream?.destroy();
      };
      grace = setTimeout(() => setImmediate(closePipes), PIPE_GRACE_MS);
    });
    const child: Child = {
      process: started,
      exited: new Promise((resolve) => {
        started.on("close", () => {
          clearInterval(poll);
          clearTimeout(grace);
          killAll();
          this.#live.delete(child);
          // Most often the next child comes first, and one message serves for both.
          this.#telling ??= setTimeout(() => this.#tellReaper(), TELL_REAPER_MS).unref();
          resolve(exit);
        });
      }),
      kill: () => void killAll(),
      adopt: (pid) => {
        groups.add(pid);
        this.#tellReaper();
      },
    };
    this.#live.set(child, groups);
    this.#tellReaper();
    return child;
  }

  async close(): Promise<void> {
    this.#closed = true;
    const live = [...this.#live.keys()];
    for (const child of live) child.kill();
    await Promise.all(live.map((child) => child.exited));
    if (this.#telling) this.#tellReaper();
    this.#reaper?.process.stdin?.end();
    await this.#reaper?.closed;
  }

  #tellReaper(): void {
    clearTimeout(this.#telling);
    this.#telling = undefined;
    if (!HAS_GROUPS) return;
    if (!this.#reaper) {
      const reaper = spawn("/bin/sh", ["-c", REAPER], {
        stdio: ["pipe", "ignore", "ignore"],
        detached: true,
        cwd: "/",
      });
      // Without a shell, the run goes on and loses only this safety net.
      reaper.on("error", () => {}).stdin?.on("error", () => {});
      this.#reaper = { process: reaper, closed: new Promise((resolve) => reaper.on("close", resolve)) };
    }
    this.#reaper.process.stdin?.write(`${[...this.#live.values()].flatMap((groups) => [...groups]).join(" ")}\n`);
  }
}
