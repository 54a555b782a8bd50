import type { TransformerConfig } from "../../../suite/model.js";
import { chunks, groupBy } from "../../../support/collections.js";
import { deadline } from "../../../support/deadline.js";
import { isDeclarationFile } from "../../../support/paths.js";
import type { Assembly, VirtualFile } from "../assemble/assembly.js";
import { isDeclarationError } from "../assemble/place-diagnostics.js";
import { AMBIENT_NAMES, ambientText, mayDeclareAmbient, wrongNames } from "../engine/ambient.js";
import {
  CompilerFailure,
  type Engine,
  identityOf,
  type OptionValues,
  type Output,
  type RawDiagnostic,
} from "../engine/engine.js";
import type { Options } from "../project/compiler-options.js";

/** One case, ready to compile. */
export interface Unit {
  assembly: Assembly;
  options: Options;
  transformers: TransformerConfig[];
  emit: "never" | "if-clean" | "always";
}

export interface Compilation {
  diagnostics: RawDiagnostic[];
  outputs: Output[];
  failure: CompilerFailure | null;
  /** Whether other cases were in the program. */
  shared: boolean;
  /** The project's files that went into it. */
  dependencies: string[];
  ambient: string;
  /** What the compiler and the transformers printed. */
  log: string;
  durationMs: number;
}

/** Thrown when a step that checked only `suspects` has failed. */
export class StepFailure extends Error {
  constructor(
    readonly failure: CompilerFailure,
    readonly suspects: Unit[],
  ) {
    super(failure.message);
  }
}

export interface Environment {
  ambientPath: string;
  isolate: boolean;
  /** The ambient names that each kind of program needed last time. */
  declared: Map<string, readonly string[]>;
}

/** Cases checked in one request: few enough to narrow a hang down, enough to hide the cost of asking. */
const STEP_CASES = 50;

/** How long a shared program waits for a few of its cases before they are tried one by one, each with its whole limit. */
const STEP_MS = 3000;
/** Added to the limit for each case, in a step that concerns them all. */
const MS_PER_CASE = 10;

/** These say that the output would go somewhere unsuitable, but it goes nowhere. */
const OUTPUT_ERRORS = ["TS5011", "TS5055", "TS5056", "TS5096"];

export async function within<Result>(engine: Engine, ms: number, work: () => Promise<Result>): Promise<Result> {
  const cancel = deadline(ms, () =>
    engine.kill(new CompilerFailure("timeout", `Compiling took more than ${ms / 1000} s.`)),
  );
  try {
    return await work();
  } finally {
    cancel();
  }
}

/** The options of a case's program: the user's, and what its FILEs, EMITs and stack traces need. */
export function programOptions({ options, assembly }: Pick<Unit, "options"> & Partial<Unit>): OptionValues {
  return { ...assembly?.impliedOptions, ...options.values, ...assembly?.requiredOptions };
}

function filesOf({ assembly }: Unit): VirtualFile[] {
  return assembly.global ? [assembly.global, ...assembly.files] : assembly.files;
}

/** Opens a program of the units' files, with the ambient names that it turns out to need. */
export async function openProgram(
  engine: Engine,
  { ambientPath, isolate, declared: known }: Environment,
  options: Options,
  units: Unit[],
): Promise<{ files: string[]; optionErrors: RawDiagnostic[]; ambient: string }> {
  const [first] = units;
  const files: Record<string, string> = Object.create(null);
  for (const unit of units) for (const { path, mapped } of filesOf(unit)) files[path] = mapped.text;
  const roots = [...Object.keys(files).filter((file) => !file.endsWith(".json")), ambientPath];
  const values = { ...programOptions({ ...first, options }), sourceMap: true, suppressOutputPathCheck: true };
  const kind = `${options.key} ${first?.assembly.sharingKey}`;
  const ownGlobals = first?.assembly.alone && Object.values(files).some(mayDeclareAmbient);
  let declared = ownGlobals ? [] : (known.get(kind) ?? known.get(`${options.key} undefined`) ?? AMBIENT_NAMES);

  const isSettled = known.has(kind) && !first?.assembly.alone;

  // If a name of ours clashes, try with none, then with just those that are missing.
  for (let attempt = 1; ; attempt++) {
    const ambient = ambientText(declared);
    files[ambientPath] = ambient;
    const opened = await engine.open({
      files,
      hidden: first?.assembly.hidden ?? [],
      roots,
      options: values,
      transformers: first?.transformers ?? [],
      plain: isolate || !first,
    });
    const wrong = isSettled ? [] : wrongNames(await engine.check([ambientPath]));
    if (wrong.length === 0 || attempt === 3) {
      if (!first?.assembly.alone) known.set(kind, declared);
      const optionErrors = opened.optionErrors.filter(({ code }) => !OUTPUT_ERRORS.includes(code));
      return { files: opened.files.filter((file) => file !== ambientPath), optionErrors, ambient };
    }
    const previous: readonly string[] = declared;
    declared = wrong.some((name) => previous.includes(name)) ? [] : [...previous, ...wrong];
  }
}

/** A step for all the units includes what they import, which may take as long as it would for one of them alone. */
function limitFor(suspects: Unit[], units: Unit[], timeoutMs: number): number {
  return suspects === units || units.length === 1
    ? timeoutMs + MS_PER_CASE * units.length
    : Math.min(timeoutMs, STEP_MS);
}

function byFile<Item>(items: Item[], fileOf: (item: Item) => string | undefined): (files: string[]) => Item[] {
  const groups = groupBy(items, fileOf);
  return (files) => {
    let found: Item[] = [];
    for (const file of groups.size === 0 ? [] : files) found = found.concat(groups.get(file) ?? []);
    return found;
  };
}

/**
 * Compiles units that have the same options and imports as one program.
 * Whether the results are what each would get alone is for the caller to judge.
 */
export async function compileProgram(
  engine: Engine,
  environment: Environment,
  units: [Unit, ...Unit[]],
  timeoutMs: number,
): Promise<Compilation[]> {
  const started = performance.now();
  const step = <Result>(suspects: Unit[], work: () => Promise<Result>): Promise<Result> =>
    within(engine, limitFor(suspects, units, timeoutMs), work).catch((error) => {
      throw error instanceof CompilerFailure ? new StepFailure(error, suspects) : error;
    });
  const { options, transformers } = units[0];
  const program = await step(units, () => openProgram(engine, environment, options, units));

  const rank = new Map(program.files.map((file, index) => [file, index]));
  const inOrder = (files: string[]): string[] =>
    [...new Set(files)].filter((file) => rank.has(file)).sort((a, b) => (rank.get(a) ?? 0) - (rank.get(b) ?? 0));
  const paths = new Map(units.map((unit) => [unit, filesOf(unit).map((file) => file.path)]));
  const pathsOf = (unit: Unit): string[] => paths.get(unit) ?? [];
  const virtual = new Set([...paths.values()].flat());
  const dependencies = program.files.filter((file) => !virtual.has(file));
  const checked = dependencies.filter((file) => !(options.values.skipLibCheck && isDeclarationFile(file)));
  // A file that is not in the program would pass for one without errors.
  const lost = [...virtual].find((file) => !rank.has(file) && !file.endsWith(".json"));
  const refusal = program.optionErrors[0]?.message ?? (lost && `The program lacks ${lost}.`);
  if (refusal)
    throw new StepFailure(new CompilerFailure("compiler-crash", `The compiler refused the case: ${refusal}`), units);

  const syntaxIn = byFile(await step(units, () => engine.syntax(program.files)), ({ place }) => place?.file);
  const commonSyntax = syntaxIn(dependencies);
  const syntaxOf = (unit: Unit): RawDiagnostic[] => [...commonSyntax, ...syntaxIn(pathsOf(unit))];
  const parsed = units.filter((unit) => syntaxOf(unit).length === 0);

  const found: RawDiagnostic[][] = [];
  if (parsed.length > 0) {
    // What cases have in common is checked first, as it is when a case is alone.
    const common = new Set([...checked, ...parsed.flatMap(({ assembly }) => assembly.global?.path ?? [])]);
    if (units.length > 1 && common.size > 0) found.push(await step(units, () => engine.check(inOrder([...common]))));
    for (const part of chunks(parsed, STEP_CASES)) {
      const own = part.flatMap(pathsOf).filter((file) => !common.has(file));
      found.push(await step(part, () => engine.check(inOrder(units.length > 1 ? own : [...common, ...own]))));
    }
    found.push(await step(units, () => engine.globalErrors()));
  }
  const foundIn = byFile(found.flat(), ({ place }) => (place && virtual.has(place.file) ? place.file : ""));
  const diagnostics = new Map(units.map((unit) => [unit, syntaxOf(unit)]));
  for (const unit of parsed) diagnostics.set(unit, foundIn(["", ...pathsOf(unit)]));

  // A diagnostic that a new checker words alike does not depend on the neighbours after all.
  const doubtful =
    units.length > 1 ? parsed.filter((unit) => diagnostics.get(unit)?.some((found) => found.dependsOnOrder)) : [];
  for (const part of chunks(doubtful, STEP_CASES)) {
    const lists = await step(part, () => engine.recheck(part.map((unit) => inOrder(checked.concat(pathsOf(unit))))));
    for (const [index, unit] of part.entries()) {
      const confirmed = new Set(lists[index]?.map(identityOf));
      const settled = diagnostics
        .get(unit)
        ?.map((found) => (confirmed.has(identityOf(found)) ? { ...found, dependsOnOrder: false } : found));
      diagnostics.set(unit, settled ?? []);
    }
  }

  // An error of declaration emit may be due to a generated export, and then does not count.
  const isClean = (unit: Unit): boolean =>
    !diagnostics.get(unit)?.some(({ severity, code }) => severity === "error" && !isDeclarationError(code));
  const emitting = new Set(
    units.filter(
      (unit) => transformers.length > 0 || unit.emit === "always" || (unit.emit === "if-clean" && isClean(unit)),
    ),
  );
  const yieldsCode = (file: string): boolean => !isDeclarationFile(file) && !file.endsWith(".json");
  // The project's JavaScript is left for Node to load.
  const sources = dependencies.filter((file) => /\.[cm]?tsx?$/.test(file));
  const toEmit = inOrder([...sources, ...[...emitting].flatMap(pathsOf)]).filter(yieldsCode);
  const reported = transformers.length > 0 ? (diagnostics.get(units[0]) ?? []) : [];
  const emitted = emitting.size > 0 ? await step(units, () => engine.emit(toEmit, reported)) : { outputs: [] };
  const outputsIn = byFile(emitted.outputs, ({ source }) => source);

  const allDependencies = dependencies.concat(emitted.loaded ?? []);
  const log = engine.takeLog();
  const durationMs = (performance.now() - started) / units.length;
  return units.map((unit) => ({
    diagnostics: emitted.diagnostics ?? diagnostics.get(unit) ?? [],
    outputs: emitting.has(unit) ? outputsIn(sources.concat(pathsOf(unit))) : [],
    failure: null,
    shared: units.length > 1,
    dependencies: allDependencies,
    ambient: program.ambient,
    log,
    durationMs,
  }));
}
