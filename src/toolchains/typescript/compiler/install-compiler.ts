import { execFile } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { messageOf, UsageError } from "../../../support/errors.js";
import { findUp } from "../../../support/paths.js";

function cacheFolder(): string {
  const { FAILHERE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return FAILHERE_CACHE || path.join(XDG_CACHE_HOME || LOCALAPPDATA || path.join(os.homedir(), ".cache"), "failhere");
}

/** The package folder of `typescript@range`, which the user's own npm installs on first use. */
export async function installCompiler(range: string, cwd: string, note: (text: string) => void): Promise<string> {
  const name = range.replace(/[^\w.-]/g, (character) => `_${character.charCodeAt(0).toString(16)}`);
  const target = path.resolve(cwd, cacheFolder(), `typescript-${name}`);
  const folder = path.join(target, "node_modules", "typescript");
  if (fs.existsSync(folder)) return folder;

  note(`Installing typescript@${range} into ${target}.`);
  let staging: string | undefined;
  try {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    staging = fs.mkdtempSync(`${target}-`);
    // The range goes through a file, so that no shell reads its `>` or `||`.
    fs.writeFileSync(path.join(staging, "package.json"), JSON.stringify({ dependencies: { typescript: range } }));
    const projectConfig = findUp(cwd, ".npmrc");
    if (projectConfig) fs.copyFileSync(projectConfig, path.join(staging, ".npmrc"));
    // Under `npm run`, these would point the install at the user's project.
    const env = { ...process.env, npm_config_prefix: undefined, npm_config_local_prefix: undefined };
    const args = ["install", "--ignore-scripts", "--no-audit", "--no-fund", "--include=optional"];
    await promisify(execFile)("npm", args, { cwd: staging, env, shell: process.platform === "win32" });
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
