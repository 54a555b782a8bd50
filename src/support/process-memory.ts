import { execFile } from "node:child_process";
import fs from "node:fs";

function outputOf(command: string, args: string[]): Promise<string> {
  return new Promise((resolve) => execFile(command, args, { windowsHide: true }, (_error, stdout) => resolve(stdout)));
}

/** The memory that a process occupies, heap or not; 0 if it cannot be told. */
export async function residentBytes(pid: number): Promise<number> {
  let kibibytes: string | undefined;
  try {
    if (process.platform === "linux") {
      kibibytes = /VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "latin1"))?.[1];
    } else if (process.platform === "win32") {
      const row = await outputOf("tasklist", ["/nh", "/fo", "csv", "/fi", `PID eq ${pid}`]);
      kibibytes = row.split('","')[4]?.replace(/\D/g, "");
    } else {
      kibibytes = await outputOf("ps", ["-o", "rss=", "-p", String(pid)]);
    }
  } catch {
    // It has just ended.
  }
  return (Number(kibibytes) || 0) * 1024;
}
