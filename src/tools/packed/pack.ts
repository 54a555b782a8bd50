// Makes a package's tarball as its own package manager would.
import fs from "node:fs";
import path from "node:path";
import { type Children, describeExit } from "../../processes/children.js";
import { UsageError } from "../../support/errors.js";
import { readManifest } from "../../support/packages.js";
import { ancestors, statsOf } from "../../support/paths.js";

/** The words that make each write its tarball into a folder. Every version of Yarn takes `--filename`. */
const PACK_WORDS = {
  // Under `npm publish --dry-run`, the environment would have it write nothing.
  npm: (into: string) => ["pack", "--dry-run=false", "--pack-destination", into],
  pnpm: (into: string) => ["pack", "--pack-destination", into],
  yarn: (into: string) => ["pack", "--filename", path.join(into, "package.tgz")],
  bun: (into: string) => ["pm", "pack", "--destination", into],
};

export type PackageManager = keyof typeof PACK_WORDS;

const TELLING_FILES: Record<string, PackageManager> = {
  "pnpm-lock.yaml": "pnpm",
  "pnpm-workspace.yaml": "pnpm",
  "yarn.lock": "yarn",
  "bun.lock": "bun",
  "bun.lockb": "bun",
  "package-lock.json": "npm",
};

/** Holds the folder of the package whose pack scripts are running. */
const PACKING = "FAILHERE_PACKING";
const SHOWN_LINES = 20;

export function packageManagerOf(home: string): PackageManager {
  for (const folder of ancestors(home)) {
    const [named = ""] = String(readManifest(path.join(folder, "package.json")).packageManager).split("@");
    if (Object.hasOwn(PACK_WORDS, named)) return named as PackageManager;
    const [, found] = Object.entries(TELLING_FILES).find(([file]) => statsOf(path.join(folder, file))) ?? [];
    if (found) return found;
  }
  return "npm";
}

function packingEnvironment(home: string): NodeJS.ProcessEnv {
  // Under `npm run`, these would point it at another package.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_config_((local_)?prefix|workspaces?)$/i.test(name),
  );
  return {
    ...Object.fromEntries(inherited),
    [PACKING]: home,
    // Nothing is fetched, and package.json is not rewritten.
    COREPACK_ENABLE_NETWORK: "0",
    COREPACK_ENABLE_AUTO_PIN: "0",
    npm_config_update_notifier: "false",
  };
}

/** Runs a package manager in `home`. Throws with the end of what it has printed, unless it succeeds and `isDone`. */
async function run(
  manager: PackageManager,
  words: string[],
  home: string,
  children: Children,
  isDone = () => true,
): Promise<void> {
  const [command, args] =
    process.platform === "win32" ? ["cmd.exe", ["/d", "/s", "/c", manager, ...words]] : [manager, words];
  const child = children.spawn(command, args, {
    cwd: home,
    env: packingEnvironment(home),
    stdio: ["ignore", "pipe", "pipe"],
    memoryLimit: Infinity,
  });
  let printed = "";
  for (const stream of [child.process.stdout, child.process.stderr])
    stream?.setEncoding("utf8").on("data", (chunk: string) => (printed = (printed + chunk).slice(-16_384)));
  const exit = await child.exited;
  if (exit.code === 0 && isDone()) return;
  const cause = exit.code === 0 ? "wrote no tarball" : describeExit(exit);
  const lines = printed.trim().split("\n").slice(-SHOWN_LINES);
  const step = words[0] === "run" ? words.join(" ") : "pack";
  throw new UsageError(
    [`--packed: ${manager} ${step} ${cause}. Mend that, or name a tarball with --tarball.`, ...lines].join("\n").trim(),
  );
}

/** Packs the package in `home` into the empty folder `into`, and gives the tarball's path. */
export async function pack(home: string, manager: PackageManager, into: string, children: Children): Promise<string> {
  if (process.env[PACKING] === home)
    throw new UsageError("A pack script runs `failhere check --packed`, which would pack again without end.");
  // Yarn alone leaves this script out when it packs.
  if (manager === "yarn" && Object(readManifest(path.join(home, "package.json")).scripts).prepare)
    await run(manager, ["run", "prepare"], home, children);
  const tarball = (): string | undefined => fs.readdirSync(into).find((name) => name.endsWith(".tgz"));
  await run(manager, PACK_WORDS[manager](into), home, children, () => tarball() !== undefined);
  return path.join(into, tarball() ?? "");
}
