// ttsc's plugins are Go code that is linked into the native compiler. Nothing else can apply them.
import path from "node:path";
import { findPackageFolder, isRelative, packageNameOf, readManifest } from "../../../support/packages.js";
import { findUp } from "../../../support/paths.js";

function manifestOf(name: string, folder: string): Record<string, unknown> {
  const root = findPackageFolder(name, folder);
  return readManifest(root && path.join(root, "package.json"));
}

/** Whether `transform`, as a tsconfig.json or a suite names it, is such a plugin. */
export function needsTtsc(transform: string, folder: string): boolean {
  if (isRelative(transform) || path.isAbsolute(transform)) return false;
  const name = packageNameOf(transform);
  const declared = Object(Object(manifestOf(name, folder).ttsc).plugin).transform;
  const bare = (specifier: unknown): string =>
    String(specifier)
      .replace(/^\.\//, `${name}/`)
      .replace(/\.c?js$/, "");
  return name.startsWith("@ttsc/") || (declared !== undefined && bare(declared) === bare(transform));
}

/** The dependencies of the package around `folder` whose plugin ttsc applies without being told. */
export function ttscDependencies(folder: string): string[] {
  const { dependencies, devDependencies } = readManifest(findUp(folder, "package.json"));
  return Object.keys({ ...Object(dependencies), ...Object(devDependencies) }).filter(
    (name) => Object(manifestOf(name, folder).ttsc).plugin,
  );
}

export function ttscMessage(what: string): string {
  return `${what} a plugin that only ttsc can apply, and failhere cannot run ttsc. Without it, the code would not be what the project builds.`;
}
