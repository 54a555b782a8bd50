// Part of `npm run lint`: imports in src/ point one way, between layers and between the folders of any one folder.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

/** From the top down. A folder may import those in later rows. */
const LAYERS = [
  ["cli", "index.ts", "eslint"],
  ["editor"],
  ["tools"],
  ["report"],
  ["run"],
  ["toolchains"],
  ["runtime"],
  ["reader"],
  ["expectations"],
  ["verdict"],
  ["suite"],
  ["options", "processes"],
  ["support"],
];
const MOST_LOOSE_FILES = 3;

const root = process.argv[2] ?? fileURLToPath(new URL("../src", import.meta.url));
const files = fs
  .readdirSync(root, { recursive: true })
  .map((name) => name.replaceAll(path.sep, "/"))
  .filter((name) => /(?<!\.generated\.d)\.ts$/.test(name));
const faults = [];

/** For each folder, the imports between the files and folders that lie directly in it. */
const graphs = new Map();
/** For each folder, the imports between it and any other. */
const folders = new Map();
const link = (graph, from, to, example) => graph.set(from, (graph.get(from) ?? new Map()).set(to, example));
const layerOf = (file) => LAYERS.findIndex((names) => names.includes(file.split("/")[0]));

for (const file of files) {
  if (layerOf(file) < 0) faults.push(`${file} is in no layer. Add its folder to LAYERS.`);
  for (const [, specifier] of fs
    .readFileSync(path.join(root, file), "utf8")
    .matchAll(/\b(?:from|import)\s*\(?\s*"(\.\.?\/[^"]+)"/g)) {
    const target = path.posix.join(path.posix.dirname(file), specifier).replace(/\.js$/, ".ts");
    if (!files.includes(target)) continue;
    const [from, to] = [file.split("/"), target.split("/")];
    const depth = from.findIndex((name, index) => name !== to[index]);
    const parent = from.slice(0, depth).join("/");
    const example = `${file} imports ${target}`;
    if (depth === 0 && layerOf(target) <= layerOf(file)) faults.push(`${example}, which is not below it.`);
    if (!graphs.has(parent)) graphs.set(parent, new Map());
    link(graphs.get(parent), from[depth], to[depth], example);
    if (path.posix.dirname(file) !== path.posix.dirname(target))
      link(folders, path.posix.dirname(file), path.posix.dirname(target), example);
  }
}

for (const graph of [...graphs.values(), folders]) {
  const done = new Set();
  const visit = (trail) => {
    for (const next of graph.get(trail.at(-1))?.keys() ?? []) {
      const circle = trail.includes(next) && [...trail.slice(trail.indexOf(next)), next];
      if (circle)
        faults.push(
          `A circle:\n${circle
            .slice(1)
            .map((name, index) => `  ${graph.get(circle[index]).get(name)}`)
            .join("\n")}`,
        );
      else if (!done.has(next)) visit([...trail, next]);
    }
    done.add(trail.at(-1));
  };
  for (const name of graph.keys()) if (!done.has(name)) visit([name]);
}

const loose = files.filter((file) => !file.includes("/"));
if (loose.length > MOST_LOOSE_FILES) faults.push(`More than ${MOST_LOOSE_FILES} files lie loose: ${loose.join(", ")}`);
for (const fault of new Set(faults)) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
