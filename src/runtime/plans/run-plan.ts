// What the runtime is given, and what it answers. Paths are absolute, with forward slashes.
import path from "node:path";
import type { Counted } from "../../support/counts.js";
import type { Ending, Status } from "../../verdict/evidence.js";

export interface Module {
  text: string;
  /** The module's format. `detect` is CommonJS if the text is valid as that, as in a package that declares no type. */
  format: "module" | "commonjs" | "detect" | "json";
  /** Whether the name of a case's own module was made up, or chosen by the user. */
  origin?: "generated" | "named";
  usesAssert?: boolean;
  /** Gives the module's source map, with absolute sources. Being a function, it stays in the runner. */
  map?(): string | undefined;
}

export interface Library {
  /** The library's modules, which hide files of the same name on disk. */
  modules: Record<string, Module>;
  /** Where imports lead that the compiler has resolved, by `linkKey`. A target may be a file on disk. */
  links: Record<string, string>;
  /** The files that the library's modules were made from without the compiler, such as stylesheets. */
  assets?: string[];
}

/** JavaScript to run. */
export interface Plan extends Library {
  /** The project's sources, which many plans have in common. */
  library: Library | null;
  /** The conditions for `exports` and `imports`, besides Node's own. */
  conditions: string[];
  /** The set-up modules, which are evaluated before all else, each to its end. */
  setup: string[];
  /** GLOBAL's module, which is evaluated before the roots. */
  global: string | null;
  /** The case's own modules, in the order in which they are evaluated. */
  roots: string[];
  /** The export that is then called on each root. */
  mainName: string | null;

  /** Whether a relative import may be spelled in any way that TypeScript accepts, and not only as Node wants it. */
  isLenient: boolean;
  /** A working folder of its own, which only a process can have. */
  cwd?: string;
  /** A plan with this limit runs in a confined context, which stops it after so many steps. */
  mostSteps?: number;
}

/** A program to run. */
export interface Command {
  argv: string[];
  cwd: string;
  /** The command's variables, besides the runner's own. */
  env?: Readonly<Record<string, string>>;
  /** A pattern for a line by which what runs the program says that it has broken down. */
  crash?: string;
}

/** A run that was part of compiling, as with an interpreter. */
export interface PastRun {
  result: RunResult;
}

export type Runnable = Plan | Command | PastRun;

/** Runs in contexts that are counted together. */
export interface CountedBatch {
  plans: Plan[];
  /** The batch's counts. They are undefined until they are taken, and if they are lost. */
  counts?: Counted[];
}

export interface RunResult {
  /** How the run's process ended, if that came about by itself. */
  status?: Status;
  /** The steps that a confined run has taken, if it has come to an end. */
  steps?: number;
  counts?: Counted[];
  /** The batch that a run in a context was counted in. It stands in place of `counts`. */
  countedIn?: { batch: CountedBatch; plan: Plan };
  ending: Ending;
  stdout: string;
  /** The bytes of standard output from 0x80 up, in hexadecimal, if it is not UTF-8. `stdout` cannot tell them apart. */
  undecodable?: string;
  stderr: string;
  /** Whether the case ran in a process of its own. */
  inProcess: boolean;
  /** The project's JavaScript files that it loaded from disk. */
  loaded: string[];
  durationMs: number;
}

/** A context has given up on a run. */
export interface GivenUp {
  /** The reason completes "the case …". */
  because: string;
  /** How the run had ended before it was given up, if it had gone wrong. A process may show the details, but must not erase this. */
  sighting?: Ending;
}

/** The reasons for which a context gives up on a run that has gone wrong, as against one that needs what it lacks. */
export const WENT_WRONG = {
  throws: "prints and then throws",
  rejects: "leaves a promise rejected",
  unsettled: "never settles",
  hangs: "runs for long, or crashes",
  unparsable: "has code that Node may refuse",
} as const;

export const ENDLESS: Ending = { kind: "timeout", message: "The run does not end.", stack: "" };

export const UNSETTLED: Ending = {
  kind: "unsettled",
  message: "main never settled: it waits for a promise that nothing can resolve.",
  stack: "",
};

export type How = "import" | "require";

export const ENTRY_NAME = "failhere-entry";

/** A line of a stack trace that is ours or Node's, and not the case's. */
export const RUNNER_FRAME = new RegExp(`node:(internal|vm)|${ENTRY_NAME}|/(process|context)-(host|hooks)\\.c?js`);

export function linkKey(importer: string, how: How, specifier: string): string {
  return `${path.posix.dirname(importer)}\n${how}\n${specifier}`;
}

/** With the library's modules and links among its own. */
export function flattened(plan: Plan): Plan {
  const { library, modules, links } = plan;
  return library
    ? { ...plan, library: null, modules: { ...library.modules, ...modules }, links: { ...library.links, ...links } }
    : plan;
}
