// What the native and the classic API have in common. Paths are absolute, with forward slashes.

import { type Traffic, workDeadline } from "../../../processes/work-clock.js";
import type { Severity, TransformerConfig } from "../../../suite/model.js";
import type { Counted } from "../../../support/counts.js";
import { type CompilerFailure, compileTimeout } from "../../../verdict/evidence.js";
import type { Answers, FilePlace, Particulars, Topic } from "../../seam/assistance.js";
import type { Outline } from "../syntax/outline.js";
import type { Snippet } from "../syntax/syntax-node.js";
import type { Tree } from "../syntax/tree.js";
import type { TypeAnswer, TypeQuestion } from "../types/type-assertions.js";

/** Compiler options in the compiler's own representation. */
export type OptionValues = Record<string, unknown>;

export interface RawDiagnostic {
  severity: Severity;
  code: string;
  message: string;
  /** In a place, `start` is an offset in UTF-16 units, and `line` and `column` count from 1. */
  place: { file: string; start: number; length: number; line: number; column: number } | null;
  /** Whether the parser gave the diagnostic. */
  isSyntactic?: boolean;
  /** Whether the compiler might have worded the diagnostic differently had it checked other files first. */
  dependsOnOrder?: boolean;
  /** A diagnostic that depends on the order may still be reported in any order: once, with this code, on this line or at this place. */
  keeps?: "line" | "place";
  /** The diagnostic's related information. */
  notes?: RawDiagnostic[];
}

export interface ParsedOptions {
  values: OptionValues;
  errors: RawDiagnostic[];
}

export interface ParsedConfig extends ParsedOptions {
  fileNames: string[];
  /** The referenced projects, as the absolute paths of folders or files. */
  references: string[];
}

/** An import, and where it leads. */
export interface Import {
  /** Whether only a `new URL` names the target, so that the compiler does not follow it. */
  isNamedByUrl?: boolean;
  importer: string;
  specifier: string;
  /** The compiler's ModuleKind by which the import was resolved, or 0 where that makes no difference. */
  mode: number;
  target: string;
}

export interface ProgramSpec {
  /** The texts that are laid over the disk, by path. */
  files: Record<string, string>;
  /** The paths among `files` that the next programs are likely to have too. */
  lasting: string[];
  /** Files on disk that the program must not see. */
  hidden: string[];
  roots: string[];
  options: OptionValues;
  /** The redirects hold, for all importers in the same folder, in place of what the compiler would find. */
  redirects: Import[];
  /** Each `transform` is the absolute path of a module. */
  transformers: TransformerConfig[];
  /** The options that transformers are shown: the project's own, output settings included. */
  shownOptions?: OptionValues;
  /** A tsconfig.json with the same options and roots. Only a program that is made from one has content mappers. */
  config?: { file: string; text: string };
  /** Whether the program is made in the ordinary way, with no short cut. */
  noShortCuts: boolean;
  /** The epoch changes whenever the disk may have. It is null if `files` may change how other files' imports resolve. */
  epoch: number | null;
  /** Whether declaration files will be checked, and little else. */
  checksDeclarations?: boolean;
}

export interface OpenProgram {
  /** The program's files in the compiler's order, without the standard library. */
  files: string[];
  libraries: string[];
  optionErrors: RawDiagnostic[];
}

export interface Output {
  source: string;
  name: string;
  text: string;
}

export interface Emitted {
  outputs: Output[];
  /** The diagnostics as the transformers have left them, if any ran. */
  diagnostics?: RawDiagnostic[];
  /** The files that the transformers were loaded from. */
  loaded?: string[];
  counts?: Counted[];
}

export interface Operations {
  version(): string;
  outline(snippets: Snippet[]): Outline[];
  tree(snippet: Snippet): Tree;
  /** Gives the offsets of each snippet's syntax errors, and may close the open program. */
  parseErrors(snippets: Snippet[]): number[][];
  readConfig(file: string): ParsedConfig;
  /** Gives the one of `configs` that would take in a new file at `probe`, or null. */
  configCovering(probe: string, configs: { file: string; fileNames: string[] }[]): string | null;
  parseArguments(words: string[]): ParsedOptions;
  parseJson(compilerOptions: object, folder: string): ParsedOptions;
  /** Gives the absolute path of a transformer's module, or null. */
  resolveTransformer(name: string, folder: string): string | null;
  /** Gives the file that each import would lead to if the `imagined` files were there, or an empty string. */
  resolve(imports: Import[], options: OptionValues, imagined: string[]): string[];
  /** Replaces the program that the operations below work on. */
  open(spec: ProgramSpec): OpenProgram;
  /** Gives the candidates that are imports of the program and were resolved. */
  imports(candidates: Pick<Import, "importer" | "specifier">[]): Import[];
  /** Gives the files that are not modules. */
  scripts(files: string[]): string[];
  syntax(files: string[]): RawDiagnostic[];
  /** Checks the files in the order given, for errors and warnings. `errorsOnly` spares the search for deprecations. */
  check(files: string[], errorsOnly?: boolean): RawDiagnostic[];
  /** Gives the errors of the declarations that the files would yield, if the options ask for those. */
  checkDeclarations(files: string[]): RawDiagnostic[];
  /** Gives what a checker that has seen nothing else finds in the files. Some diagnostics may be left out. */
  recheck(files: string[]): RawDiagnostic[];
  /** Gives the errors without a place that checking has led to. Unless they `areLikely`, it looks only for missing globals. */
  globalErrors(areLikely?: boolean): RawDiagnostic[];
  askTypes(questions: TypeQuestion[]): TypeAnswer[];
  /** Emits the files. `reported` is what transformers get as `extras.diagnostics`. */
  emit(files: string[], reported: RawDiagnostic[]): Emitted;
  /** Emits declarations without checking the files. With `flawlessOnly`, it gives none if one of them has an error. */
  emitDeclarations(files: string[], flawlessOnly?: boolean): Output[];
  /** Emits the files as a program with these options on top would. It closes the open program. */
  emitWith(files: string[], options: OptionValues): Output[];
  /** Checks all of the program but its declaration files with a new checker. Only the classic compiler can. */
  countInstantiations(): number;
  /** Whether the program lacks one of these global types. */
  lacksTypes(names: string[]): boolean;
  /** Asks the language service, which may close the open program. The native compiler has one only in a process of another kind. */
  assist(question: ServiceQuestion): ServiceAnswers[Topic];
}

export type AsyncOperations = {
  [Name in keyof Operations]: (...args: Parameters<Operations[Name]>) => Promise<ReturnType<Operations[Name]>>;
};

/** One compiler process. Its operations reject with a CompilerFailure. */
export interface Engine extends AsyncOperations {
  readonly alive: boolean;
  /** Why the engine is no longer alive. */
  readonly failure: CompilerFailure | undefined;
  readonly pid: number | undefined;
  /** Adds up the requests to the process and its answers. */
  traffic(): Traffic;
  /** Ends the process; whatever is pending rejects with `reason`. */
  kill(reason: CompilerFailure): void;
  /** Gives what the process has printed since the last call. */
  takeLog(): string;
}

/** Ends the engine if it spends more than `ms` on the work. `stated` is the limit as the user knows it. */
export async function within<Result>(
  engine: Pick<Engine, "pid" | "traffic" | "kill">,
  ms: number,
  work: () => Promise<Result>,
  stated = ms,
): Promise<Result> {
  const cancel = workDeadline(engine.pid, ms, () => engine.kill(compileTimeout(stated)), engine.traffic);
  try {
    return await work();
  } finally {
    cancel();
  }
}

/** As `engine.emit`. Where JSX is preserved, a run needs those files once more without. */
export async function emitForRuns(
  engine: Engine,
  files: string[],
  reported: RawDiagnostic[],
  jsx: OptionValues | undefined,
): Promise<Emitted> {
  const emitted = await engine.emit(files, reported);
  const preserved = emitted.outputs.filter(({ name }) => name.endsWith(".jsx")).map(({ source }) => source);
  if (!jsx || preserved.length === 0) return emitted;
  const lowered = await engine.emitWith(preserved, { ...jsx, declaration: false, isolatedDeclarations: false });
  return { ...emitted, outputs: [...emitted.outputs, ...lowered] };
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

/** The numbers of ModuleKind that matter here, which both APIs share. */
export const MODULE = { none: 0, commonJs: 1, es2015: 5, esNext: 99, node16: 100, preserve: 200 } as const;

export type ServiceAnswers = Answers<FilePlace, FilePlace>;

export interface TsconfigJson {
  extends: string | undefined;
  compilerOptions: Record<string, unknown>;
  files: string[];
  include: [];
}

export interface ServiceQuestion extends Particulars {
  topic: Topic;
  program: ProgramSpec;
  /** The question's program, as the contents of a tsconfig.json. */
  config: TsconfigJson;
  file: string;
  offset: number;
}

/** A process with a compiler's own language service. `assist` rejects with a CompilerFailure. */
export type Service = Pick<Engine, "alive" | "pid" | "traffic" | "kill" | "assist">;
