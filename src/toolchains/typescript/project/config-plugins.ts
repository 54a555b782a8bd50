import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type { TransformerConfig } from "../../../suite/model.js";
import { transformerConfigError } from "../../../suite/transformer-config.js";
import { FileError, readJsonFile } from "../../../support/json-file.js";
import type { Position } from "../../../support/source.js";

export interface Tsconfig {
  file: string;
  /** It and the files that it extends. */
  files: string[];
  transformers: { config: TransformerConfig; file: string; position: Position }[];
}

function resolveBase(name: string, from: string): string | undefined {
  for (const suffix of ["", ".json", "/tsconfig.json"]) {
    try {
      const isPath = name.startsWith(".") || path.isAbsolute(name);
      const file = isPath
        ? path.resolve(path.dirname(from), name + suffix)
        : createRequire(from).resolve(name + suffix);
      if ((isPath || file.endsWith(".json")) && fs.statSync(file).isFile()) return file;
    } catch {
      // The next spelling may exist. If none does, the compiler says so.
    }
  }
  return undefined;
}

/** Undefined when neither the file nor one that it extends has `plugins`. */
function readTransformers(file: string, files: string[]): Tsconfig["transformers"] | undefined {
  if (files.includes(file)) return undefined;
  files.push(file);
  const { value, positionOf } = readJsonFile(file);
  const bases = [value.extends].flat().flatMap((name) => (typeof name === "string" && resolveBase(name, file)) || []);
  const inherited = bases.map((base) => readTransformers(base, files)).findLast(Boolean);
  const plugins: unknown = Object(value.compilerOptions).plugins;
  if (plugins === undefined) return inherited;
  const configs: TransformerConfig[] = Array.isArray(plugins)
    ? plugins.filter((entry) => "transform" in Object(entry))
    : [];
  return configs.map((config) => {
    const position = positionOf(String(config.transform));
    const error = transformerConfigError(config);
    if (error) throw new FileError(file, position, error);
    return { config, file, position };
  });
}

/**
 * Reads what is needed before a compiler is chosen: the transformers, which the native compiler drops from
 * `plugins`. The options are left to the compiler. Throws a FileError.
 */
export function readTsconfig(file: string): Tsconfig {
  const files: string[] = [];
  return { file, files, transformers: readTransformers(file, files) ?? [] };
}
