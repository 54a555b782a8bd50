// An entry of `compilers`, and what a compiler module is given and returns. These types are public.
import { messageOf, UsageError } from "../../../support/errors.js";
import { didYouMean } from "../../../support/spelling.js";

interface Language {
  /** The extension of the language's files, with its dot. */
  extension: string;
  /** What surrounds a body, which takes the place of `$main`. */
  main?: string;
  /** The lines that start a PACKAGE's file, with `$name`. */
  package?: string;
  import?: string;
}

export interface CommandEntry extends Language {
  /** A program and its arguments, in which `$files`, `$file` and `$out` are replaced. Without it, `run` is an interpreter. */
  compile?: readonly string[];
  run?: readonly string[];
  diagnostics?: "gnu" | { pattern: string };
  columns?: "utf16" | "bytes" | "codepoints" | "display";
  firstColumn?: 0 | 1;
  /** The exit statuses with which it rejects a program. */
  errorStatus?: readonly number[];
  /** A pattern for a line that it prints when it breaks down. */
  crash?: string;
  env?: Readonly<Record<string, string>>;
}

export interface ModuleEntry extends Language {
  /** A path or a package. It exports `compile`. */
  module: string;
  /** What runs a case in place of Node, in a folder that holds the outputs. `$entry` stands for the entry's name. */
  run?: readonly string[];
  env?: Readonly<Record<string, string>>;
}

export type CompilerEntry = CommandEntry | ModuleEntry;

export interface CompileInput {
  /** The case's file, then its packages and FILEs. */
  files: { name: string; text: string }[];
  /** The words of the case's OPTIONS. */
  options: string[];
  /** Each OPTIONS line as it is written, with its quotes. */
  optionLines?: string[];
  /** The suite's folder, as an absolute path. */
  folder?: string;
  /** What DATA, or the loader of a corpus, has given. */
  data?: unknown;
}

/** Offsets and lengths count UTF-16 units. Without `file` and `offset`, it has no place. */
interface Remark {
  file?: string;
  offset?: number;
  length?: number;
  message: string;
}

/** Changes to the diagnostic's file, which belong together. */
type Fix = { offset: number; length: number; text: string }[];

export interface CompileOutput {
  /** A note belongs to the diagnostic before it, or stands among its `notes`. */
  diagnostics: (Remark & {
    severity: "error" | "warning" | "note";
    code?: string | number;
    notes?: Remark[];
    fix?: Fix;
    suggestions?: { id: string; fix: Fix }[];
  })[];
  outputs?: { name: string; text: string }[];
  /** The name of the output that is run. */
  entry?: string;
}

export type Compile = (input: CompileInput) => CompileOutput | Promise<CompileOutput>;

/** What is wrong with a key's value, or false. */
type Rule = (value: unknown) => string | false;

const COLUMNS = ["utf16", "bytes", "codepoints", "display"];
const GROUPS = ["file", "line", "column", "endLine", "endColumn", "severity", "code", "message"];

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const template =
  (placeholder: string): Rule =>
  (value) =>
    !(typeof value === "string" && value.includes(placeholder)) && `must be a string that holds ${placeholder}`;

const command: Rule = (value) =>
  !(Array.isArray(value) && value[0] && value.every((word) => typeof word === "string")) &&
  'must be a list of a program and its arguments, such as ["gcc", "-o", "$out", "$files"]';

const diagnostics: Rule = (value) => {
  if (value === "gnu") return false;
  if (!isRecord(value) || typeof value.pattern !== "string" || Object.keys(value).length > 1)
    return 'must be "gnu" or { "pattern": "…" }';
  try {
    const groups = Object.keys(new RegExp(`${new RegExp(value.pattern).source}|`).exec("")?.groups ?? {});
    const stranger = groups.find((name) => !GROUPS.includes(name));
    return stranger !== undefined && `has a group "${stranger}", which is none of ${GROUPS.join(", ")}`;
  } catch (error) {
    return `has a bad pattern: ${messageOf(error)}`;
  }
};

const env: Rule = (value) =>
  !(isRecord(value) && Object.values(value).every((text) => typeof text === "string")) &&
  "must be an object of strings";

const LANGUAGE: Record<string, Rule> = {
  extension: (value) =>
    !(typeof value === "string" && /^(\.[\w+-]+)+$/.test(value)) && 'must be an extension with its dot, such as ".c"',
  main: template("$main"),
  package: (value) => typeof value !== "string" && "must be a string",
  import: (value) => typeof value !== "string" && "must be a string",
};
const MODULE: Record<string, Rule> = {
  ...LANGUAGE,
  module: (value) => !(typeof value === "string" && value) && "must be a path or a package's name",
  run: command,
  env,
};
const COMMAND: Record<string, Rule> = {
  ...LANGUAGE,
  compile: command,
  run: command,
  firstColumn: (value) => value !== 0 && value !== 1 && "must be 0 or 1",
  errorStatus: (value) =>
    !(Array.isArray(value) && value.length > 0 && value.every((status) => Number.isInteger(status) && status >= 0)) &&
    "must be a list of exit statuses, such as [65]",
  crash: (value) => {
    try {
      return (
        (typeof value !== "string" || new RegExp(value).test("")) &&
        "must be a pattern that an empty line does not match"
      );
    } catch (error) {
      return `is a bad pattern: ${messageOf(error)}`;
    }
  },
  env,
  diagnostics,
  columns: (value) => !COLUMNS.includes(value as string) && `must be one of ${COLUMNS.join(", ")}`,
};

function faultOf(entry: unknown): string | undefined {
  if (!isRecord(entry)) return "it must be an object.";
  const isModule = entry.module !== undefined;
  const rules = isModule ? MODULE : COMMAND;
  for (const [key, value] of Object.entries(entry).filter(([, value]) => value !== undefined)) {
    if (isModule && Object.hasOwn(COMMAND, key) && !Object.hasOwn(MODULE, key))
      return `"${key}" cannot go with "module".`;
    if (!Object.hasOwn(rules, key))
      return `unknown key "${key}".${didYouMean(key, Object.keys({ ...COMMAND, ...MODULE }))}`;
    const fault = rules[key]?.(value);
    if (fault) return `"${key}" ${fault}.`;
  }
  if (entry.extension === undefined) return 'it needs an "extension".';
  if (isModule && entry.env && !entry.run) return '"env" is for "run", which it does not have.';
  if (isModule || entry.compile !== undefined) return undefined;
  if (entry.run === undefined) return 'it needs "compile" or "module", or "run" for an interpreter.';
  return entry.errorStatus
    ? undefined
    : 'an interpreter needs "errorStatus", which tells a rejected program from one that fails as it runs.';
}

/** Throws a UsageError for an entry that is not what its type says. */
export function checkedEntries(
  entries: Readonly<Record<string, CompilerEntry>>,
): Readonly<Record<string, CompilerEntry>> {
  if (!isRecord(entries)) throw new UsageError('"compilers" must be an object, with an entry for each name.');
  for (const [name, entry] of Object.entries(entries)) {
    const fault = /^\S+$/.test(name) ? faultOf(entry) : "its name must be one word.";
    if (fault) throw new UsageError(`The compiler "${name}": ${fault}`);
  }
  return entries;
}
