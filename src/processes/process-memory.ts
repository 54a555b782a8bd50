import { execFile } from "node:child_process";
import fs from "node:fs";

function outputOf(command: string, args: string[]): Promise<string> {
  return new Promise((resolve) => execFile(command, args, { windowsHide: true }, (_error, stdout) => resolve(stdout)));
}

async function listProcesses(): Promise<Map<number, number>> {
  const rows =
    process.platform === "win32"
      ? (await outputOf("tasklist", ["/nh", "/fo", "csv"])).split("\n").map((row) => {
          const cells = row.split('","');
          return [cells[1], cells[4]?.replace(/\D/g, "")];
        })
      : (await outputOf("ps", ["-A", "-o", "pid=,rss="])).split("\n").map((row) => row.trim().split(/\s+/));
  return new Map(rows.map(([pid, kibibytes]) => [Number(pid), Number(kibibytes)]));
}

/** One listing serves all who ask while it runs: `tasklist` can take longer than the time between two samples. */
let listing: Promise<Map<number, number>> | undefined;

function linuxKibibytes(pid: number | string, withChildren: boolean): number {
  try {
    const own = Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "latin1"))?.[1] ?? 0);
    const children = withChildren ? fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1").match(/\d+/g) : [];
    return (children ?? []).reduce((sum: number, child) => sum + linuxKibibytes(child, true), own);
  } catch {
    // It has just ended.
    return 0;
  }
}

/** The memory that a process occupies, heap or not; 0 if it cannot be told. Only Linux can add that of its children. */
export async function residentBytes(pid: number, withChildren: boolean): Promise<number> {
  if (process.platform === "linux") return linuxKibibytes(pid, withChildren) * 1024;
  listing ??= listProcesses().finally(() => {
    listing = undefined;
  });
  return ((await listing).get(pid) || 0) * 1024;
}
