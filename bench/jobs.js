// What the groups have in common: their folders, the commands that they time, and the rows that they print.
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { otherNode } from "../scripts/other-node.js";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const work = path.join(root, "temp", "bench");
export const cli = path.join(root, "dist", "cli.js");
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
export const SLOW_ROUNDS = Math.min(ROUNDS, 3);

export const OPTIONS = {
  strict: true,
  target: "es2022",
  module: "esnext",
  moduleResolution: "bundler",
  lib: ["es2023", "esnext.disposable"],
  types: [],
  skipLibCheck: true,
};

export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** Writes the files below `name` in the working folder, and returns that. */
export function write(name, files) {
  const folder = path.resolve(work, name);
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), typeof text === "string" ? text : JSON.stringify(text));
  }
  return folder;
}

export const failhere = (cwd, passed, ...args) => withCache(cwd, passed, ...args, "--no-cache");

export const withCache = (cwd, passed, ...args) => ({
  cwd,
  args: [cli, "check", ...args],
  verify: (output, status) => status === 0 && output.includes(`passed: ${passed}\n`),
});

/** failhere emits every case unless its config sets `noEmit`, so `tsc` emits too. */
export const EMIT = ["--outDir", "emitted"];

export const tsc = (cwd, errors, project, flags = EMIT, name = "typescript") => ({
  cwd,
  args: [path.join(root, "node_modules", name, "bin", "tsc"), "-p", project, ...flags],
  verify: (output, status) => (output.match(/error TS/g)?.length ?? 0) === errors && (errors > 0 || status === 0),
});

/** The commands of `bare.json` in the folder, two at a time. */
export const bare = (cwd, clean) => ({
  cwd,
  args: [path.join(root, "bench/two-at-a-time.js"), "bare.json"],
  verify: (output) => output === `clean: ${clean}\n`,
});

/** A folder in temp/ with the packages of this manifest, which are installed once. */
export function installed(name, manifest) {
  const folder = path.join(root, "temp", name);
  if (!fs.existsSync(path.join(folder, "node_modules", ".package-lock.json"))) {
    write(folder, { "package.json": manifest });
    execSync("npm install --prefix .", { cwd: folder, stdio: ["ignore", 2, 2] });
  }
  return folder;
}

/** tsd and TSTyche on the folders of those names in `folder`. TSTyche's output must match `counted`. */
export function peerJobs(folder, counted) {
  const dependencies = { tsd: "0.33", tstyche: "7.2", typescript: "6.0" };
  const peers = installed("bench-peers", { dependencies });
  for (const tool of ["tsd", "tstyche"]) {
    fs.rmSync(path.join(peers, tool), { recursive: true, force: true });
    fs.cpSync(path.join(folder, tool), path.join(peers, tool), { recursive: true });
  }
  const bin = (name) => fs.realpathSync(path.join(peers, "node_modules", ".bin", name));
  return {
    tsd: {
      cwd: path.join(peers, "tsd"),
      args: [bin("tsd")],
      verify: (output, status) => status === 0 && output === "",
    },
    TSTyche: {
      command: path.join(otherNode(22), "node"),
      cwd: path.join(peers, "tstyche"),
      args: [bin("tstyche")],
      verify: (output, status) => status === 0 && counted.test(output),
    },
  };
}

/** The seconds from each of `saves` calls of `save` to the result of `passed` cases, under `--watch`. */
export async function watchTimes(cwd, { first, passed, saves, save }) {
  const child = spawn(process.execPath, [cli, "check", "--watch", "--no-cache"], {
    cwd,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const chunks = child.stdout.setEncoding("utf8")[Symbol.asyncIterator]();
  const result = async (count) => {
    let output = "";
    while (!output.includes("Watching")) output += (await chunks.next()).value ?? "Watching has ended";
    if (!output.includes(`passed: ${count}\n`)) throw new Error(`Wrong result from --watch:\n${output}`);
  };
  const samples = [];
  try {
    await result(first);
    for (let round = 0; round < saves; round++) {
      await new Promise((resolve) => setTimeout(resolve, 300));
      const started = await save(round);
      await result(passed);
      samples.push((performance.now() - started) / 1000);
    }
  } finally {
    child.kill();
    await once(child, "exit");
  }
  return samples;
}

export const seconds = (result) => `${result.seconds.toFixed(2)} s`;
export const mebibytes = (bytes) => (bytes ? `${Math.round(bytes / 2 ** 20)} MiB` : "memory not measured");
export const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
export const verdict = (target, isMet) => `${target}: ${isMet ? "met" : "MISSED"}`;

/** The usual row: ours, the baseline with its name, their ratio and its target. */
export function ratioRow(label, ours, name, baseline, most) {
  const ratio = ours.seconds / baseline.seconds;
  row(
    label,
    seconds(ours),
    `${name} ${seconds(baseline)}`,
    `${ratio.toFixed(2)}x`,
    most ? verdict(`${most}x`, ratio <= most) : "",
  );
}
