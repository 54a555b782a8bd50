// Why a case cannot be checked as a user of the package would write it.
import fs from "node:fs";
import path from "node:path";
import { wantedOutputs } from "../../suite/needs.js";
import { isRelative, packageNameOf, readManifest } from "../../support/packages.js";
import { findUp, isInNodeModules, statsOf } from "../../support/paths.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { CaseImports } from "./case-imports.js";
import { offersCommonJs } from "./offers-commonjs.js";

/** Its `require` condition leads to a file that only throws. */
const REFUSES_REQUIRE = "vitest";

/** A path that leads nowhere is a mistake of the case, which must not be skipped for it. */
function leadsToFile(file: string): boolean {
  const [folder, stem] = [path.dirname(file), path.basename(file).replace(/\?.*|\.[cm]?jsx?$/, "")];
  if (statsOf(file)) return true;
  return Boolean(
    statsOf(folder)?.isDirectory() &&
      fs.readdirSync(folder).some((name) => name === stem || name.replace(/(\.d)?\.[cm]?[jt]sx?$/, "") === stem),
  );
}

export function whyNotPacked(
  { file, testCase, setup }: Task,
  { specifiers }: CaseImports,
  name: string,
): string | null {
  if (setup.toolchain.version === undefined) return "is for another compiler than TypeScript";
  const hasOwnManifest = testCase.files.some((own) => path.basename(own.name) === "package.json");
  const isPath = (specifier: string): boolean => {
    if (isRelative(specifier) || path.isAbsolute(specifier)) return leadsToFile(path.resolve(file.folder, specifier));
    if (packageNameOf(specifier) === name) return false;
    if (specifier.startsWith("#") && readManifest(findUp(file.folder, "package.json")).imports) return !hasOwnManifest;
    return setup.aliasTargets?.(specifier).some((target) => !isInNodeModules(target) && leadsToFile(target)) ?? false;
  };
  if (specifiers.some(isPath)) return "imports the project's files by a path";
  const hasTransformerPath = testCase.settings.transformers.some(({ config }) => isRelative(config.transform));
  return hasTransformerPath ? "names a transformer by a path" : null;
}

/** `packages` are the consumer's, by their names. */
export function whyNotCommonJs({ testCase }: Task, imports: CaseImports, packages: Map<string, string>): string | null {
  if (imports.moduleSyntax) return `has ${imports.moduleSyntax}, which CommonJS cannot have`;
  if (wantedOutputs(testCase).some(({ output }) => output.startsWith("js")))
    return "expects emitted JavaScript, which differs in CommonJS";
  const lacking = imports.specifiers.find((specifier) => {
    const name = packageNameOf(specifier);
    const folder = packages.get(name);
    if (!folder || specifier.endsWith(".json")) return false;
    return name === REFUSES_REQUIRE || offersCommonJs(folder, `.${specifier.slice(name.length)}`) === false;
  });
  return lacking ? `imports ${lacking}, which is not offered as CommonJS` : null;
}
