// What package.json files say.
import fs from "node:fs";
import path from "node:path";
import { ancestors, findUp } from "./paths.js";

/** Empty if the file is missing or holds no object. */
export function readManifest(file: string | undefined): Record<string, unknown> {
  try {
    return parseManifest(fs.readFileSync(file ?? "", "utf8"));
  } catch {
    return {};
  }
}

export function parseManifest(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text.replace(/^\ufeff/, "")));
  } catch {
    return {};
  }
}

/** The `type` that decides the format of `.js` files in `folder`. As in Node, the search ends at node_modules. */
export function packageType(folder: string): unknown {
  for (const ancestor of ancestors(folder)) {
    if (path.basename(ancestor) === "node_modules") break;
    const file = path.join(ancestor, "package.json");
    if (fs.existsSync(file)) return readManifest(file).type;
  }
  return undefined;
}

/** Every path in a field such as `exports`, under any condition. */
export function targetsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(targetsIn) : [];
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

export function packageNameOf(specifier: string): string {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** The folder of the package `name` as seen from `from`, with links left as they are. */
export function findPackageFolder(name: string, from: string): string | undefined {
  const file = findUp(from, path.join("node_modules", name, "package.json"));
  return file && path.dirname(file);
}
