import os from "node:os";
import path from "node:path";
import { messageOf, UsageError } from "../support/errors.js";
import { realPath } from "../support/paths.js";
import { type CompilerEntry, checkedEntries } from "../toolchains/external/language/compiler-entry.js";
import type { Reporter } from "../verdict/results.js";

/** The options of `check`. Those that are not described here are the command's flags of the same name. */
export interface CheckOptions {
  /** Files, folders, globs and `file:line`. Without `paths` and `texts`, every suite under `cwd`. */
  paths?: readonly string[];
  /** Suites that are not on disk, by the path that each is taken to have. */
  texts?: Readonly<Record<string, string>>;
  cwd?: string;
  signal?: AbortSignal;
  reporters?: readonly Reporter[];
  filter?: string;
  lastFailed?: boolean;
  bail?: boolean;
  list?: boolean;
  save?: boolean;
  noRun?: boolean;
  allowWarnings?: boolean;
  strictBugs?: boolean;
  strict?: boolean;
  isolate?: boolean;
  profile?: boolean;
  runExternalCode?: boolean;
  force?: boolean;
  update?: boolean;
  pin?: boolean;
  tsconfig?: string;
  temp?: string;
  typescript?: readonly string[];
  transformer?: readonly string[];
  /** The compilers that `/// COMPILER name` can pick. Their paths start from `cwd`. */
  compilers?: Readonly<Record<string, CompilerEntry>>;
  /** JSON values for global names such as `__DEV__` and `import.meta.env.MODE`, in the code that runs. */
  define?: Readonly<Record<string, unknown>>;
  /** Paths and packages that are evaluated anew before each case that runs. */
  setup?: readonly string[];
  /** Whether the project's work is kept between runs. Default: true. */
  cache?: boolean;
  coverage?: boolean;
  /** Globs, as from `cwd`. */
  coverageInclude?: readonly string[];
  coverageExclude?: readonly string[];
  /** In percent of lines. */
  minCoverage?: number;
  inspect?: boolean;
  inspectCompiler?: boolean;
  inspectPort?: number;
  /** In seconds. */
  timeout?: number;
  jobs?: number;
  /** `"2/5"` */
  shard?: string;
}

type Defaulted = Required<Omit<CheckOptions, "signal" | "reporters" | "filter" | "tsconfig" | "shard">>;

/** The options, checked and complete. `cwd` and `temp` are absolute. */
export interface Config extends Defaulted {
  filter: RegExp | undefined;
  tsconfig: string | undefined;
  shard: { index: number; count: number } | undefined;
}

export const DEFAULT_TIMEOUT = 10;
const MOST_DEFAULT_JOBS = 16;

function parseFilter(filter: string): RegExp {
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

export function resolveOptions(options: CheckOptions): Config {
  const cwd = realPath(path.resolve(options.cwd ?? "."));
  const { timeout = DEFAULT_TIMEOUT, jobs = Math.min(os.availableParallelism(), MOST_DEFAULT_JOBS) } = options;
  if (!(timeout > 0 && Number.isFinite(timeout))) throw new UsageError("--timeout needs a number of seconds above 0.");
  if (!Number.isInteger(jobs) || jobs < 1 || jobs > 1024)
    throw new UsageError("--jobs needs a whole number from 1 to 1024.");
  const { minCoverage = 0, inspectPort = 9229 } = options;
  if (!(minCoverage >= 0 && minCoverage <= 100))
    throw new UsageError("--min-coverage needs a percentage from 0 to 100.");
  if (!Number.isInteger(inspectPort) || inspectPort < 0 || inspectPort > 65535)
    throw new UsageError("--inspect-port needs a port, or 0 for any.");
  if (options.inspect && options.inspectCompiler) throw new UsageError("--inspect cannot go with --inspect-compiler.");
  const config: Config = {
    define: checkedDefines(options.define ?? {}),
    setup: options.setup ?? [],
    cache: options.cache ?? true,
    coverage: options.coverage ?? options.minCoverage !== undefined,
    coverageInclude: options.coverageInclude ?? [],
    coverageExclude: options.coverageExclude ?? [],
    minCoverage,
    inspect: options.inspect ?? false,
    inspectCompiler: options.inspectCompiler ?? false,
    inspectPort,
    cwd,
    paths: options.paths ?? [],
    texts: options.texts ?? {},
    filter: options.filter === undefined ? undefined : parseFilter(options.filter),
    lastFailed: options.lastFailed ?? false,
    bail: options.bail ?? false,
    list: options.list ?? false,
    save: options.save ?? false,
    noRun: options.noRun ?? false,
    allowWarnings: options.allowWarnings ?? false,
    strictBugs: options.strictBugs ?? false,
    strict: options.strict ?? false,
    profile: options.profile ?? false,
    runExternalCode: options.runExternalCode ?? false,
    force: options.force ?? false,
    compilers: checkedEntries(options.compilers ?? {}),
    isolate: options.isolate ?? false,
    update: Boolean(options.update || options.pin),
    pin: options.pin ?? false,
    tsconfig: options.tsconfig,
    temp: path.resolve(cwd, options.temp ?? "temp"),
    typescript: [...new Set(options.typescript)],
    transformer: options.transformer ?? [],
    timeout,
    jobs,
    shard: options.shard === undefined ? undefined : parseShard(options.shard),
  };
  if (config.update && config.list)
    throw new UsageError("--list checks nothing, so it cannot go with --update or --pin.");
  if (config.update && Object.keys(config.texts).length > 0)
    throw new UsageError("Only suites on disk can be updated.");
  return config;
}
