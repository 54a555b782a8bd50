// Node of another version or system, from conda-forge. As a command, `other-node.js MAJOR [PLATFORM]` prints its folder.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** Returns the folder of its executable. `platform` is conda's name for one, such as win-64. */
export function otherNode(major, platform) {
  const prefix = fileURLToPath(new URL(`../temp/tools/node-${major}-${platform ?? "here"}`, import.meta.url));
  const done = path.join(prefix, "done");
  if (!fs.existsSync(done)) {
    fs.rmSync(prefix, { recursive: true, force: true });
    const args = ["create", "--quiet", "--yes", "--prefix", prefix, "--override-channels", "--channel", "conda-forge"];
    if (platform) args.push("--platform", platform);
    const { error, status } = spawnSync("micromamba", [...args, `nodejs=${major}`], { stdio: ["ignore", 2, 2] });
    if (status !== 0) {
      console.error(
        `Node ${major} is installed with micromamba, which ${error ? "is not on the PATH" : "has failed"}.`,
      );
      process.exit(1);
    }
    fs.writeFileSync(done, "");
  }
  return fs.existsSync(path.join(prefix, "node.exe")) ? prefix : path.join(prefix, "bin");
}

if (fs.realpathSync(process.argv[1]) === fileURLToPath(import.meta.url))
  console.log(otherNode(...process.argv.slice(2)));
