import fs from "node:fs";
import path from "node:path";
import type { Options } from "fast-glob";
import { remember } from "./collections.js";
import { ancestors, realPath } from "./paths.js";
import { FOLDERS } from "./temp-names.js";

/** The absolute paths that match. Packages, .git and saved cases are searched only if the pattern names them. */
export async function globFiles(pattern: string, { ignore = [], ...options }: Options): Promise<string[]> {
  const { default: glob } = await import("fast-glob");
  const realPaths = new Map<string, string>();
  // fast-glob would follow a loop of links until the system refuses.
  const readdirSync = (folder: string, manner: { withFileTypes: true }): fs.Dirent[] => {
    const [self = "", ...above] = ancestors(path.resolve(folder)).map((each) =>
      remember(realPaths, each, () => realPath(each)),
    );
    return above.includes(self) ? [] : fs.readdirSync(folder, manner);
  };
  const passedOver = ["node_modules", ".git", ...Object.values(FOLDERS)].filter((name) => !pattern.includes(name));
  return glob.sync(path.sep === "\\" ? pattern.replaceAll("\\", "/") : pattern, {
    absolute: true,
    ignore: [...ignore, ...passedOver.map((name) => `**/${name}/**`)],
    fs: { readdirSync: readdirSync as typeof fs.readdirSync },
    ...options,
  });
}
