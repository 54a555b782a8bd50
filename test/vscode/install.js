// Installs code-server, which holds a real VS Code, into temp/. None of its install scripts is run but the native builds.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const VERSION = "4.100.3";
const FOLDER = fileURLToPath(new URL(`../../temp/tools/code-server-${VERSION}`, import.meta.url));

/** Returns the script that starts it. */
export function installCodeServer() {
  const server = path.join(FOLDER, "node_modules/code-server");
  const [editor, done] = [path.join(server, "lib/vscode"), path.join(FOLDER, "done")];
  if (!fs.existsSync(done)) {
    fs.rmSync(FOLDER, { recursive: true, force: true });
    fs.mkdirSync(FOLDER, { recursive: true });
    fs.writeFileSync(path.join(FOLDER, "package.json"), "{}");
    // Native modules are built from the headers that come with this Node, so that nothing else is downloaded.
    const nodedir = path.dirname(path.dirname(fs.realpathSync(process.execPath)));
    const inherited = Object.entries(process.env).filter(([name]) => name !== "npm_config_local_prefix");
    const env = { ...Object.fromEntries(inherited), npm_config_nodedir: nodedir, npm_config_build_from_source: "true" };
    const npm = (cwd, ...args) => execFileSync("npm", [...args, "--loglevel=error"], { cwd, env, stdio: "inherit" });
    const install = ["install", "--ignore-scripts", "--omit=dev", "--no-audit", "--no-fund"];
    npm(FOLDER, ...install, `code-server@${VERSION}`);
    npm(FOLDER, "rebuild", "argon2");
    npm(editor, ...install);
    npm(path.join(editor, "extensions"), ...install);
    fs.symlinkSync("node_modules", path.join(editor, "node_modules.asar"));
    npm(editor, "rebuild", "@vscode/spdlog", "native-watchdog");
    fs.writeFileSync(done, "");
  }
  return path.join(server, "out/node/entry.js");
}
