import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { messageOf, UsageError } from "../../../support/errors.js";
import { findUp, realPath } from "../../../support/paths.js";
import { isRange } from "../../../support/versions.js";
import { apiOf, type Location, type NativeLocation, SUPPORTED_VERSIONS } from "../engine/location.js";
import type { Installer } from "./install-compiler.js";

interface Package {
  folder: string;
  name: string;
  version: string;
}

/** The last release that takes the options of the compilers before 5.4. */
const STAND_IN = "5.9";

export const CLASSIC_FALLBACK = "@typescript/typescript6";

function readPackage(folder: string): Package {
  try {
    const { name, version } = JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8"));
    if (/^\d+\.\d+/.test(version)) return { folder: realPath(folder), name, version };
  } catch {
    // Reported below.
  }
  throw new UsageError(`${folder} is not a TypeScript package: it has no package.json with a version.`);
}

function findPackage(name: string, from: string): Package | undefined {
  const file = findUp(from, path.join("node_modules", name, "package.json"));
  return file === undefined ? undefined : readPackage(path.dirname(file));
}

function bundled(): Package {
  return readPackage(path.dirname(fileURLToPath(import.meta.resolve("typescript/package.json"))));
}

function whyUnsupported(version: string): string {
  return version.startsWith("7.")
    ? `TypeScript ${version} has no stable API`
    : `TypeScript ${version} is older than 5.4`;
}

function refuse(version: string): never {
  throw new UsageError(`${whyUnsupported(version)}. ${SUPPORTED_VERSIONS}`);
}

async function locationOf({ folder, name, version }: Package): Promise<Location> {
  const api = apiOf(version) ?? refuse(version);
  try {
    if (api === "classic")
      return { kind: "classic", version, main: createRequire(import.meta.url).resolve(`${folder}/`) };
    const { default: getExePath } = await import(pathToFileURL(path.join(folder, "lib/getExePath.js")).href);
    const modules = { fs, path, module: { createRequire }, url: { fileURLToPath, pathToFileURL } };
    return { kind: "native", version, executable: getExePath(modules), folder, name };
  } catch (error) {
    throw new UsageError(
      `${folder} is not a working TypeScript package: ${messageOf(error).split("\n")[0]}. ${SUPPORTED_VERSIONS}`,
    );
  }
}

function locateExecutable(executable: string, cwd: string): NativeLocation {
  const { stdout } = spawnSync(executable, ["--version"], { encoding: "utf8", timeout: 10_000, windowsHide: true });
  const version = /Version (\d+\.\d+\S*)/.exec(stdout ?? "")?.[1];
  if (version === undefined) throw new UsageError(`${executable} is not a TypeScript compiler: --version gives none.`);
  if ((apiOf(version) ?? refuse(version)) === "classic") {
    throw new UsageError(`${executable} is not a native compiler. For TypeScript ${version}, name its package folder.`);
  }
  const local = findPackage("typescript", cwd);
  const { folder, name } = local?.version === version ? local : bundled();
  return { kind: "native", version, executable, folder, name };
}

/** While the workspace is not trusted, only what ships with failhere runs. `wanted` is what would have. */
function locateDistrusted(wanted: string | undefined, { note }: Installer): Promise<Location> {
  const own = bundled();
  if (wanted !== undefined && wanted !== own.folder)
    note(`The workspace is not trusted, so the bundled TypeScript ${own.version} stands in for ${wanted}.`);
  return locationOf(own);
}

/** The compiler that `--typescript spec` means. */
export async function locateCompiler(spec: string, cwd: string, installer: Installer): Promise<Location> {
  if (installer.distrusted) return locateDistrusted(spec, installer);
  const isName = /^(@[\w.-]+\/)?\w[\w.-]*$/.test(spec);
  const installed = isName ? (findPackage(spec, cwd) ?? (spec === "typescript" ? bundled() : undefined)) : undefined;
  if (installed) return locationOf(installed);
  const file = path.resolve(cwd, spec);
  const stats = spec === "" ? undefined : fs.statSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return locationOf(readPackage(file));

  if (stats) return locateExecutable(file, cwd);
  if (!/\d/.test(spec) || !isRange(spec)) {
    throw new UsageError(`--typescript ${spec}: this is no installed package, no path and no version or range.`);
  }
  // Refused before anything is fetched.
  if (/^\d+\.\d+(\.[\w.-]+)?$/.test(spec) && !apiOf(spec)) refuse(spec);
  const { installCompiler } = await import("./install-compiler.js");
  return installCompiler(spec, cwd, installer, (folder) => locationOf(readPackage(folder)));
}

export async function locateDefault(cwd: string, installer: Installer): Promise<Location> {
  const { note } = installer;
  const local = findPackage("typescript", cwd);
  if (installer.distrusted) return locateDistrusted(local?.folder, installer);
  if (local && apiOf(local.version)) return locationOf(local);
  const own = bundled();
  if (local?.version.startsWith("7.")) {
    note(
      `${whyUnsupported(local.version)}. It decides which of the project's sources have errors, but the cases themselves are judged by a stand-in, the bundled ${own.version}.`,
    );
    return { ...(await locationOf(own)), standsInFor: { ...local, hasApi: false } };
  }
  let obstacle = "";
  if (local) {
    try {
      const location = await locateCompiler(STAND_IN, cwd, installer);
      note(`${whyUnsupported(local.version)}, so ${STAND_IN} is used, with the defaults of that time.`);
      return location.kind === "classic" ? { ...location, standsInFor: { ...local, hasApi: true } } : location;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      obstacle = ` and ${STAND_IN} cannot be had (${error.message.split("\n")[0]})`;
    }
  }
  if (local) note(`${whyUnsupported(local.version)}${obstacle}, so the bundled ${own.version} is used.`);
  return locationOf(own);
}

/** The compiler that runs transformers when the default one cannot. */
export async function locateFallback(cwd: string): Promise<Location | undefined> {
  const found = findPackage(CLASSIC_FALLBACK, cwd);
  return found && locationOf(found);
}
