// Makes a fresh clone ready for `npm start`, `npm test` and `npm run bench`. It may use no dependency.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function modified(entry) {
  const stats = fs.statSync(entry, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...fs.readdirSync(entry).map((name) => modified(path.join(entry, name))));
}

function run(command) {
  // Standard output stays free for a machine-readable report.
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) {
  run("npm ci --include=dev --ignore-scripts");
}
const inputs = ["src", "grammar", "schemas", "scripts", "package.json", "package-lock.json", "tsconfig.json"];
if (modified("dist/types/index.d.ts") < Math.max(...inputs.map(modified))) run("node scripts/build.js");
