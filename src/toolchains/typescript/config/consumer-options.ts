// The options of a project that has installed the package. It shares the project's taste, and none of its layout.
import { findPackageFolder, isRelative, packageNameOf } from "../../../support/packages.js";
import type { Consumer } from "../../seam/toolchain.js";
import type { OptionValues } from "../engine/engine.js";

/** How the project finds its own files and builds them. */
export const PROJECT_ONLY_OPTIONS =
  "paths pathsBasePath baseUrl rootDirs typeRoots customConditions moduleSuffixes preserveSymlinks noResolve maxNodeModuleJsDepth resolvePackageJsonExports resolvePackageJsonImports esModuleInterop allowSyntheticDefaultImports verbatimModuleSyntax isolatedDeclarations stripInternal importHelpers noEmitHelpers".split(
    " ",
  );

/** What is laid over the project's options, as a tsconfig.json spells it. */
export function consumerOptions(
  { folder, options, typeRoot }: Consumer,
  project: OptionValues,
  isModern: boolean,
): Record<string, unknown> {
  const isInstalled = (name: string): boolean =>
    !isRelative(name) &&
    [packageNameOf(name), `@types/${packageNameOf(name).replace(/^@(.*)\//, "$1__")}`].some((candidate) =>
      findPackageFolder(candidate, folder),
    );
  const { types: given = isModern ? [] : undefined, target } = project;
  // The others are the project's ambient files.
  const types = Array.isArray(given) ? given.filter((name) => name === "*" || isInstalled(name)) : undefined;
  const areInTypes = types?.every((name) => /^[\w.-]+$/.test(name) && findPackageFolder(`@types/${name}`, folder));
  return {
    ...options,
    declaration: true,
    ...(types && { types }),
    // A `/// <reference types>` of the package is looked for in the consumer's roots first.
    ...(types && areInTypes && { typeRoots: [typeRoot(types)] }),
    // As `nodenext` implies it.
    ...(target === undefined && { target: "esnext" }),
  };
}
