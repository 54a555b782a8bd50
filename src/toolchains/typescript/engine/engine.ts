// What the native and the classic API have in common. Paths are absolute, with forward slashes.
import type { Severity, TransformerConfig } from "../../../suite/model.js";
import type { Outline } from "../syntax/outline.js";

/** Compiler options in the compiler's own representation. */
export type OptionValues = Record<string, unknown>;

export interface RawDiagnostic {
  severity: Severity;
  code: string;
  message: string;
  /** With `start` as an offset in UTF-16 units; `line` and `column` count from 1. */
  place: { file: string; start: number; length: number; line: number; column: number } | null;
  /** The compiler might have worded it differently had it checked other files first. */
  dependsOnOrder?: boolean;
}

export interface ParsedOptions {
  values: OptionValues;
  errors: RawDiagnostic[];
}

export interface ProgramSpec {
  /** Laid over the disk. */
  files: Record<string, string>;
  /** Files on disk that the program must not see. */
  hidden: string[];
  roots: string[];
  options: OptionValues;
  /** Each `transform` is the absolute path of a module. */
  transformers: TransformerConfig[];
  /** Make the program in the ordinary way, with no short cut. */
  plain: boolean;
}

export interface OpenProgram {
  /** In the compiler's order, without the declarations of the standard library and node_modules. */
  files: string[];
  optionErrors: RawDiagnostic[];
}

export interface Output {
  source: string;
  name: string;
  text: string;
}

export interface Emitted {
  outputs: Output[];
  /** Present when transformers ran: the diagnostics as they left them. */
  diagnostics?: RawDiagnostic[];
  /** The files that the transformers were loaded from. */
  loaded?: string[];
}

export interface Operations {
  version(): string;
  outline(texts: string[]): Outline[];
  readConfig(file: string): ParsedOptions;
  parseArguments(words: string[]): ParsedOptions;
  parseJson(compilerOptions: object, folder: string): ParsedOptions;
  /** The absolute path of a transformer's module, or null. */
  resolveTransformer(name: string, folder: string): string | null;
  /** Replaces the program that the operations below work on. */
  open(spec: ProgramSpec): OpenProgram;
  syntax(files: string[]): RawDiagnostic[];
  /** Errors and warnings, found by checking the files in the order given. */
  check(files: string[]): RawDiagnostic[];
  /** For each list of files, what a checker that has seen nothing else finds in them; some may be left out. */
  recheck(lists: string[][]): RawDiagnostic[][];
  /** The errors without a place that checking has led to. */
  globalErrors(): RawDiagnostic[];
  /** `reported` is what transformers get as `extras.diagnostics`. */
  emit(files: string[], reported: RawDiagnostic[]): Emitted;
}

export type AsyncOperations = {
  [Name in keyof Operations]: (...args: Parameters<Operations[Name]>) => Promise<ReturnType<Operations[Name]>>;
};

/** One compiler process. Its operations reject with a CompilerFailure. */
export interface Engine extends AsyncOperations {
  readonly alive: boolean;
  /** Ends the process; whatever is pending rejects with `reason`. */
  kill(reason: CompilerFailure): void;
  /** What the process has printed since the last call. */
  takeLog(): string;
}

export class CompilerFailure extends Error {
  constructor(
    readonly kind: "compiler-crash" | "transformer-crash" | "timeout",
    message: string,
    readonly detail = "",
  ) {
    super(message);
  }
}

/** Equal for diagnostics that say the same in the same place. */
export function identityOf({ place, code, message }: RawDiagnostic): string {
  return `${place?.file} ${place?.start} ${place?.length} ${code} ${message}`;
}

/** For the category numbers that both APIs use; undefined for what is neither an error nor a warning. */
export function severityOf(category: number, reportsDeprecated: boolean): Severity | undefined {
  if (category === 1) return "error";
  return category === 0 || reportsDeprecated ? "warning" : undefined;
}
