import fs from "node:fs";
import { codeOf, UsageError } from "../../support/errors.js";

/** A lock that names no process is being written, unless it is older than this. */
const WRITING_MS = 2000;

/** Tells a running process from a later one that got its id; undefined if there is none. */
function identityOf(pid: number): string | undefined {
  try {
    if (process.platform !== "linux") return process.kill(pid, 0) ? String(pid) : undefined;
    const fields = fs.readFileSync(`/proc/${pid}/stat`, "latin1").replace(/.*\) /s, "").split(" ");
    // The state, and the time at which it started.
    return fields[0] === "Z" ? undefined : `${pid} ${fields[19]}`;
  } catch (error) {
    return codeOf(error) === "EPERM" ? String(pid) : undefined;
  }
}

/** Takes the lock, or refuses if another run has it. The lock of a run that was killed is taken over. */
export function takeLock(file: string, temp: string): void {
  for (;;) {
    let descriptor: number;
    try {
      descriptor = fs.openSync(file, "wx");
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
      refuseIfHeld(file, temp);
      fs.rmSync(file, { force: true });
      continue;
    }
    try {
      fs.writeSync(descriptor, identityOf(process.pid) ?? String(process.pid));
      return;
    } catch (error) {
      fs.rmSync(file, { force: true });
      throw error;
    } finally {
      fs.closeSync(descriptor);
    }
  }
}

function refuseIfHeld(file: string, temp: string): void {
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return;
  const holder = fs.readFileSync(file, "utf8");
  const pid = Number.parseInt(holder, 10);
  if (pid > 0 ? identityOf(pid) === holder : Date.now() - stats.mtimeMs < WRITING_MS) {
    const who = pid > 0 ? `Another run (process ${pid})` : "Another run";
    throw new UsageError(`${who} is using ${temp}. Wait for it to end, or give this one its own --temp.`);
  }
}
