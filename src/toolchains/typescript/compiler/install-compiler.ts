import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { type Children, describeExit } from "../../../support/children.js";
import { messageOf, UsageError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { findUp } from "../../../support/paths.js";
import { collectLog } from "../../../support/process-log.js";

export interface Installer {
  note(text: string): void;
  children: Children;
  /** A folder whose compilers must not be run. If there is one, nothing is installed either. */
  distrusted: string | null;
}

function cacheFolder(): string {
  const { FAILHERE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return FAILHERE_CACHE || path.join(XDG_CACHE_HOME || LOCALAPPDATA || path.join(os.homedir(), ".cache"), "failhere");
}

/** Runs the user's npm and gives what it prints. On Windows that takes a shell, so `args` must be fixed words. */
async function npm(args: string[], cwd: string, children: Children): Promise<string> {
  // Under `npm run`, these would point it at the user's project.
  const env = { ...process.env, npm_config_prefix: undefined, npm_config_local_prefix: undefined };
  const [command, words] =
    process.platform === "win32" ? ["cmd.exe", ["/d", "/s", "/c", "npm", ...args]] : ["npm", args];
  const child = children.spawn(command, words, {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    memoryLimit: LIMITS.compilerMemory,
  });
  const takeErrors = collectLog(child.process.stderr);
  const chunks: Buffer[] = [];
  child.process.stdout?.on("data", (chunk: Buffer) => chunks.push(chunk));
  const exit = await child.exited;
  if (exit.code !== 0)
    throw new Error(`npm ${describeExit(exit)}.\n${takeErrors().split("\n").slice(0, 6).join("\n")}`.trim());
  return Buffer.concat(chunks).toString("utf8");
}

/** Every version of TypeScript that the user's registry has. */
export async function publishedVersions(cwd: string, children: Children): Promise<string[]> {
  try {
    return [
      JSON.parse(await npm(["view", "typescript", "versions", "--json", "--fetch-retries=0"], cwd, children)),
    ].flat(2);
  } catch (error) {
    throw new UsageError(`The registry gives no list of TypeScript's versions: ${messageOf(error)}`);
  }
}

/** The package folder of `typescript@range`, which the user's own npm installs on first use. */
export async function installCompiler(
  range: string,
  cwd: string,
  { note, children, distrusted }: Installer,
): Promise<string> {
  const name = range.replace(/[^\w.-]/g, (character) => `_${character.charCodeAt(0).toString(16)}`);
  const target = path.resolve(cwd, cacheFolder(), `typescript-${name}`);
  const folder = path.join(target, "node_modules", "typescript");
  if (fs.existsSync(folder)) return folder;
  if (distrusted !== null)
    throw new UsageError(`typescript@${range} is not installed while the workspace is not trusted.`);

  note(`Installing typescript@${range} into ${target}.`);
  let staging: string | undefined;
  try {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    staging = fs.mkdtempSync(`${target}-`);
    // The range goes through a file, so that no shell reads its `>` or `||`.
    fs.writeFileSync(path.join(staging, "package.json"), JSON.stringify({ dependencies: { typescript: range } }));
    const projectConfig = findUp(cwd, ".npmrc");
    if (projectConfig) fs.copyFileSync(projectConfig, path.join(staging, ".npmrc"));
    await npm(["install", "--ignore-scripts", "--no-audit", "--no-fund", "--include=optional"], staging, children);
    fs.rmSync(path.join(staging, ".npmrc"), { force: true });
    // Renamed into place, so that a broken-off install is never taken for a whole one.
    fs.renameSync(staging, target);
  } catch (error) {
    // Another run may have been quicker.
    if (!fs.existsSync(folder))
      throw new UsageError(`Could not install typescript@${range}: ${messageOf(error).trim()}`);
  } finally {
    if (staging) fs.rmSync(staging, { recursive: true, force: true });
  }
  return folder;
}
