// Every flag, key of failhere.json and option of the library, one row each, in the order of `--help`.
// The help, the checks, the types, the schema and the rerun line all follow from these rows.

export type Command =
  "check" | "review" | "reduce" | "bisect" | "import" | "mutate" | "fuzz" | "merge" | "lsp" | "init";

/** What a number may be, in the words of JSON Schema. */
export interface Bounds {
  /** The words that complete "--flag needs …". */
  wanted: string;
  isWhole?: boolean;
  minimum?: number;
  exclusiveMinimum?: number;
  maximum?: number;
}

export interface Row {
  /** A `list` is a string that may be given more than once. */
  type: "boolean" | "string" | "number" | "list" | "object" | "objects";
  /** The letter of the flag's short form. */
  short?: string;
  /** What stands for the flag's value in the help. */
  value?: string;
  help: string;
  commands: readonly Command[];
  /** The option's default. Without one, a boolean is false and a list is empty. */
  default?: boolean | string | number;
  bounds?: Bounds;
  /** A flag that failhere.json cannot hold, or a key that has no flag. */
  only?: "flag" | "key";
  /** Whether the command acts on the option itself, so that the library has no such option. */
  notInLibrary?: true;
  /** The command that checks a failed case again repeats it. */
  inRerun?: true;
}

const CHECK = ["check"] as const;
const UPDATING = ["check", "review"] as const;
const OVER_SUITES = ["check", "mutate"] as const;
const RUNNING = ["check", "review", "reduce", "bisect"] as const;
/** The commands that give verdicts on cases. */
const JUDGING = [...RUNNING, "mutate"] as const;
const COMPILING = [...JUDGING, "import", "fuzz"] as const;

const SECONDS = { wanted: "a number of seconds above 0", exclusiveMinimum: 0 } as const;
const PERCENT = { wanted: "a percentage from 0 to 100", minimum: 0, maximum: 100 } as const;

// biome-ignore format: a row reads best on one line
export const OPTIONS = {
  paths: { type: "list", only: "key", commands: [...OVER_SUITES, "review", "fuzz"], help: "files, folders, globs and file:line; without any, every suite under the working folder" },
  examples: { type: "boolean", commands: UPDATING, inRerun: true, help: "check documentation as it is written; without a path, the README, docs/ and doc comments" },
  placeholders: { type: "list", only: "key", commands: UPDATING, help: "names and packages that examples use without having them; they are any" },
  baseline: { type: "string", value: "FILE", commands: UPDATING, help: "take the cases listed there for known bugs; --update records those that fail" },
  filter: { type: "string", short: "t", value: "REGEX", commands: [...OVER_SUITES, "review", "fuzz"], help: "check only cases whose title matches" },
  lastFailed: { type: "boolean", commands: UPDATING, help: "check only what has failed and not passed since" },
  shard: { type: "string", value: "I/N", commands: OVER_SUITES, help: "check one of N disjoint, stable parts" },
  bail: { type: "boolean", commands: CHECK, help: "stop at the first failure" },
  list: { type: "boolean", commands: CHECK, help: "list the cases without checking them" },
  watch: { type: "boolean", short: "w", commands: CHECK, notInLibrary: true, help: "check again what a change affects" },
  typescript: { type: "list", value: "X", commands: ["check", "review", "reduce", "import", "mutate", "fuzz"], help: "a package, path, version or range; repeat for a matrix" },
  tsconfig: { type: "string", value: "PATH|none", commands: COMPILING, inRerun: true, help: "use this in place of the nearest tsconfig.json" },
  packed: { type: "boolean", only: "flag", commands: CHECK, inRerun: true, help: "pack the package, and check the cases as its users would" },
  tarball: { type: "string", value: "FILE", only: "flag", commands: CHECK, inRerun: true, help: "as --packed, with a tarball that is there" },
  transformer: { type: "list", value: "PATH", commands: [...JUDGING, "fuzz"], inRerun: true, help: "add a transformer; repeatable" },
  allowWarnings: { type: "boolean", commands: JUDGING, inRerun: true, help: "ignore warnings that nothing asks for" },
  strict: { type: "boolean", commands: JUDGING, inRerun: true, help: "require markers, and refuse TYPE lines that hold only through any or never" },
  runExternalCode: { type: "boolean", commands: COMPILING, inRerun: true, help: "let the project's content mappers run" },
  noRun: { type: "boolean", commands: [...RUNNING, "fuzz"], inRerun: true, help: "compile only" },
  strictBugs: { type: "boolean", commands: ["check", "merge"], help: "exit with 1 when a known bug is fixed" },
  timeout: { type: "number", value: "SECONDS", commands: COMPILING, default: 10, bounds: SECONDS, inRerun: true, help: "for compiling, and for running, one case" },
  jobs: { type: "number", value: "N", commands: COMPILING, bounds: { wanted: "a whole number from 1 to 1024", isWhole: true, minimum: 1, maximum: 1024 }, help: "how much to do at once (the number of cores)" },
  isolate: { type: "boolean", commands: JUDGING, help: "a program and a process for each case (slow)" },
  repeat: { type: "number", value: "N", commands: UPDATING, default: 1, bounds: { wanted: "a whole number above 0", isWhole: true, minimum: 1 }, inRerun: true, help: "check each case N times afresh, and fail it if the results differ" },
  update: { type: "boolean", short: "u", commands: CHECK, help: "rewrite markers, types and expected text that no longer match" },
  pin: { type: "boolean", commands: UPDATING, help: "as --update, and give unmarked cases their markers" },
  force: { type: "boolean", commands: UPDATING, help: "let --update mark what looks like a typo, or add to a baseline" },
  profile: { type: "boolean", commands: CHECK, help: "print where the time went, and which cases were alone" },
  coverage: { type: "boolean", commands: CHECK, help: "measure what runs of the sources, transformers and compiler modules" },
  minCoverage: { type: "number", value: "N", commands: ["check", "merge"], default: 0, bounds: PERCENT, help: "as --coverage, and exit with 1 below N% of lines" },
  coverageInclude: { type: "list", only: "key", commands: CHECK, help: "globs for the files that coverage is about" },
  coverageExclude: { type: "list", only: "key", commands: CHECK, help: "globs for files that coverage leaves out" },
  verbose: { type: "boolean", commands: CHECK, notInLibrary: true, help: "list every case with its outcome, time and output" },
  reporter: { type: "list", value: "NAME[=FILE]", commands: ["check", "review", "merge", "mutate"], notInLibrary: true, help: "pretty, json, junit, github or html; repeatable" },
  comment: { type: "boolean", commands: CHECK, notInLibrary: true, help: "print the COMMENT lines" },
  save: { type: "boolean", commands: CHECK, help: "also save the cases that did not fail" },
  temp: { type: "string", value: "DIR", commands: UPDATING, default: "temp", inRerun: true, help: "where cases are saved" },
  compilers: { type: "object", only: "key", commands: COMPILING, help: "the compilers that /// COMPILER can name" },
  corpora: { type: "objects", only: "key", commands: [...RUNNING, "fuzz"], help: "tests that stay in their own files and format" },
  define: { type: "object", only: "key", commands: COMPILING, help: "JSON values for global names such as __DEV__, in cases and the project's sources" },
  setup: { type: "list", only: "key", commands: COMPILING, help: "paths and packages that are evaluated anew before each case that runs" },
  cache: { type: "boolean", only: "key", commands: COMPILING, default: true, help: "keep the project's work between runs" },
  noCache: { type: "boolean", only: "flag", commands: COMPILING, notInLibrary: true, help: "keep nothing between runs, and use nothing that was kept" },
  inspect: { type: "boolean", only: "flag", commands: CHECK, help: "wait for a debugger before the one case runs" },
  inspectCompiler: { type: "boolean", only: "flag", commands: CHECK, help: "the same, before its transformer or compiler module" },
  inspectPort: { type: "number", value: "PORT", only: "flag", commands: CHECK, default: 9229, bounds: { wanted: "a port, or 0 for any", isWhole: true, minimum: 0, maximum: 65535 }, help: "where to wait; 0 for any" },
  noColor: { type: "boolean", only: "flag", commands: [...COMPILING, "merge", "init"], notInLibrary: true, help: "print no colours" },
  accept: { type: "list", value: "ID", only: "flag", commands: ["review"], notInLibrary: true, help: "accept the change with this id; repeatable" },
  maxTime: { type: "number", value: "SECONDS", only: "flag", commands: ["reduce", "mutate", "fuzz"], bounds: { ...SECONDS, maximum: 2 ** 21 }, help: "stop, and give the result so far" },
  source: { type: "list", value: "GLOB", only: "flag", commands: ["mutate"], help: "the files whose types are changed; repeatable" },
  minScore: { type: "number", value: "N", only: "flag", commands: ["mutate"], bounds: PERCENT, help: "exit with 1 below N% of mutants killed" },
  out: { type: "string", value: "FILE", only: "flag", commands: ["mutate", "fuzz"], help: "write the missing tests, or the finds, to a new suite" },
  seed: { type: "number", value: "N", only: "flag", commands: ["fuzz"], bounds: { wanted: "a whole number from 0 to 4294967295", isWhole: true, minimum: 0, maximum: 2 ** 32 - 1 }, help: "the same number gives the same mutants (a random one)" },
  runs: { type: "number", value: "N", only: "flag", commands: ["fuzz"], bounds: { wanted: "a whole number above 0", isWhole: true, minimum: 1 }, help: "stop after so many mutants" },
  runCommands: { type: "boolean", only: "flag", commands: ["fuzz"], help: "let a compiler's run command start on mutants" },
  noGuidance: { type: "boolean", only: "flag", commands: ["fuzz"], help: "do not follow the coverage of a module or a transformer" },
  from: { type: "string", value: "VERSION", only: "flag", commands: ["bisect"], help: "the oldest release to look at" },
  to: { type: "string", value: "VERSION", only: "flag", commands: ["bisect"], help: "the newest (the latest)" },
  nightly: { type: "boolean", only: "flag", commands: ["bisect"], help: "go on to the day" },
  stdio: { type: "boolean", only: "flag", commands: ["lsp"], help: "speak on standard input and output" },
  clientProcessId: { type: "number", value: "PID", only: "flag", commands: ["lsp"], help: "end when this process does" },
} as const satisfies Record<string, Row>;
