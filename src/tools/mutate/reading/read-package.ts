// All that `mutate` asks of the bundled compiler about the package, as plain data that outlives it.
import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import type * as ts from "typescript/ast";
import { API, type Program } from "typescript/sync";
import { compareText, remember } from "../../../support/collections.js";
import { entryPointsOf } from "../../../support/entry-points.js";
import { UsageError } from "../../../support/errors.js";
import { findUp, isInNodeModules, isInside, realPath, relativePath, slashed, statsOf } from "../../../support/paths.js";
import { outputsOf } from "../../../toolchains/typescript/follow-imports/build-outputs.js";
import { changesOf } from "./changes.js";
import type { Mutant, PinCase } from "./mutant.js";
import { pinCasesOf } from "./pin-cases.js";
import { type Member, PublicTypes } from "./public-types.js";

export interface PackageRequest {
  cwd: string;
  /** The globs of `--source`. */
  source: readonly string[];
  /** The tsconfig.json files of the cases, and the files that the cases depend on. */
  tsconfigs: string[];
  dependencies: string[];
  /** Where the suite of `--out` will lie. */
  pinFolder: string | undefined;
}

export interface PackageReading {
  mutants: Mutant[];
  pinCases: PinCase[];
  /** The members that a case could pin in full only by repeating an implementation. */
  computed: Pick<Mutant, "file" | "member">[];
  /** Every file that the reading rests on. */
  files: string[];
  /** For each file with mutants, itself and the files that import it at any depth. */
  dependents: Map<string, Set<string>>;
  /** The files of referenced projects. Cases see them through the declarations that are built of them. */
  built: Set<string>;
}

type Config = ReturnType<API["parseConfigFile"]>;

const DEFAULT_OPTIONS = { strict: true, target: "esnext", module: "preserve", jsx: "preserve" };

const isTypeScript = (file: string): boolean => /\.([cm]?ts|tsx)$/.test(file);

function namedSources({ source, cwd }: PackageRequest): string[] {
  return source.flatMap((pattern) => {
    const file = path.resolve(cwd, pattern);
    const options = {
      cwd,
      absolute: true,
      suppressErrors: true,
      followSymbolicLinks: false,
      ignore: ["**/node_modules/**"],
    };
    const all = statsOf(file)?.isFile() ? [file] : glob.sync([slashed(pattern), `${slashed(pattern)}/**`], options);
    const found = all.filter(isTypeScript).sort();
    if (found.length === 0) throw new UsageError(`--source ${pattern} matches no TypeScript file.`);
    return found.map((each) => slashed(realPath(each)));
  });
}

/** The configs that these reference, at any depth. */
function referencedBy(tsconfigs: string[], read: (file: string) => Config): string[] {
  const direct = (file: string): string[] =>
    (read(file).projectReferences ?? [])
      .map((reference) => (reference.path.endsWith(".json") ? reference.path : `${reference.path}/tsconfig.json`))
      .filter((each) => fs.existsSync(each));
  const all = new Set(tsconfigs.flatMap(direct));
  for (const file of all) for (const next of direct(file)) all.add(next);
  return [...all];
}

function dependentsIn(program: Program, files: Set<string>): PackageReading["dependents"] {
  const { checker } = program.getProject();
  const importers = new Map<string, string[]>();
  for (const name of program.getSourceFileNames().filter((each) => !isInNodeModules(each))) {
    if (program.getSourceFileMetadata(name)?.isDefaultLibrary) continue;
    const { imports = [], referencedFiles = [] } = program.getSourceFile(name) ?? {};
    const modules = imports.length > 0 ? checker.getSymbolAtLocation([...imports]) : [];
    const targets = [
      ...modules.flatMap(
        (symbol) => symbol?.declarations.map((handle) => handle.resolve()?.getSourceFile().fileName) ?? [],
      ),
      ...referencedFiles.map(({ fileName }) => slashed(path.resolve(path.dirname(name), fileName))),
    ];
    for (const target of targets) if (target) remember(importers, target, () => []).push(name);
  }
  return new Map(
    [...files].map((file) => {
      const all = new Set([file]);
      for (const each of all) for (const importer of importers.get(each) ?? []) all.add(importer);
      return [file, all];
    }),
  );
}

export function readPackage(request: PackageRequest): PackageReading {
  const api = new API({ cwd: request.cwd });
  try {
    return readWith(api, request);
  } finally {
    api.close();
  }
}

function readWith(api: API, request: PackageRequest): PackageReading {
  const { cwd, tsconfigs, dependencies, pinFolder } = request;
  const configs = new Map<string, Config>();
  const read = (file: string): Config => remember(configs, file, () => api.parseConfigFile(file));
  const manifest = findUp(cwd, "package.json");
  const folder = manifest ? path.dirname(manifest) : cwd;
  const ownConfigs = fs
    .readdirSync(folder)
    .filter((name) => /^tsconfig.*\.json$/.test(name))
    .map((name) => path.join(folder, name));
  const known = [...new Set([...tsconfigs, ...ownConfigs, ...referencedBy([...tsconfigs, ...ownConfigs], read)])];
  const outputs = outputsOf(
    known.map((file) => ({
      file,
      values: { ...read(file).options },
      fileNames: [...(read(file).fileNames ?? [])],
      references: [],
      errors: [],
    })),
  );
  const entries = [
    ...new Set(manifest ? entryPointsOf(manifest, { outputs }).flatMap(({ files }) => files) : []),
  ].filter(isTypeScript);
  const named = namedSources(request);
  const [first] = [...named, ...entries];
  if (first === undefined)
    throw new UsageError(
      `${manifest ? `The "exports", "types" and "main" of ${relativePath(cwd, manifest)} lead to no TypeScript file` : "There is no package.json here"}. Name the files to change with --source GLOB.`,
    );

  const tsconfig = known.find((file) => read(file).fileNames?.some((name) => name === first)) ?? tsconfigs[0];
  const { options } = tsconfig
    ? read(tsconfig)
    : api.parseJsonConfigFileContent({ compilerOptions: DEFAULT_OPTIONS, files: [] }, { configDirectory: folder });
  const rootFiles = [...new Set([...entries, ...named, ...dependencies.filter((file) => /\.[cm]?tsx?$/.test(file))])];
  const [program] = api.createSnapshot({ createPrograms: [{ rootFiles, compilerOptions: options }] }).operation
    .createdPrograms;
  const { checker } = program.getProject();
  const isOwn = (file: string): boolean =>
    !isInNodeModules(file) && !program.getSourceFileMetadata(file)?.isDefaultLibrary && /\.[cm]?tsx?$/.test(file);
  const types = new PublicTypes(checker, isOwn);
  const parsed = (files: string[]): ts.SourceFile[] => files.flatMap((file) => program.getSourceFile(file) ?? []);
  const fileOf = ({ owner }: Member): string => owner.getSourceFile().fileName;
  types.addEntries(parsed(entries));
  // Of a named file that the package's users do not reach, all exports count.
  const reached = new Set(types.members.map(fileOf));
  types.addEntries(parsed(named.filter((file) => !reached.has(file))));

  const isWanted = (file: string): boolean =>
    named.length > 0 ? named.includes(file) : isInside(folder, file) && !outputs.has(file);
  const members = types.members
    .filter((member) => isWanted(fileOf(member)))
    .sort((a, b) => compareText(fileOf(a), fileOf(b)) || a.owner.pos - b.owner.pos);
  const context = { checker, exactOptionals: options.exactOptionalPropertyTypes === true };
  const mutants = members
    .flatMap((member) => {
      const { fileName: file, text: source } = member.owner.getSourceFile();
      const changes = changesOf(member, types.accessTo(member.symbol) !== undefined, context);
      return changes.map((change) => ({ ...change, file: String(file), source, member: member.name }));
    })
    .sort((a, b) => compareText(a.file, b.file) || a.start - b.start || b.end - a.end)
    .map((mutant, index) => ({ ...mutant, id: String(index + 1) }));
  const pins =
    pinFolder === undefined ? [] : members.map((member) => ({ member, ...pinCasesOf(member, types, pinFolder) }));
  return {
    mutants,
    pinCases: pins.flatMap(({ cases }) => cases),
    computed: pins.flatMap(({ member, isComputed }) =>
      isComputed ? { file: fileOf(member), member: member.name } : [],
    ),
    files: [...program.getSourceFileNames(), ...known, ...(manifest ? [manifest] : [])],
    dependents: dependentsIn(program, new Set(mutants.map(({ file }) => file))),
    built: new Set(referencedBy(tsconfigs, read).flatMap((file) => read(file).fileNames ?? [])),
  };
}
