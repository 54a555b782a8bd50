// What the native and the classic API have in common. Paths are absolute, with forward slashes.

import { workDeadline } from "../../../processes/work-clock.js";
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
  /** With `start` as an offset in UTF-16 units; `line` and `column` count from 1. */
  place: { file: string; start: number; length: number; line: number; column: number } | null;
  /** The parser gave it. */
  isSyntactic?: boolean;
  /** The compiler might have worded it differently had it checked other files first. */
  dependsOnOrder?: boolean;
  /** With `dependsOnOrder`: it is reported in any order, once, with this code, and on this line or at this very place. */
  keeps?: "line" | "place";
  /** Its related information. */
  notes?: RawDiagnostic[];
}

export interface ParsedOptions {
  values: OptionValues;
  errors: RawDiagnostic[];
}

export interface ParsedConfig extends ParsedOptions {
  fileNames: string[];
  /** Folders or files, as written but absolute. */
  references: string[];
}

/** An import, and where it leads. */
export interface Import {
  /** No import, so the compiler does not follow it. */
  isNamedByUrl?: boolean;
  importer: string;
  specifier: string;
  /** The compiler's ModuleKind by which it was resolved; 0 where that makes no difference. */
  mode: number;
  target: string;
}

export interface ProgramSpec {
  /** Laid over the disk. */
  files: Record<string, string>;
  /** Those of `files` that the next programs are likely to have too. */
  lasting: string[];
  /** Files on disk that the program must not see. */
  hidden: string[];
  roots: string[];
  options: OptionValues;
  /** These hold, for all importers in the same folder, in place of what the compiler would find. */
  redirects: Import[];
  /** Each `transform` is the absolute path of a module. */
  transformers: TransformerConfig[];
  /** The options that transformers are shown: the project's own, output settings included. */
  shownOptions?: OptionValues;
  /** A tsconfig.json with the same options and roots. Only a program that is made from one has content mappers. */
  config?: { file: string; text: string };
  /** Make the program in the ordinary way, with no short cut. */
  noShortCuts: boolean;
  /** Changes whenever the disk may have. Null if `files` may change how other files' imports resolve. */
  epoch: number | null;
  /** Declaration files will be checked, and little else. */
  checksDeclarations?: boolean;
}

export interface OpenProgram {
  /** In the compiler's order, without the standard library. */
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
  /** Present when transformers ran: the diagnostics as they left them. */
  diagnostics?: RawDiagnostic[];
  /** The files that the transformers were loaded from. */
  loaded?: string[];
  counts?: Counted[];
}

export interface Operations {
  version(): string;
  outline(snippets: Snippet[]): Outline[];
  tree(snippet: Snippet): Tree;
  /** For each, the offsets of its syntax errors. It may close the open program. */
  parseErrors(snippets: Snippet[]): number[][];
  readConfig(file: string): ParsedConfig;
  /** The one of `configs` that would take in a new file at `probe`, or null. */
  configCovering(probe: string, configs: { file: string; fileNames: string[] }[]): string | null;
  parseArguments(words: string[]): ParsedOptions;
  parseJson(compilerOptions: object, folder: string): ParsedOptions;
  /** The absolute path of a transformer's module, or null. */
  resolveTransformer(name: string, folder: string): string | null;
  /** What the imports would lead to if the `imagined` files were there. An empty `target` is nothing. */
  resolve(imports: Import[], options: OptionValues, imagined: string[]): string[];
  /** Replaces the program that the operations below work on. */
  open(spec: ProgramSpec): OpenProgram;
  /** Those of the candidates that are imports of the program and were resolved. */
  imports(candidates: Pick<Import, "importer" | "specifier">[]): Import[];
  /** Those of the files that are not modules. */
  scripts(files: string[]): string[];
  syntax(files: string[]): RawDiagnostic[];
  /** Errors and warnings, found by checking the files in the order given. `errorsOnly` spares the search for deprecations. */
  check(files: string[], errorsOnly?: boolean): RawDiagnostic[];
  /** What a checker that has seen nothing else finds in the files; some may be left out. */
  recheck(files: string[]): RawDiagnostic[];
  /** The errors without a place that checking has led to. */
  globalErrors(): RawDiagnostic[];
  askTypes(questions: TypeQuestion[]): TypeAnswer[];
  /** `reported` is what transformers get as `extras.diagnostics`. */
  emit(files: string[], reported: RawDiagnostic[]): Emitted;
  /** Without checking the files. With `flawlessOnly`, it gives nothing if any of the declarations has an error. */
  emitDeclarations(files: string[], flawlessOnly?: boolean): Output[];
  /** Emits the files as a program with these options on top would. It closes the open program. */
  emitWith(files: string[], options: OptionValues): Output[];
  /** Checks all of the program but its declaration files with a new checker. Only the classic compiler can. */
  countInstantiations(): number;
  /** Whether the program lacks one of these global types. */
  lacksTypes(names: string[]): boolean;
  /** It may close the open program. The native compiler has this only in a process of another kind. */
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
  /** How many bytes have gone to it and come from it as requests and answers. */
  traffic(): number;
  /** Ends the process; whatever is pending rejects with `reason`. */
  kill(reason: CompilerFailure): void;
  /** What the process has printed since the last call. */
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
  /** The same program, as the contents of a tsconfig.json. */
  config: TsconfigJson;
  file: string;
  offset: number;
}

/** A process with a compiler's own language service. `assist` rejects with a CompilerFailure. */
export type Service = Pick<Engine, "alive" | "pid" | "traffic" | "kill" | "assist">;
