import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { CancellationToken } from "vscode";
import type { Report } from "../../verdict/results.js";

export interface CheckRequest {
  cli: string;
  cwd: string;
  args: string[];
  token: CancellationToken;
  print(text: string): void;
  /** Hears the address at which a process of the run waits for a debugger. */
  onDebugger?(address: string): void;
}

/** Runs `failhere check`. There is no report after bad usage, or if it was cancelled. */
export async function check({
  cli,
  cwd,
  args,
  token,
  print,
  onDebugger,
}: CheckRequest): Promise<{ report?: Report; errorOutput: string }> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "failhere-editor-"));
  const file = path.join(folder, "report.json");
  const child = spawn("node", [cli, "check", ...args, "--reporter", `json=${file}`], {
    cwd,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const cancelling = token.onCancellationRequested(() => child.kill());
  let [errorOutput, heard] = ["", 0];
  child.stdout.setEncoding("utf8").on("data", print);
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    print(text);
    errorOutput += text;
    const addresses = [...errorOutput.matchAll(/^Debugger listening on (ws:\/\/127\.0\.0\.1:\S+)\r?\n/gm)];
    for (const [, address = ""] of addresses.slice(heard)) onDebugger?.(address);
    heard = addresses.length;
  });
  try {
    await new Promise((resolve, reject) => child.on("close", resolve).on("error", reject));
    const hasReport = fs.existsSync(file) && !token.isCancellationRequested;
    return { report: hasReport ? JSON.parse(fs.readFileSync(file, "utf8")) : undefined, errorOutput };
  } catch (error) {
    return { errorOutput: `failhere could not be run: ${error}` };
  } finally {
    cancelling.dispose();
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
