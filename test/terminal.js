// Drives the command through a real pseudo-terminal, and reads its screen, with tmux.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { onTestFinished } from "vitest";
import { CLI, ENV, eventually } from "./helpers.js";

/** When the command ends, the screen shows `exit` and its status. */
export function inTerminal(dir, args, { columns = 80, rows = 40 } = {}) {
  const socket = path.join(dir, ".tmux");
  const tmux = (...words) =>
    execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", socket, ...words], { env: ENV, encoding: "utf8" });
  const script = 'trap : INT; "$@"; echo "exit $?"; exec sleep 600';
  tmux(
    "new-session",
    "-d",
    "-x",
    String(columns),
    "-y",
    String(rows),
    "-c",
    dir,
    "sh",
    "-c",
    script,
    "sh",
    process.execPath,
    CLI,
    ...args,
  );
  onTestFinished(() => tmux("kill-server"));
  const screen = () => tmux("capture-pane", "-p").trimEnd();
  const until = async (wanted) => {
    let shown = "";
    const shows = () => {
      shown = screen();
      return typeof wanted === "string" ? shown.includes(wanted) : wanted.test(shown);
    };
    await eventually(shows, () => `${wanted} on the screen:\n${shown}`);
    return shown;
  };
  return {
    until,
    /** Presses the keys, and waits for the screen to show something. */
    press(keys, wanted) {
      tmux("send-keys", ...keys.split(" "));
      return until(wanted);
    },
  };
}
