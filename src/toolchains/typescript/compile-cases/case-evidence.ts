// From what the compiler has said of a case to what a run judges.

import { idleDirectiveIn } from "../../../reader/idle-directive.js";
import type { WantedOutput } from "../../../suite/model.js";
import { needs, wantedOutputs } from "../../../suite/needs.js";
import { compareText } from "../../../support/collections.js";
import { findPackageFolder } from "../../../support/packages.js";
import { relativePath } from "../../../support/paths.js";
import type { Located, Mistake } from "../../../verdict/evidence.js";
import type { Compiled, PlacedSuite, Task } from "../../seam/toolchain.js";
import { type Assembly, filesOf } from "../assemble/assembly.js";
import { isJavaScript, type Linker, withoutMapComment } from "../assemble/link.js";
import { mapCaseStack } from "../assemble/map-stack.js";
import { placeDiagnostics } from "../assemble/place-diagnostics.js";
import type { Output } from "../engine/engine.js";
import type { Sources } from "./case-sources.js";
import type { CompilableCase, ProgramResult } from "./compilable-case.js";
import { savedFiles } from "./saved-files.js";

export function evidenceOf(
  subject: CompilableCase,
  compilation: ProgramResult,
  sources: Sources,
  linker: Linker,
): Compiled {
  const { task, assembly, reach, project } = subject;
  const { outputs, mistakes, log, durationMs, mostMs, loaded, counts } = compilation;
  const { cwd } = project.compiler.setup;
  const errors = subject.checksSources
    ? sources.errors.filter(({ place }) => !reach.sources.includes(place?.file ?? ""))
    : sources.errors;
  const imported = errors.length > 0 ? placeDiagnostics(assembly, errors, { cwd, isUnusedByConfig: () => false }) : [];
  return {
    failure: null,
    diagnostics: [...imported, ...compilation.diagnostics].map((found) => withNodeHint(found, task)),
    mistakes: [...idleDirectives(assembly, task.file), ...mistakes],
    emitted: wantedOutputs(task.testCase).map((emit) => emittedText(subject, outputs, emit)),
    allEmitted: needs(task.testCase, "all emitted files") ? allEmitted(assembly, outputs, task.file.folder) : undefined,
    runnable: (globalOnly = false) => {
      if (globalOnly ? !assembly.global || !assembly.hasMain : assembly.roots.length === 0) return null;
      return linker.plan(subject, outputs, { ...sources.projectModules(), own: reach.own }, globalOnly);
    },
    mapStack: (text) =>
      mapCaseStack(text, {
        assembly,
        outputs: () => [...outputs, ...sources.emitted.flatMap((part) => part.outputs)],
        file: task.file,
        cwd,
      }),
    doubt: compilation.doubt,
    adviceOn,
    aloneBecause: null,
    get dependencies() {
      return [
        ...sources.files,
        ...reach.globals,
        ...loaded,
        ...subject.transformers.map(({ transform }) => transform),
        ...project.imports.globalFiles,
      ];
    },
    log,
    counts,
    durationMs,
    mostMs,
    savedFiles: () => savedFiles(subject, compilation, linker),
  };
}

/** The case compiled, so a name that is missing at run time was declared and no more. */
function adviceOn(thrown: string): string | undefined {
  const name = /^ReferenceError: (\S+) is not defined$/.exec(thrown)?.[1];
  return (
    name &&
    `${name} is only declared. Give it a value with "define" or "setup" in failhere.json, or add /// NORUN if the case is about types alone.`
  );
}

function idleDirectives(assembly: Assembly, { suite }: PlacedSuite): Mistake[] {
  return filesOf(assembly)
    .flatMap(({ sections }) => sections)
    .flatMap(({ mapped, outline }) =>
      outline.facts.directiveLike.flatMap((comment) => idleDirectiveIn(mapped, comment, suite)),
    );
}

/** Without source maps, which we ask for whatever the options say. */
function allEmitted(assembly: Assembly, outputs: Output[], folder: string): Compiled["allEmitted"] {
  const own = new Set(filesOf(assembly).map(({ path }) => path));
  return outputs
    .filter(({ source, name }) => own.has(source) && !name.endsWith(".map"))
    .sort((a, b) => compareText(a.name, b.name))
    .map(({ name, text }) => ({ name: relativePath(folder, name), text: withoutMapComment(text) }));
}

function emittedText(
  { assembly, project }: CompilableCase,
  outputs: Output[],
  { file, output }: WantedOutput,
): string | undefined {
  const source = assembly.files.find(({ role, name }) => role === "file" && name === file)?.path;
  const own = outputs.filter((candidate) => candidate.source === source);
  const code = own.find((candidate) =>
    output.startsWith("js") ? isJavaScript(candidate) : /\.[cm]?ts$/.test(candidate.name),
  );
  if (output.endsWith(".map")) return own.find(({ name }) => name === `${code?.name}.map`)?.text;
  return code && output === "js" && !project.options.values.sourceMap ? withoutMapComment(code.text) : code?.text;
}

/** The compiler's own advice is to install what is there already, and to edit a tsconfig.json that is not. */
function withNodeHint(found: Located, { setup, file }: Task): Located {
  const wantsNode = (found.code === "TS2591" || found.code === "TS2580") && setup.tsconfig === undefined;
  if (!wantsNode || !findPackageFolder("@types/node", file.folder)) return found;
  return {
    ...found,
    hint: "@types/node is installed. To use it, add this line above the cases: /// OPTIONS --types node",
  };
}
