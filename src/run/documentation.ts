// Which files `--examples` reads when it is given no path. Only a run with that option loads this.

import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { exampleReading } from "../reader/examples/read-examples.js";
import { OwnPackage } from "../reader/examples/reading/own-package.js";
import type { Reader } from "../reader/reader.js";
import { decode } from "../support/encoding.js";
import { readJsonLeniently } from "../support/json-file.js";
import { isScriptFile, relativePath, statsOf } from "../support/paths.js";
import { FOLDERS } from "../support/temp-names.js";
import { startingConfig } from "../toolchains/typescript/config/find-config.js";
import { type Config, wantsPacked } from "./check-options.js";

type Rules = Pick<Config, "cwd" | "temp" | "tsconfig" | "packed" | "tarball" | "placeholders">;

const NEVER = ["node_modules", ...Object.values(FOLDERS)].map((name) => `**/${name}/**`);
const BUILT = ["dist", "distribution", "build", "out", "coverage"];

/** A fence in a doc comment counts too, so that a note can say that it is passed over. */
export function hasExample(file: string): boolean {
  try {
    if (!isScriptFile(file)) return false;
    const bytes = fs.readFileSync(file);
    const decoded = decode(bytes);
    if ("error" in decoded) return bytes.toString("latin1").replaceAll("\0", "").includes("@example");
    const comments = decoded.text.split("*/").map((part) => part.slice(part.concat("/**").indexOf("/**")));
    return comments.some((comment) => /[\s*]@example\b|^[\s/*]*(```|~~~)/m.test(comment));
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
  const { include, files, exclude, compilerOptions } = isHere
    ? readJsonLeniently(tsconfig)
    : ({} as Record<string, unknown>);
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
  const entries = statsOf(path.join(cwd, "package.json"))
    ? new OwnPackage(cwd, false).entries.map(({ file }) => file)
    : [];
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
  const isPacked = wantsPacked(rules);
  return exampleReading(name, realFile, {
    configOf: (folder) => startingConfig(folder, rules),
    isPacked,
    placeholders: rules.placeholders,
  });
}
