// A project that has installed the package. It shares the project's taste, and none of its layout.
import path from "node:path";
import type { StoredOrigin } from "../../run/saved-origin.js";
import { findPackageFolder, isRelative, packageNameOf } from "../../support/packages.js";
import { isDeclarationFile } from "../../support/paths.js";
import type { JsonOptions, OptionsContext, Relocation } from "../../toolchains/seam/relocation.js";
import type { Presentation } from "../../toolchains/seam/toolchain.js";

export interface Consumer {
  /** The package's name. */
  name: string;
  /** The tarball, if one was given. */
  tarball: string | undefined;
  /** The folder in which the tarball is unpacked, with forward slashes. */
  packedIn: string;
  /** The folder in which cases stand. */
  folder: string;
  options: { module: string; moduleResolution: string };
  /** Makes a folder that holds only these packages of `@types`. */
  typeRoot(names: string[]): string;
  /** Makes a copy of the package that outlasts the run, and gives its folder. */
  keep(): string;
  /** Rewrites the paths in a text as a user would see them. */
  shorten(text: string): string;
}

/** These options say how the project finds its own files and builds them. */
const PROJECT_ONLY_OPTIONS =
  "paths pathsBasePath baseUrl rootDirs typeRoots customConditions moduleSuffixes preserveSymlinks noResolve maxNodeModuleJsDepth resolvePackageJsonExports resolvePackageJsonImports esModuleInterop allowSyntheticDefaultImports verbatimModuleSyntax isolatedDeclarations stripInternal importHelpers noEmitHelpers".split(
    " ",
  );

/** What is laid over the project's options, as a tsconfig.json spells it. */
function consumerOptions(
  { folder, options, typeRoot }: Consumer,
  { given: project, isModern }: OptionsContext,
): JsonOptions {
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

/** `imported` are the specifiers by which the suite imports names of the package. */
export function relocationTo(consumer: Consumer, imported: string[]): Relocation {
  const { name, folder, packedIn } = consumer;
  return {
    folder,
    key: JSON.stringify([folder, consumer.options, imported]),
    droppedOptions: PROJECT_ONLY_OPTIONS,
    checkedPackage: { name, folder: packedIn },
    async options(context) {
      const options = consumerOptions(consumer, context);
      if (context.given.noImplicitAny ?? context.given.strict ?? context.isModern) return options;
      // An import of code without types would be `any` in silence, and nearly every case would pass.
      const how = path.basename(folder) === "commonjs" ? "require" : "import";
      const targets = await context.resolve(imported, how, options);
      const isUntyped = targets.some((target) => !isDeclarationFile(target) && !/\.([cm]?tsx?|json)$/.test(target));
      return isUntyped ? { ...options, noImplicitAny: true } : options;
    },
  };
}

export function presentationFor({ name, tarball, keep, shorten }: Consumer): Presentation {
  return {
    reword: shorten,
    amendSaved({ files, links, origin }) {
      // The consumer's folder ends with the run, so a saved folder links to a copy of the package.
      links.delete("node_modules");
      links.set(`node_modules/${name}`, keep());
      // The errors of the package's declarations have to show there too, and the consumer's type root is gone.
      const tsconfig = JSON.parse(String(files.get("tsconfig.json") ?? "{}"));
      const compilerOptions = { ...tsconfig.compilerOptions, skipLibCheck: false, typeRoots: null };
      files.set("tsconfig.json", `${JSON.stringify({ ...tsconfig, compilerOptions }, null, 2)}\n`);
      const stored: StoredOrigin = { ...origin, packed: { tarball } };
      return { files, links, origin: stored };
    },
  };
}
