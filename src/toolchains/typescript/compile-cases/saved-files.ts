// What a numbered folder holds of a TypeScript case, so that `tsc -p .` gives the same errors there.
import path from "node:path";
import { withAssert } from "../../../runtime/plans/assert.js";
import { isRelative, packageType } from "../../../support/packages.js";
import {
  findUp,
  isDeclarationFile,
  isInNodeModules,
  isInside,
  realPath,
  relativePath,
  slashed,
} from "../../../support/paths.js";
import { HIDDEN_SOURCES, RESERVED_NAMES } from "../../../support/temp-names.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { SavedFiles } from "../../seam/toolchain.js";
import { filesOf, type VirtualFile } from "../assemble/assembly.js";
import type { Linker } from "../assemble/link.js";
import { configJson } from "../config/compiler-options.js";
import { absolutePaths } from "../config/own-name.js";
import { AMBIENT_FILE } from "../engine/ambient.js";
import type { Outline } from "../syntax/outline.js";
import { referencedPaths } from "../syntax/specifier-candidates.js";
import { type CompilableCase, overlayOf, type ProgramResult } from "./compilable-case.js";
import { compileAlone } from "./compile-group.js";

const RESERVED = ["tsconfig.json", "references", AMBIENT_FILE, ...RESERVED_NAMES];

function stemOf(file: string): string {
  return slashed(file).replace(/(\.d)?\.[cm]?[jt]sx?$/, "");
}

function specifierFor(from: string, target: string): string {
  const moved = relativePath(from, target);
  return isRelative(moved) || path.isAbsolute(moved) ? moved : `./${moved}`;
}

/** A source's text with its relative paths changed. `move` gives the new path of a target, or nothing to leave it. */
function relocate(
  { mapped: { text }, path: file }: VirtualFile,
  outline: Outline | undefined,
  move: (target: string) => string | undefined,
): string {
  const places = [
    ...(outline?.specifiers ?? []).filter((specifier) => isRelative(specifier.text)),
    ...referencedPaths(text),
  ];
  let result = text;
  for (const { text: name, end } of places.sort((a, b) => b.end - a.end)) {
    const start = end - 1 - name.length;
    const moved = text.startsWith(name, start) ? move(path.resolve(path.dirname(file), name)) : undefined;
    if (moved !== undefined) result = result.slice(0, start) + moved + result.slice(end - 1);
  }
  return result;
}

/** `savedAs` gives the place of a file of the project, which for a referenced project's source is its saved declaration. */
function savedTsconfig(
  subject: CompilableCase,
  tsconfig: string | undefined,
  compilation: Pick<ProgramResult, "diagnostics"> | undefined,
  savedIn: string,
  files: string[],
  savedAs: (file: string) => string,
): string {
  const { project, assembly, reach } = subject;
  const { values, unused } = project.options;
  // The package's own name and its #imports do not resolve from here, and a build may be missing or stale.
  const named = [...reach.own, ...reach.imports].filter(
    ({ specifier, target }) => specifier !== "" && !isRelative(specifier) && !isInNodeModules(target),
  );
  const from = typeof values.baseUrl === "string" ? values.baseUrl : savedIn;
  const inherited = absolutePaths(values, savedIn).map(([key, list]) => [
    key,
    list.map((item) => specifierFor(from, item)),
  ]);
  const paths = Object.fromEntries([
    ...inherited,
    ...named.map(({ specifier, target }) => [specifier, [specifierFor(from, savedAs(target))]]),
  ]);
  const countsUnused = compilation?.diagnostics.some(
    ({ slip, owner, onlyIfMarked }) => slip === "an unused name" && owner === "case" && !onlyIfMarked,
  );
  const compilerOptions = configJson(project.options, {
    ...overlayOf([subject]).options,
    ...(named.length > 0 && { paths }),
    ...(unused.locals === "config" && !countsUnused && { noUnusedLocals: false }),
    ...(unused.parameters === "config" && !countsUnused && { noUnusedParameters: false }),
    noEmit: true,
    skipLibCheck: !assembly.files.some((file) => isDeclarationFile(file.path)),
    skipDefaultLibCheck: true,
  });
  return `${JSON.stringify({ extends: tsconfig && specifierFor(savedIn, tsconfig), compilerOptions, files, include: [] }, null, 2)}\n`;
}

/** The folder under which a case's files are saved, so that none takes a name of ours. */
function subfolderFor({ assembly, placed }: CompilableCase): string {
  const isReserved = ({ path: file }: VirtualFile): boolean =>
    RESERVED.includes(relativePath(placed.folder, file).split("/")[0]?.toLowerCase() ?? "");
  return filesOf(assembly).some(isReserved) ? "files/" : "";
}

/** What `tsc -p` needs, for a folder. Without a `compilation`, the compiler has failed on the case. Sources go under `base`. */
export async function savedSources(
  subject: CompilableCase,
  compilation: Pick<ProgramResult, "ambient" | "diagnostics"> | undefined,
  base = "",
): Promise<(savedIn: string) => Map<string, string>> {
  const { assembly, project, reach } = subject;
  const { file, setup } = subject.task;
  const sources = filesOf(assembly);
  const snippets = compilation
    ? sources.map(({ mapped, path: name }) => ({ text: mapped.text, tsx: name.endsWith("x") }))
    : [];
  const outlines = await project.compiler.parse(snippets, (engine, part) => engine.outline(part));
  const globals = compilation ? (await project.imports.scope()).roots : [];

  return (savedIn) => {
    const inCase = (source: string): string => relativePath(file.folder, source);
    const under = base + subfolderFor(subject);
    const files = new Map<string, string>();
    const declared = new Map<string, string>();
    for (const [name, text] of Object.entries(reach.graph.declarations)) {
      const saved = path.posix.join(
        `${base}references`,
        relativePath(project.compiler.setup.cwd, name).replaceAll("../", "_/"),
      );
      files.set(saved, text);
      declared.set(stemOf(name), path.join(savedIn, saved));
    }
    const savedAs = (name: string): string => declared.get(stemOf(name)) ?? name;
    const own = sources.map((source) => stemOf(source.path));
    const roots = globals.map((name) => relativePath(savedIn, savedAs(name)));
    for (const [index, source] of sources.entries()) {
      const outline = outlines[index];
      const name = under + inCase(source.path);
      const move = (target: string): string | undefined => {
        if (own.includes(stemOf(target)) || own.includes(`${stemOf(target)}/index`)) return undefined;
        const declaration = declared.get(stemOf(target)) ?? declared.get(`${stemOf(target)}/index`);
        return specifierFor(
          path.dirname(path.join(savedIn, name)),
          declaration?.replace(/\.d\.([cm]?)ts$/, ".$1js") ?? target,
        );
      };
      files.set(name, relocate(source, outline instanceof CompilerFailure ? undefined : outline, move));
      if (!name.endsWith(".json")) roots.push(name);
    }

    files.set(base + AMBIENT_FILE, compilation?.ambient ?? "");
    files.set(
      "tsconfig.json",
      savedTsconfig(subject, setup.tsconfig, compilation, savedIn, [...roots, base + AMBIENT_FILE], savedAs),
    );
    // It decides the module format under node16 and nodenext.
    if (!files.has("package.json"))
      files.set("package.json", `${JSON.stringify({ type: packageType(file.folder) })}\n`);

    return files;
  };
}

export async function savedFiles(
  subject: CompilableCase,
  compilation: ProgramResult | undefined,
  linker: Linker,
): Promise<SavedFiles> {
  const { file, setup } = subject.task;
  const emitting =
    compilation?.outputs.length === 0
      ? (await compileAlone({ ...subject, needsOutput: "always" })).result
      : compilation;
  const outputs = emitting instanceof CompilerFailure ? [] : (emitting?.outputs ?? []);
  const base = (await setup.hidesSavedSources()) ? HIDDEN_SOURCES : "";
  const sourcesFor = await savedSources(subject, compilation, base);
  return (savedIn) => {
    const files = sourcesFor(savedIn);
    for (const [module, code] of Object.entries(linker.modules(subject, outputs))) {
      if (!code.origin || module.endsWith(".json")) continue;
      const name = subfolderFor(subject) + relativePath(file.folder, module);
      files.set(base + (files.has(base + name) ? `emitted/${name}` : name), withAssert(code));
    }
    // For `tsc -p`, when the suite's packages cannot be found from here.
    const packages = findUp(file.folder, "node_modules");
    const needsLink =
      packages &&
      !isInside(path.dirname(packages), savedIn) &&
      ![...files.keys()].some((name) => name.startsWith("node_modules/"));

    return { files, links: new Map(needsLink ? [["node_modules", realPath(packages)]] : []), origin: setup.origin };
  };
}
