import type { CheckOptions } from "../run/check-options.js";

/** What the command line and failhere.json can say. */
export interface CommandOptions extends Omit<CheckOptions, "texts" | "cwd" | "signal" | "reporters"> {
  reporter?: readonly string[];
  comment?: boolean;
  watch?: boolean;
  verbose?: boolean;
  noCache?: boolean;
  maxTime?: number;
  from?: string;
  to?: string;
  nightly?: boolean;
  stdio?: boolean;
  clientProcessId?: number;
}

export interface Flag {
  /** A `list` is a string that may be given more than once. */
  type: "boolean" | "string" | "number" | "list";
  value?: string;
  help: string;
}

/** By their keys in failhere.json, in the order of `--help`. */
export const FLAGS = {
  filter: { type: "string", value: "REGEX", help: "check only cases whose title matches" },
  lastFailed: { type: "boolean", help: "check only what failed in the last run" },
  shard: { type: "string", value: "I/N", help: "check one of N disjoint, stable parts" },
  bail: { type: "boolean", help: "stop at the first failure" },
  list: { type: "boolean", help: "list the cases without checking them" },
  watch: { type: "boolean", help: "check again what a change affects" },
  typescript: { type: "list", value: "X", help: "a package, path, version or range; repeat for a matrix" },
  tsconfig: { type: "string", value: "PATH|none", help: "use this in place of the nearest tsconfig.json" },
  transformer: { type: "list", value: "PATH", help: "add a transformer; repeatable" },
  noRun: { type: "boolean", help: "compile only" },
  allowWarnings: { type: "boolean", help: "ignore warnings that nothing asks for" },
  strict: { type: "boolean", help: "require markers, and refuse TYPE lines that hold only through any or never" },
  runExternalCode: { type: "boolean", help: "let the project's content mappers run" },
  strictBugs: { type: "boolean", help: "exit with 1 when a known bug is fixed" },
  timeout: { type: "number", value: "SECONDS", help: "for compiling, and for running, one case (10)" },
  jobs: { type: "number", value: "N", help: "how much to do at once (the number of cores)" },
  isolate: { type: "boolean", help: "a program and a process for each case (slow)" },
  update: { type: "boolean", help: "rewrite markers, types, OUTPUT and EMIT that no longer match" },
  pin: { type: "boolean", help: "as --update, and give unmarked cases their markers" },
  force: { type: "boolean", help: "let --update mark what looks like a typo" },
  profile: { type: "boolean", help: "print where the time went, and which cases were alone" },
  coverage: { type: "boolean", help: "measure what runs of the sources, transformers and compiler modules" },
  minCoverage: { type: "number", value: "N", help: "as --coverage, and exit with 1 below N% of lines" },
  verbose: { type: "boolean", help: "list every case with its outcome, time and output" },
  reporter: { type: "list", value: "NAME[=FILE]", help: "pretty, json, junit, github or html; repeatable" },
  comment: { type: "boolean", help: "print the COMMENT lines" },
  save: { type: "boolean", help: "also save the cases that did not fail" },
  temp: { type: "string", value: "DIR", help: "where cases are saved (temp)" },
} as const satisfies Partial<Record<keyof CommandOptions, Flag>>;

/** The keys of failhere.json that are no flags. */
export const CONFIG_KEYS = {
  paths: "list",
  compilers: "object",
  define: "object",
  setup: "list",
  cache: "boolean",
  coverageInclude: "list",
  coverageExclude: "list",
} as const satisfies Partial<Record<keyof CommandOptions, Flag["type"] | "object">>;

/** Those that failhere.json does not hold. */
export const OTHER_FLAGS = {
  noCache: { type: "boolean", help: "keep nothing between runs, and use nothing that was kept" },
  inspect: { type: "boolean", help: "check: wait for a debugger before the one case runs" },
  inspectCompiler: { type: "boolean", help: "check: the same, before its transformer or compiler module" },
  inspectPort: { type: "number", value: "PORT", help: "check: where to wait (9229; 0 for any)" },
  maxTime: { type: "number", value: "SECONDS", help: "reduce: stop, and print the best so far" },
  from: { type: "string", value: "VERSION", help: "bisect: the oldest release to look at" },
  to: { type: "string", value: "VERSION", help: "bisect: the newest (the latest)" },
  nightly: { type: "boolean", help: "bisect: go on to the day" },
  stdio: { type: "boolean", help: "lsp: speak on standard input and output" },
  clientProcessId: { type: "number", value: "PID", help: "lsp: end when this process does" },
} as const satisfies Record<Exclude<keyof CommandOptions, keyof typeof FLAGS | keyof typeof CONFIG_KEYS>, Flag>;

const FOR_ONE_CASE = [
  "tsconfig",
  "transformer",
  "noRun",
  "allowWarnings",
  "strict",
  "runExternalCode",
  "timeout",
  "jobs",
  "isolate",
  "noCache",
];

/** The keys of the flags that each command takes. */
export const FLAGS_OF = {
  check: [...Object.keys(FLAGS), "noCache", "inspect", "inspectCompiler", "inspectPort"],
  reduce: [...FOR_ONE_CASE, "typescript", "maxTime"],
  bisect: [...FOR_ONE_CASE, "from", "to", "nightly"],
  import: ["typescript", "tsconfig", "runExternalCode", "timeout", "jobs", "noCache"],
  merge: ["reporter", "strictBugs"],
  lsp: ["stdio", "clientProcessId"],
  init: [],
  help: Object.keys(FLAGS),
  version: Object.keys(FLAGS),
} satisfies Record<string, string[]>;

export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function helpText(): string {
  const list = (flags: Record<string, Flag>): string =>
    Object.entries(flags)
      .map(([key, { value = "", help }]) => `  ${`${flagName(key)} ${value}`.padEnd(24)} ${help}`)
      .join("\n");
  return `failhere checks .testsuite files with the TypeScript compiler, or with one of your own.

Usage:
  failhere check [file | folder | glob | file:line ...] [flags]
  failhere reduce file:line [flags]                  shrink a failing case
  failhere bisect file:line --from VERSION [flags]   find the release that changed it
  failhere import PATH ... [flags]                   turn type tests into suites
  failhere lsp --stdio                               serve an editor
  failhere merge REPORT.json ... [--reporter NAME[=FILE]]
  failhere init
  failhere --help | --version

Flags of check, which failhere.json may hold too (in camelCase):
${list(FLAGS)}

reduce, bisect and import take those of them that bear on their work. Further flags:
${list(OTHER_FLAGS)}

Examples:
  failhere check                                   every suite under this folder
  failhere check suites/classes.testsuite:14       the case that holds line 14
  failhere check README.md "docs/**/*.md"          the examples in Markdown
  failhere check --typescript 5.9 --typescript 7   every case on both compilers
  failhere check --update                          after error positions have moved
  failhere check --reporter junit=junit.xml        a report for CI, besides the usual one

Exit status: 0 all is well, 1 a case failed, 2 a case is misplaced, 3 bad usage or a suite error.
`;
}
