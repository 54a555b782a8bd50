// Which files `--examples` reads when it is given no path. Only a run with that option loads this.

import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { exampleReading } from "../reader/examples/read-examples.js";
import { entryPointsAbove, readConfig } from "../reader/examples/reading/own-package.js";
import type { Reader } from "../reader/reader.js";
import { isScriptFile, relativePath, statsOf } from "../support/paths.js";
import { FOLDERS } from "../support/temp-names.js";
import { startingConfig } from "../toolchains/typescript/config/find-config.js";
import { type Config, wantsPacked } from "./check-options.js";

type Rules = Pick<Config, "cwd" | "temp" | "tsconfig" | "packed" | "tarball">;

const NEVER = ["node_modules", ...Object.values(FOLDERS)].map((name) => `**/${name}/**`);
const BUILT = ["dist", "distribution", "build", "out", "coverage"];

export function hasExample(file: string): boolean {
  try {
    return isScriptFile(file) && /^[\s/*]*@example\b|\/\*\*.*@example\b/m.test(fs.readFileSync(file, "utf8"));
  } catch {
    // The run says why it cannot be read.
    return true;
  }
}

function stringsIn(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === "string");
}

/** The scripts in the places that the tsconfig.json takes in, without what is built from them. */
function sourcesIn(config: Rules): string[] {
  const { cwd, temp } = config;
  const tsconfig = startingConfig(cwd, config);
  const isHere = tsconfig !== undefined && path.dirname(tsconfig) === cwd;
  const { include, files, exclude, compilerOptions } = isHere ? readConfig(tsconfig) : ({} as Record<string, unknown>);
  const { outDir, declarationDir } = Object(compilerOptions);
  const listed = stringsIn([include, files].flat());
  const tidy = (patterns: string[]): string[] =>
    patterns
      .map((pattern) => path.posix.normalize(pattern))
      .flatMap((pattern) => [pattern, path.posix.join(pattern, "**")]);
  const outputs = stringsIn([outDir, declarationDir, relativePath(cwd, temp)]).filter(
    (folder) => path.posix.normalize(`${folder}/`) !== "./",
  );
  const built = listed.length > 0 ? BUILT : BUILT.flatMap((name) => [name, `packages/*/${name}`]);
  const ignore = [...NEVER, ...tidy([...stringsIn(exclude), ...outputs, ...built])];
  const patterns = tidy(listed.length > 0 ? listed : ["."]).filter((pattern) => pattern !== "." && pattern !== "./");
  const found = glob.sync(patterns, { cwd, ignore, absolute: true, followSymbolicLinks: false, suppressErrors: true });
  const entries = statsOf(path.join(cwd, "package.json")) ? entryPointsAbove(cwd).map(({ file }) => file) : [];
  // What lies beside a TypeScript file of its name is made from it.
  const isOutput = (file: string): boolean =>
    /\.(d\.[cm]?ts|[cm]?js)$/.test(file) && statsOf(file.replace(/(?:\.d)?\.([cm]?)[jt]s$/, ".$1ts")) !== undefined;
  return [...found, ...entries].filter((file) => isScriptFile(file) && !isOutput(file) && hasExample(file));
}

/** The README, the pages in docs/, and the sources that have an `@example`. */
export function documentationIn(config: Rules): string[] {
  const pages = glob.sync(["readme.{md,markdown,mdx}", "docs/**/*.{md,markdown,mdx}"], {
    cwd: config.cwd,
    ignore: NEVER,
    absolute: true,
    caseSensitiveMatch: false,
    onlyFiles: false,
    followSymbolicLinks: false,
  });
  return [...pages.filter((file) => statsOf(file)?.isFile()), ...sourcesIn(config)];
}

export function readingOf(name: string, realFile: string, rules: Rules): Reader {
  return exampleReading(name, realFile, (folder) => startingConfig(folder, rules), wantsPacked(rules));
}
