import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { type Children, describeExit } from "../../../processes/children.js";
import { collectLog } from "../../../processes/process-log.js";
import { messageOf, UsageError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { readManifest } from "../../../support/packages.js";
import { findUp } from "../../../support/paths.js";
import { apiOf } from "../engine/location.js";

export interface Installer {
  note(text: string): void;
  children: Children;
  distrusted: boolean;
}

function cacheFolder(): string {
  const { FAILHERE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return FAILHERE_CACHE || path.join(XDG_CACHE_HOME || LOCALAPPDATA || path.join(os.homedir(), ".cache"), "failhere");
}

/** Runs the user's npm and gives what it prints. On Windows that takes a shell, so `args` must be fixed words. */
async function npm(args: string[], cwd: string, children: Children): Promise<string> {
  // Under `npm run`, these would point it at the user's project.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_((local_)?prefix|workspaces?)$/i.test(name)),
  );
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
      JSON.parse(
        await npm(
          ["view", "typescript", "versions", "--json", "--fetch-retries=0", "--workspaces=false"],
          cwd,
          children,
        ),
      ),
    ].flat(2);
  } catch (error) {
    throw new UsageError(`The registry gives no list of TypeScript's versions: ${messageOf(error)}`);
  }
}

/** The settings of an .npmrc that say how to reach a registry. The others are about the project that it belongs to. */
const REGISTRY_SETTING =
  /^\s*(\/\/|@[^:]+:|_|(registry|(https?-|no)?proxy|ca|cafile|cert|key|strict-ssl|always-auth|email|username|cache|offline|prefer-\w+|before|min-release-age|fetch-[\w-]+)\s*(\[\])?\s*=)/;
/** Whatever the user's own settings say, it is an ordinary install into the folder. */
const INSTALL =
  "install --ignore-scripts --no-audit --no-fund --include=optional --workspaces=false --global=false --dry-run=false --package-lock-only=false".split(
    " ",
  );

/** What `open` makes of the package folder of `typescript@range`. The user's own npm installs it, unless it is there and whole. */
export async function installCompiler<Opened>(
  range: string,
  cwd: string,
  installer: Installer,
  open: (folder: string) => Promise<Opened>,
): Promise<Opened> {
  const name = range.replace(/[^\w.-]/g, (character) => `_${character.charCodeAt(0).toString(16)}`);
  const target = path.resolve(cwd, cacheFolder(), `typescript-${name}`);
  const folder = path.join(target, "node_modules", "typescript");
  const { version } = readManifest(path.join(folder, "package.json"));
  // Node remembers that a package.json was missing, and would not see the one that is installed next.
  if (typeof version === "string") {
    try {
      return await open(folder);
    } catch (error) {
      // One of a version that cannot be driven would be no better the next time.
      if (!apiOf(version)) throw error;
    }
  }
  await install(range, target, cwd, installer, fs.existsSync(target));
  return open(folder);
}

async function install(
  range: string,
  target: string,
  cwd: string,
  { note, children }: Installer,
  replaces: boolean,
): Promise<void> {
  note(`Installing typescript@${range} into ${target}.`);
  let staging: string | undefined;
  try {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    staging = fs.mkdtempSync(`${target}-`);
    // The range goes through a file, so that no shell reads its `>` or `||`.
    fs.writeFileSync(path.join(staging, "package.json"), JSON.stringify({ dependencies: { typescript: range } }));
    const projectConfig = findUp(cwd, ".npmrc");
    const settings = projectConfig ? fs.readFileSync(projectConfig, "utf8").split("\n") : [];
    fs.writeFileSync(path.join(staging, ".npmrc"), settings.filter((line) => REGISTRY_SETTING.test(line)).join("\n"));
    await npm(INSTALL, staging, children);
    if (replaces) fs.rmSync(target, { recursive: true, force: true });
    fs.rmSync(path.join(staging, ".npmrc"), { force: true });
    // Renamed into place, so that a broken-off install is never taken for a whole one.
    fs.renameSync(staging, target);
  } catch (error) {
    // Another run may have been quicker.
    if (!fs.existsSync(path.join(target, "node_modules", "typescript", "package.json")))
      throw new UsageError(`Could not install typescript@${range}: ${messageOf(error).trim()}`);
  } finally {
    if (staging) fs.rmSync(staging, { recursive: true, force: true });
  }
}
