// Finds what the imports of many cases bring in, with one look for all that import the same.
import fs from "node:fs";
import path from "node:path";
import { ahead } from "../../../support/abort.js";
import { remember } from "../../../support/collections.js";
import { isInNodeModules } from "../../../support/paths.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import { type Assembly, filesOf, outlinesOf } from "../assemble/assembly.js";
import type { Reach } from "../follow-imports/import-explorer.js";
import { namedByUrl, sourcesNamedByUrl } from "../follow-imports/named-by-url.js";
import type { Project } from "../project/project.js";
import { overlayOf } from "./compilable-case.js";

/** Whether a FILE could be found where the project's own files look for something else. */
export function mayShadow({ files, impliedOptions }: Assembly): boolean {
  const hasNamesake = (file: string): boolean => {
    const stem = path.basename(file).split(".", 1)[0];
    const folder = path.dirname(file);
    return (
      fs.existsSync(folder) &&
      fs.readdirSync(folder).some((name) => name.split(".", 1)[0] === stem && !name.endsWith(".testsuite"))
    );
  };
  return (
    Object.keys(impliedOptions).length > 0 ||
    files.some(
      (file) =>
        file.role === "file" &&
        (isInNodeModules(file.path) || file.path.endsWith("/package.json") || hasNamesake(file.path)),
    )
  );
}

/** Equal for cases that bring the same files into a program in the same order. Null if that takes a look of its own. */
function importsKey(assembly: Assembly, { options }: Project): string | null {
  const files = filesOf(assembly);
  const outlines = outlinesOf(files);
  if (
    files.some(({ role }) => role === "file") ||
    outlines.some(({ facts }) => facts.references.length + facts.pragmas.length > 0)
  )
    return null;
  const specifiers = outlines.flatMap((outline) => outline.specifiers.map(({ how, text }) => `${how} ${text}`));
  for (const { path: file, mapped } of files)
    specifiers.push(...namedByUrl(sourcesNamedByUrl(file, mapped.text)).map((source) => `url ${source}`));
  if (options.values.jsx && files.some((file) => file.path.endsWith("x"))) specifiers.push("jsx");
  if (specifiers.length === 0) return "";
  if (files.some(({ mapped }) => mapped.text.includes("resolution-mode"))) return null;
  return JSON.stringify([path.posix.dirname(files[0]?.path ?? ""), ...new Set(specifiers)]);
}

function explore(project: Project, assemblies: Assembly[]): Promise<(Reach | CompilerFailure)[]> {
  return project.compiler.bisecting(assemblies, (part) =>
    project.imports.reach(part.map((assembly) => overlayOf([{ assembly, project, shadows: mayShadow(assembly) }]))),
  );
}

const known = new WeakMap<Project, Map<string, Promise<Reach | CompilerFailure | undefined>>>();

export function findReaches(
  project: Project,
  assemblies: Assembly[],
): Promise<(Reach | CompilerFailure | undefined)[]> {
  const reaches = remember(
    known,
    project,
    () => new Map([["", Promise.resolve<Reach | CompilerFailure | undefined>(project.imports.nothing)]]),
  );
  const keys = assemblies.map((assembly) => importsKey(assembly, project));
  const fresh = new Map<string, Assembly>();
  for (const [index, key] of keys.entries())
    if (key !== null && !reaches.has(key) && !fresh.has(key)) fresh.set(key, assemblies[index] as Assembly);
  if (fresh.size > 0) {
    const all = explore(project, [...fresh.values()]);
    for (const [index, key] of [...fresh.keys()].entries()) reaches.set(key, ahead(all.then((found) => found[index])));
  }
  return Promise.all(
    assemblies.map(async (assembly, index) => {
      const key = keys[index] ?? null;
      const reach = key === null ? undefined : await reaches.get(key);
      // The failure may have been the fault of the one case that stood for them all.
      if (reach && !(reach instanceof CompilerFailure)) return reach;
      const mayImport = filesOf(assembly).some(
        ({ mapped, path: file }) => /import|require|from|reference|module/.test(mapped.text) || file.endsWith("x"),
      );
      const [own] = mayImport ? await explore(project, [assembly]) : [project.imports.nothing];
      const isRetry = reach && fresh.get(key ?? "") === assembly;
      if (isRetry && !(own instanceof CompilerFailure)) project.compiler.incidents.record(reach);
      return own;
    }),
  );
}
