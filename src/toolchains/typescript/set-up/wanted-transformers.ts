import fs from "node:fs";
import path from "node:path";
import { errorAt } from "../../../suite/describe.js";
import type { SuiteError } from "../../../suite/descriptions.js";
import type { Settings, TransformerConfig } from "../../../suite/model.js";
import { remember } from "../../../support/collections.js";
import { UsageError } from "../../../support/errors.js";
import { packageNameOf } from "../../../support/packages.js";
import type { PlacedSuite } from "../../seam/toolchain.js";
import type { NamedCompiler } from "../compiler/compiler.js";
import { CLASSIC_FALLBACK } from "../compiler/find-compiler.js";
import { configError } from "../config/config-errors.js";
import type { ConfigPlugins } from "../config/config-plugins.js";

/** A transformer as the user named it, with the folders to look in and the way to report a fault. */
export interface Wanted {
  config: TransformerConfig;
  folders: string[];
  /** Whether `--transformer` gave the transformer, now or when the case was saved. It counts once even if both. */
  fromFlag: boolean;
  error(message: string): SuiteError;
}

/** Gives a case's transformers in the order in which they run. */
export function wantedTransformers(
  { transformer, cwd }: { transformer: readonly string[]; cwd: string },
  file: PlacedSuite,
  tsconfig: ConfigPlugins | undefined,
  settings: Settings,
): Wanted[] {
  const fromTsconfig = (tsconfig?.transformers ?? []).map(
    (entry): Wanted => ({
      config: entry.config,
      folders: [path.dirname(tsconfig?.file ?? entry.file), path.dirname(entry.file)],
      fromFlag: false,
      error: (message) => configError(cwd, entry.file, entry.position, message),
    }),
  );
  const fromFlags = [...(file.origin?.transformers ?? []), ...transformer].map((name): Wanted => {
    // On a command line, a file's name needs no "./".
    const isFile = /\.[cm]?[jt]s$/.test(name) && fs.existsSync(path.resolve(cwd, name));
    return {
      config: { transform: isFile ? path.resolve(cwd, name) : name },
      folders: [cwd],
      fromFlag: true,
      error: (message) => {
        throw new UsageError(`--transformer: ${message}`);
      },
    };
  });
  const fromSuite = settings.transformers.map(
    ({ at, config }): Wanted => ({
      config,
      folders: [file.folder],
      fromFlag: false,
      error: (message) => errorAt(file.name, file.suite.source, at, message),
    }),
  );
  const { relocation } = file;
  return [...fromTsconfig, ...fromFlags, ...fromSuite].map((wanted) =>
    relocation && packageNameOf(wanted.config.transform) === relocation.checkedPackage.name
      ? { ...wanted, folders: [relocation.folder], fromFlag: false }
      : wanted,
  );
}

/** Finds the transformers' modules. `known` keeps the answers while the disk stays the same. */
export async function resolveTransformers(
  wanted: Wanted[],
  { compiler, label, spec }: NamedCompiler,
  known: Map<string, Promise<string | null>>,
): Promise<{ transformers: TransformerConfig[]; fromFlags: string[]; errors: SuiteError[] }> {
  const transformers: TransformerConfig[] = [];
  const fromFlags: string[] = [];
  const errors: SuiteError[] = [];
  for (const { config, folders, fromFlag, error } of wanted) {
    const name = config.transform;
    if (!compiler.abilities.runsTransformers) {
      const advice =
        spec === undefined
          ? `Install a compiler that can: npm install --save-dev ${CLASSIC_FALLBACK}`
          : `Name a compiler from 5.4 to 6.x, such as ${CLASSIC_FALLBACK}, or add /// REQUIRES typescript <7.`;
      errors.push(error(`TypeScript ${label} is native and cannot run the transformer ${name}. ${advice}`));
      continue;
    }
    const resolve = (folder: string): Promise<string | null> =>
      remember(known, `${folder}\n${name}`, () =>
        compiler.prepare((engine) => engine.resolveTransformer(name, folder)),
      );
    const transform = (await Promise.all(folders.map(resolve))).find(Boolean);
    if (!transform) errors.push(error(`The transformer ${name} cannot be found.`));
    else if (!fromFlag || !fromFlags.includes(transform)) transformers.push({ ...config, transform });
    if (transform && fromFlag) fromFlags.push(transform);
  }
  return { transformers, fromFlags, errors };
}
