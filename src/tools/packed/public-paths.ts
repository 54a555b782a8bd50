// A path that leads to a public entry of the package, or to its source, means that entry.
import path from "node:path";
import type { SuiteFile } from "../../run/load-suite.js";
import { wantedOutputs } from "../../suite/needs.js";
import { applyEdits, type Edit } from "../../support/edits.js";
import { entryPointsOf, exportedTarget, importedTarget, sourceAt, subpathsOf } from "../../support/entry-points.js";
import { isRelative, readManifest } from "../../support/packages.js";
import { findUp, realPath, slashed, statsOf } from "../../support/paths.js";
import { importsOf } from "./case-imports.js";
import type { Unpacked } from "./install.js";

/** What a user writes to import the file or folder, if that is a public entry. */
export type SpecifierOf = (target: string) => string | undefined;

const stemOf = (file: string): string => slashed(file).replace(/(\.d)?\.[cm]?[jt]sx?$/, "");

/** `home` is the package's folder in the project. */
export function publicSpecifiers(home: string, { name, manifest, folder }: Unpacked): SpecifierOf {
  const file = path.join(home, "package.json");
  const named = subpathsOf(readManifest(file)).map(([subpath]) => subpath);
  // A pattern such as `./*` also fits the project's tests, but only what is packed is public.
  const isPacked = (subpath: string): boolean =>
    sourceAt(path.join(folder, exportedTarget(manifest, subpath, ["node", "import", "types"]) ?? "-/-")) !== undefined;
  const entries = entryPointsOf(file).filter(({ subpath }) => named.includes(subpath) || isPacked(subpath));
  const specifiers = new Map(
    entries
      .toReversed()
      .flatMap(({ subpath, targets, files }) =>
        [...targets, ...files].map((each) => [stemOf(each), name + subpath.slice(1)] as const),
      ),
  );
  return (target) => {
    const real = realPath(target);
    const isMain = real === home && named.includes(".");
    return isMain ? name : specifiers.get(stemOf(sourceAt(real) ?? real));
  };
}

/** The suite's text with the package's name for each such path, or undefined if it has none. No line moves. */
export function withPublicSpecifiers(
  { suite, folder }: SuiteFile,
  specifierOf: SpecifierOf,
  aliasTargets: (specifier: string) => string[],
): string | undefined {
  const targetsOf = (specifier: string): string[] => {
    if (isRelative(specifier) || path.isAbsolute(specifier)) return [path.resolve(folder, specifier)];
    const manifest = specifier.startsWith("#") ? findUp(folder, "package.json") : undefined;
    const mapped = manifest && importedTarget(readManifest(manifest), specifier, ["node", "import", "types"]);
    return manifest && mapped ? [path.resolve(manifest, "..", mapped)] : aliasTargets(specifier);
  };
  const edits = new Map<number, Edit>();
  const kept = new Set<number>();
  for (const testCase of suite.cases)
    for (const { specifier, written, isOwnFile } of importsOf(testCase).all) {
      if (!written) continue;
      // Emitted text that a case expects has the path as it is written.
      if (isOwnFile || (wantedOutputs(testCase).length > 0 && written.start >= testCase.start)) kept.add(written.start);
      const target = targetsOf(specifier).find((each, _, all) => all.length === 1 || sourceAt(each) || statsOf(each));
      const name = target && specifierOf(target);
      // The padding keeps the columns, where there is room.
      const closing = suite.source.text.charAt(written.end);
      if (name)
        edits.set(written.start, [
          written.start,
          written.end + 1,
          `${name}${closing}`.padEnd(written.end + 1 - written.start),
        ]);
    }
  const wanted = [...edits.values()].filter(([start]) => !kept.has(start));
  return wanted.length > 0 ? applyEdits(suite.source.text, wanted) : undefined;
}
