// Lays a tarball out as an install would, from what the project has installed:
//
//   packed/node_modules/    the package, and links to what it declares
//   consumer/node_modules/  links to the package, and to all that the project has
//   consumer/module/        where cases stand as ES modules
//   consumer/commonjs/      and as CommonJS
import fs from "node:fs";
import path from "node:path";
import { extract } from "tar";
import { messageOf, UsageError } from "../../support/errors.js";
import { findPackageFolder, readManifest } from "../../support/packages.js";
import { ancestors, findUp, isInside, realPath, statsOf } from "../../support/paths.js";
import { isRange, wouldInstall } from "../../support/versions.js";

export type ModuleFormat = "module" | "commonjs";

export interface Unpacked {
  name: string;
  manifest: Record<string, unknown>;
  folder: string;
}

const PACKAGE_NAME = /^(@[^./\\][^/\\]*\/)?[^.@/\\][^/\\]*$/;

/** Only a workspace gives these a meaning. pnpm, Yarn and Bun replace some of them as they pack, and npm none. */
const WORKSPACE_PROTOCOL = /^(workspace|catalog|link|portal|patch):/;
const LOCAL_PATH = /^(?:file:|(?=\.\.?\/|~?\/))(.*)/;

/** Why a user would not get the package that is installed in `installed`, if it is asked for by `wanted`. */
function whyNotGot(wanted: string, installed: string, isPeer: boolean): string | undefined {
  const { name, version, private: isPrivate } = readManifest(path.join(installed, "package.json"));
  // A registry holds no private package, so only a workspace can have put it there.
  if (isPrivate && !/[:/]/.test(wanted.replace(/^npm:(@[^/]+\/)?/, "")))
    return "but that is a private package, which its users cannot install.";
  const [, alias, range = wanted] = /^npm:(@?[^@]+)@?(.*)$/.exec(wanted) ?? [];
  if (alias !== undefined && alias !== name)
    return `but ${name} is installed under that name, which its users would not get.`;
  // A peer's version is the user's choice.
  const isOutside = !isPeer && typeof version === "string" && isRange(range) && !wouldInstall(version, range);
  return isOutside ? `but ${version} is installed, which its users would not get.` : undefined;
}

function link(target: string, place: string): void {
  fs.mkdirSync(path.dirname(place), { recursive: true });
  fs.symlinkSync(realPath(target), place, "junction");
}

/** `root` is an empty folder. `shown` is the tarball's name in messages. */
export async function unpack(tarball: string, shown: string, root: string): Promise<Unpacked> {
  const above = findUp(root, "node_modules");
  if (above)
    throw new UsageError(
      `--packed: the package would find undeclared dependencies in ${above}. Remove that, or set TMPDIR to another folder.`,
    );
  const staging = path.join(root, "unpacked");
  fs.mkdirSync(staging);
  try {
    // npm installs no links either.
    const filter = (_: string, entry: object): boolean => !("type" in entry && /Link$/.test(String(entry.type)));
    await extract({ file: tarball, cwd: staging, strip: 1, strict: true, preserveOwner: false, filter });
  } catch (error) {
    throw new UsageError(`${shown} cannot be unpacked: ${messageOf(error)}`);
  }
  const manifest = readManifest(path.join(staging, "package.json"));
  const { name } = manifest;
  if (typeof name !== "string" || !PACKAGE_NAME.test(name))
    throw new UsageError(`${shown} is no package: it has no package.json with a name.`);
  const folder = path.join(root, "packed", "node_modules", name);
  fs.mkdirSync(path.dirname(folder), { recursive: true });
  fs.renameSync(staging, folder);
  return { name, manifest, folder };
}

/** Gives the package what it declares, as that is installed for the project in `home`. */
export function linkDependencies(unpacked: Unpacked, home: string, own = unpacked): void {
  const { name, manifest, folder } = own;
  const namesIn = (field: string): string[] => Object.keys(Object(manifest[field]));
  const optional = namesIn("optionalDependencies");
  const packages = unpacked.folder.slice(0, -unpacked.name.length);
  for (const dependency of new Set([...namesIn("dependencies"), ...namesIn("peerDependencies"), ...optional])) {
    const place = path.join(packages, dependency);
    if (!PACKAGE_NAME.test(dependency) || statsOf(place) || statsOf(path.join(folder, "node_modules", dependency)))
      continue;
    const asked = Object(manifest.optionalDependencies)[dependency] ?? Object(manifest.dependencies)[dependency];
    const wanted = String(asked ?? Object(manifest.peerDependencies)[dependency]);
    const refusal = (why: string): UsageError =>
      new UsageError(`--packed: ${name} depends on ${dependency} as ${JSON.stringify(wanted)}, ${why}`);
    const local = LOCAL_PATH.exec(wanted)?.[1];
    const target = local === undefined ? undefined : path.resolve(folder, local);
    if (target ? !isInside(unpacked.folder, target) || !statsOf(target) : WORKSPACE_PROTOCOL.test(wanted))
      throw refusal("which its users cannot install. Name a version, or bundle it.");
    const installed = findPackageFolder(dependency, home);
    if (target && statsOf(target)?.isDirectory()) {
      // A user has only as much of it as the tarball holds.
      link(target, place);
      const inner = { name: dependency, manifest: readManifest(path.join(target, "package.json")), folder: target };
      linkDependencies(unpacked, installed ? realPath(installed) : home, inner);
    } else if (installed) {
      const why = whyNotGot(wanted, installed, asked === undefined);
      const isOptional = optional.includes(dependency) || Object(manifest.peerDependenciesMeta)[dependency]?.optional;
      if (!why) link(installed, place);
      else if (!isOptional || !why.includes("private")) throw refusal(why);
    } else if (namesIn("dependencies").includes(dependency) && !optional.includes(dependency))
      throw new UsageError(`--packed: ${name} depends on ${dependency}, which is not installed. Install it first.`);
  }
}

/** The node_modules folders that a file in `folder` sees, nearest first. */
export function packageFoldersOf(folder: string): string[] {
  return ancestors(folder)
    .map((ancestor) => path.join(ancestor, "node_modules"))
    .filter((packages) => statsOf(packages)?.isDirectory());
}

function packagesIn(folder: string): string[] {
  return fs
    .readdirSync(folder)
    .filter((name) => !name.startsWith(".") && statsOf(path.join(folder, name))?.isDirectory())
    .flatMap((name) =>
      name.startsWith("@") ? packagesIn(path.join(folder, name)).map((own) => `${name}/${own}`) : name,
    );
}

export function makeTypeRoot(consumer: string, names: string[]): string {
  const folder = path.join(consumer, ["types", ...names].join("+"));
  if (fs.mkdirSync(folder, { recursive: true }))
    for (const name of new Set(names)) link(path.join(consumer, "node_modules/@types", name), path.join(folder, name));
  return folder;
}

/** Fills the empty folder `consumer`, and gives the packages that it has by their names. */
export function makeConsumer(consumer: string, unpacked: Unpacked, packageFolders: string[]): Map<string, string> {
  const packages = new Map<string, string>();
  for (const folder of packageFolders.toReversed())
    for (const name of packagesIn(folder)) packages.set(name, path.join(folder, name));
  packages.set(unpacked.name, unpacked.folder);
  // They would make up for declarations that the tarball lacks.
  packages.delete(`@types/${unpacked.name.replace(/^@(.*)\//, "$1__")}`);
  for (const [name, target] of packages) link(target, path.join(consumer, "node_modules", name));
  // The compiler names a type through a link only if the link is listed. After npm's flat install it could.
  const declared = [unpacked.name, ...Object.keys({ ...Object(unpacked.manifest.dependencies) })];
  const peers = Object.keys(Object(unpacked.manifest.peerDependencies));
  const dependencies = Object.fromEntries([...declared, ...peers].map((name) => [name, "*"]));
  for (const type of ["module", "commonjs"] satisfies ModuleFormat[]) {
    fs.mkdirSync(path.join(consumer, type));
    fs.writeFileSync(path.join(consumer, type, "package.json"), JSON.stringify({ type, dependencies }));
  }
  return packages;
}
