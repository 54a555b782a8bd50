import os from "node:os";
import path from "node:path";
import { type OptionsOf, type RunOptions, withDefaults } from "../options/values.js";
import type { Corpus } from "../reader/corpus/corpus-types.js";
import { messageOf, UsageError } from "../support/errors.js";
import { realPath } from "../support/paths.js";
import { type CompilerEntry, checkedEntries } from "../toolchains/external/language/compiler-entry.js";
import type { Reporter } from "../verdict/results.js";
import { checkedCorpora } from "./corpora/corpus-files.js";

/** The options of `check`. Those that are not described here are the flags and keys of the same name in docs/reference/command.md. */
export interface CheckOptions extends OptionsOf<"check"> {
  /** Suites that are not on disk, by the path that each is taken to have. */
  texts?: Readonly<Record<string, string>>;
  /** Whether `examples` adds the documentation to the suites, as the key of failhere.json does. */
  addsExamples?: boolean;
  /** Tests that stay in their own files and format. With `paths`, only those that the paths name are checked. */
  corpora?: readonly Corpus[];
  /** Whether all the corpora come on top of `paths`, as with the keys of failhere.json. */
  addsCorpora?: boolean;
  cwd?: string;
  signal?: AbortSignal;
  reporters?: readonly Reporter[];
  /** The compilers besides TypeScript, by name. Their paths start from `cwd`. */
  compilers?: Readonly<Record<string, CompilerEntry>>;
}

/** The options, checked and complete. `cwd` and `temp` are absolute. */
export interface Config
  extends Omit<RunOptions, "filter" | "shard" | "compilers" | "corpora">,
    Required<Pick<CheckOptions, "cwd" | "texts" | "compilers" | "corpora" | "addsCorpora">> {
  jobs: number;
  addsExamples: boolean;
  filter: RegExp | undefined;
  shard: { index: number; count: number } | undefined;
}

const MOST_DEFAULT_JOBS = 16;

export function parseFilter(filter: string): RegExp {
  try {
    return new RegExp(filter);
  } catch (error) {
    throw new UsageError(`--filter: ${messageOf(error)}`);
  }
}

function parseShard(shard: string): Config["shard"] {
  const [index = 0, count = 0] = /^(\d+)\/(\d+)$/.exec(shard)?.slice(1).map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new UsageError(`--shard needs I/N with I from 1 to N, such as 2/5, not "${shard}".`);
}

function checkedDefines(defines: Config["define"]): Config["define"] {
  if (typeof defines !== "object" || Array.isArray(defines))
    throw new UsageError('"define" must be an object, with a value for each name.');
  for (const [name, value] of Object.entries(defines)) {
    if (!name.split(".").every((part) => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(part)))
      throw new UsageError(`"define": "${name}" is no name such as __DEV__ or import.meta.env.MODE.`);
    if (typeof value === "bigint" || JSON.stringify(value) === undefined)
      throw new UsageError(`"define": the value of ${name} is not JSON.`);
  }
  return defines;
}

export function wantsPacked({ packed, tarball }: Pick<Config, "packed" | "tarball">): boolean {
  return packed || tarball !== undefined;
}

export function resolveOptions(options: CheckOptions): Config {
  const cwd = realPath(path.resolve(options.cwd ?? "."));
  const values = withDefaults(options);
  const config: Config = {
    ...values,
    cwd,
    texts: options.texts ?? {},
    addsExamples: options.addsExamples ?? false,
    temp: path.resolve(cwd, values.temp),
    jobs: values.jobs ?? Math.min(os.availableParallelism(), MOST_DEFAULT_JOBS),
    define: checkedDefines(values.define),
    compilers: checkedEntries(options.compilers ?? {}),
    corpora: checkedCorpora(options.corpora ?? []),
    addsCorpora:
      options.addsCorpora ??
      (values.paths.length + Object.keys(options.texts ?? {}).length === 0 &&
        !(values.examples && !options.addsExamples)),
    filter: values.filter === undefined ? undefined : parseFilter(values.filter),
    shard: values.shard === undefined ? undefined : parseShard(values.shard),
    typescript: [...new Set(values.typescript)],
    coverage: options.coverage ?? options.minCoverage !== undefined,
    update: values.update || values.pin,
  };
  if (config.inspect && config.inspectCompiler) throw new UsageError("--inspect cannot go with --inspect-compiler.");
  if (wantsPacked(config) && ((config.update && config.baseline === undefined) || config.coverage))
    throw new UsageError("--update, --pin and coverage are about the sources, so they cannot go with --packed.");
  if (config.update && config.list)
    throw new UsageError("--list checks nothing, so it cannot go with --update or --pin.");
  if (config.update && Object.keys(config.texts).length > 0)
    throw new UsageError("Only suites on disk can be updated.");
  return config;
}
