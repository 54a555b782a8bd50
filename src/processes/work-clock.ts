// Time limits that do not depend on the machine's load.
import fs from "node:fs";
import os from "node:os";
import { deadline } from "./deadline.js";

const SAMPLE_MS = 100;
const MS_PER_TICK = 10;

interface Sample {
  /** The processor time that each thread has used. */
  used: Map<string, number>;
  /** Whether a thread has a core or waits for one. */
  wantsCore: boolean;
}

function sampleTree(pid: number | string, sample: Sample = { used: new Map(), wantsCore: false }): Sample {
  try {
    for (const thread of fs.readdirSync(`/proc/${pid}/task`)) {
      const folder = `/proc/${pid}/task/${thread}`;
      const fields = fs.readFileSync(`${folder}/stat`, "latin1").replace(/.*\) /s, "").split(" ");
      sample.wantsCore ||= fields[0] === "R";
      sample.used.set(thread, (Number(fields[11]) + Number(fields[12])) * MS_PER_TICK);
      if (thread !== String(pid)) continue;
      for (const child of fs.readFileSync(`${folder}/children`, "latin1").match(/\d+/g) ?? [])
        sampleTree(child, sample);
    }
  } catch {
    // It has just ended.
  }
  return sample;
}

/** The totals of a conversation between the runner and a process. */
export interface Traffic {
  bytes: number;
  /** The processor time that the runner has spent on the answers. */
  runnerMs: number;
}

/** The processor time that the process has used between the samples. */
function workTime(before: Sample, after: Sample): number {
  const worked = [...after.used].map(([thread, used]) => used - (before.used.get(thread) ?? 0));
  // Go moves one task from thread to thread, so the threads are added up.
  return worked.reduce((sum, ms) => sum + ms, 0);
}

/**
 * Calls `expire` once the process `pid` and its children have worked or slept for `ms`, unless the returned function
 * is called first. Without Linux's /proc, the limit is stretched by the load average.
 *
 * While there is `traffic`, a process that sleeps is waiting for the runner's next request, which a busy runner sends
 * late. Of that wait, only the runner's work on this conversation counts.
 */
export function workDeadline(
  pid: number | undefined,
  ms: number,
  expire: () => void,
  traffic = (): Traffic => ({ bytes: 0, runnerMs: 0 }),
): () => void {
  if (process.platform !== "linux" || pid === undefined) {
    return deadline(ms * Math.max(1, (os.loadavg()[0] ?? 0) / os.availableParallelism()), expire);
  }
  let spent = 0;
  // Most work is over before the first sample, and so costs none. That first interval is free.
  let last: ({ sample: Sample; at: number } & Traffic) | undefined;
  const look = (): void => {
    const now = { sample: sampleTree(pid), at: performance.now(), ...traffic() };
    if (last) {
      const elapsed = now.at - last.at;
      const wasHeldUp = now.sample.wantsCore || now.bytes > last.bytes;
      const worked = workTime(last.sample, now.sample) + now.runnerMs - last.runnerMs;
      spent += wasHeldUp ? Math.min(worked, elapsed) : elapsed;
    }
    last = now;
    if (spent >= ms) expire();
    else cancel = deadline(Math.min(SAMPLE_MS, ms - spent + 1), look);
  };
  let cancel = deadline(Math.min(SAMPLE_MS, ms), look);
  return () => cancel();
}
