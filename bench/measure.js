import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The resident memory of a process and all below it, in bytes. Linux only. */
export function treeMemory(pid) {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) * 1024;
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return children.reduce((sum, child) => sum + treeMemory(child), own);
  } catch {
    return 0;
  }
}

/** Times a whole process. `verify` must accept its output, so that a tool which did not do the work gets no figure. */
async function measure({ command = process.execPath, args, cwd, verify, memory = false, prepare }) {
  prepare?.();
  const started = performance.now();
  const child = spawn(command, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  let peak = 0;
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const sampler = memory && setInterval(() => (peak = Math.max(peak, treeMemory(child.pid))), 25);
  const [status] = await once(child, "close");
  const seconds = (performance.now() - started) / 1000;
  clearInterval(sampler);
  if (!verify(output, status))
    throw new Error(`Wrong result from ${args.join(" ")} (${status}):\n${output.slice(-2000)}`);
  return { seconds, peak };
}

/** Runs the jobs in turn, `rounds` times over, so that a slow minute of the machine hits them all alike. */
export async function sideBySide(jobs, rounds) {
  const samples = Object.fromEntries(Object.keys(jobs).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, job] of Object.entries(jobs)) samples[name].push(await measure(job));
  }
  const summary = (runs) => ({
    seconds: median(runs.map((run) => run.seconds)),
    peak: Math.max(...runs.map((run) => run.peak)),
  });
  return Object.fromEntries(Object.entries(samples).map(([name, runs]) => [name, summary(runs)]));
}
