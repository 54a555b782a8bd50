// What is needed of a tsconfig.json before a compiler is chosen, and what the native one drops from it: transformers
// and content mappers. All options are left to the compiler.
import { createRequire } from "node:module";
import path from "node:path";
import { transformerConfigError } from "../../../reader/transformer-config.js";
import type { TransformerConfig } from "../../../suite/model.js";
import { FileError, readJsonFile } from "../../../support/json-file.js";
import { findPackageFolder, packageNameOf, readManifest } from "../../../support/packages.js";
import { realPath, statsOf } from "../../../support/paths.js";
import type { Position } from "../../../support/source.js";

export interface ConfigPlugins {
  file: string;
  /** The tsconfig.json and the files that it extends. */
  files: string[];
  transformers: { config: TransformerConfig; file: string; position: Position }[];
  /** The extensions that the config's content mappers serve. */
  mappedExtensions: string[];
}

type Inherited = Partial<Pick<ConfigPlugins, "transformers" | "mappedExtensions">>;

const isFile = (file: string): boolean => statsOf(file)?.isFile() ?? false;

function resolveBase(name: string, from: string): string | undefined {
  const folder = path.dirname(from);
  if (name.startsWith(".") || path.isAbsolute(name))
    return [name, `${name}.json`].map((file) => path.resolve(folder, file)).find(isFile);
  try {
    // For a package with `exports`.
    const exported = createRequire(from).resolve(name);
    if (exported.endsWith(".json")) return exported;
  } catch {
    // Another spelling may exist. If none does, the compiler says so.
  }
  const root = findPackageFolder(packageNameOf(name), folder);
  const base = path.join(
    root ?? path.join(folder, "node_modules", packageNameOf(name)),
    name.slice(packageNameOf(name).length),
  );
  const field = path.join(base, String(readManifest(path.join(base, "package.json")).tsconfig ?? "tsconfig"));
  const found = [`${base}.json`, base, field, `${field}.json`, path.join(field, "tsconfig.json")].find(isFile);
  return found && realPath(found);
}

/** ts-patch also takes the one entry of ts-transformer-loader, with lists of paths. */
function entriesOf(plugins: unknown): TransformerConfig[] {
  if (!Array.isArray(plugins)) return [];
  const custom: Record<string, unknown> | undefined =
    plugins.length === 1 ? Object(plugins[0]).customTransformers : undefined;
  if (!custom) return plugins.filter((entry) => "transform" in Object(entry));
  const paths = (phase: string): string[] => [custom[phase] ?? []].flat() as string[];
  return [
    ...paths("before").map((transform) => ({ transform })),
    ...paths("after").map((transform) => ({ transform, after: true })),
  ];
}

function extensionsOf(mappers: unknown, folder: string): string[] {
  return [mappers].flat().flatMap((entry) => {
    const { package: name, extensions } = Object(entry);
    const root = typeof name === "string" ? findPackageFolder(name, folder) : undefined;
    const declared = Object(
      Object(readManifest(root && path.join(root, "package.json")).typescript).contentMapper,
    ).extensions;
    return [extensions ?? declared ?? []].flat().map(String);
  });
}

/** `above` are the files that extend this one. A file may be reached twice, but not from itself. */
function readChain(file: string, above: string[], files: Set<string>): Inherited {
  if (above.includes(file)) return {};
  files.add(file);
  const { value, positionOf } = readJsonFile(file);
  const bases = [value.extends].flat().flatMap((name) => (typeof name === "string" && resolveBase(name, file)) || []);
  const result: Inherited = Object.assign({}, ...bases.map((base) => readChain(base, [...above, file], files)));
  if (value.contentMappers !== undefined)
    result.mappedExtensions = extensionsOf(value.contentMappers, path.dirname(above[0] ?? file));
  const plugins: unknown = Object(value.compilerOptions).plugins;
  if (plugins !== undefined)
    result.transformers = entriesOf(plugins).map((config) => ({
      config,
      file,
      position: positionOf(String(config.transform)),
    }));
  return result;
}

/** Throws a FileError. */
export function readConfigPlugins(file: string): ConfigPlugins {
  const files = new Set<string>();
  const { transformers = [], mappedExtensions = [] } = readChain(file, [], files);
  for (const entry of transformers) {
    const error = transformerConfigError(entry.config);
    if (error) throw new FileError(entry.file, entry.position, error);
  }
  return { file, files: [...files], transformers, mappedExtensions };
}
