// Parses cases, assembles their files, and follows their imports.

import path from "node:path";
import { completeDefines } from "../../../runtime/plans/defined-names.js";
import { needs } from "../../../suite/needs.js";
import { groupBy, remember } from "../../../support/collections.js";
import { timeLimit } from "../../../support/limits.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import type { PlacedSuite, ToolchainRules } from "../../seam/toolchain.js";
import { Assembler } from "../assemble/assembler.js";
import { type Assembly, filesOf } from "../assemble/assembly.js";
import { readModules } from "../assemble/draft-modules.js";
import { PROJECT_VIEW } from "../check-sources/project-sources.js";
import type { Compiler } from "../compiler/compiler.js";
import type { Reach } from "../follow-imports/import-explorer.js";
import type { Project } from "../project/project.js";
import type { TypeScriptTask } from "../set-up/typescript-setup.js";
import { filesThatReachOut } from "../sharing/sharing-rule.js";
import { type CompilableCase, overlayOf } from "./compilable-case.js";
import { findReaches, mayShadow } from "./find-reaches.js";

function globalsOf(
  subject: Pick<CompilableCase, "assembly" | "project" | "shadows">,
  { globals }: Reach,
): Pick<CompilableCase, "globalsKey" | "view"> {
  const reaching = subject.shadows ? filesOf(subject.assembly) : filesThatReachOut(subject.assembly);
  if (reaching.length + globals.length === 0) return { globalsKey: "", view: PROJECT_VIEW };
  const overlay = overlayOf([subject]);
  // A file that declares globals can import any other of its case, but GLOBAL and files on disk only a FILE.
  const hasOwnGlobals = reaching.some(({ role }) => role !== "global");
  const visible = hasOwnGlobals || overlay.hasFiles ? filesOf(subject.assembly) : reaching;
  const texts = visible.map((file) => [file.path, file.mapped.text]);
  const key = JSON.stringify([globals, texts, overlay.options, overlay.hidden]);
  return { globalsKey: hasOwnGlobals ? undefined : key, view: { key, overlay } };
}

/** `allNames` imports into each package all that it can see, and not only what it mentions. */
export async function prepareCases(
  tasks: TypeScriptTask[],
  compiler: Compiler,
  { stopwatch }: Pick<ToolchainRules, "stopwatch">,
  allNames = false,
): Promise<CompilableCase[]> {
  const scopes = new Map<Project, boolean | CompilerFailure>();
  for (const project of new Set(tasks.map(({ setup }) => setup.project as Project))) {
    const scope = stopwatch.time("finding the project's globals", () => project.imports.scope());
    scopes.set(project, await scope.then(({ roots }) => roots.length > 0, asFailure));
  }
  const assemblers = new Map<PlacedSuite, Assembler>();
  const unparsed = tasks.map((task) => {
    const [{ file }, project] = [task, task.setup.project as Project];
    // Named after the whole path: saved cases from several folders may resolve from the same one.
    const create = (): Assembler => new Assembler(file.suite, file.folder, path.relative(file.folder, file.realFile));
    const rules = {
      jsx: Boolean(project.options.values.jsx),
      hasGlobals: scopes.get(project) === true,
      isOrdinary: task.setup.transformers.length > 0 || task.setup.omitsTransformers === true,
    };
    return { task, project, ...remember(assemblers, file, create).draft(task.testCase, rules) };
  });
  await stopwatch.time("parsing cases", () =>
    readModules(compiler, [...new Set(unparsed.flatMap(({ modules }) => modules))]),
  );

  const parsed = unparsed.map(({ task, project, modules, assemble }) => {
    const scope = scopes.get(project);
    const failure = scope instanceof CompilerFailure ? scope : modules.find((module) => module.failure)?.failure;
    return { task, project, assemble, assembly: assemble(allNames), failure };
  });
  const reaches = new Map<Assembly | undefined, Reach | CompilerFailure | undefined>();
  const follow = async ([project, own]: [Project, typeof parsed]): Promise<void> => {
    const assemblies = own.flatMap(({ assembly, failure }) => (failure ? [] : [assembly]));
    for (const [index, reach] of (await findReaches(project, assemblies)).entries())
      reaches.set(assemblies[index], reach);
  };
  await stopwatch.time("following imports", () =>
    Promise.all([...groupBy(parsed, ({ project }) => project)].map(follow)),
  );

  return parsed.map(({ task, project, assemble, assembly, failure }): CompilableCase => {
    const found = reaches.get(assembly) ?? failure;
    const reach = !found || found instanceof CompilerFailure ? project.imports.nothing : found;
    const shadows = mayShadow(assembly);
    const { globalsKey, view } = globalsOf({ assembly, project, shadows }, reach);
    return {
      task,
      assembly,
      withAllNames: () => assemble(true),
      project,
      reach,
      view,
      globalsKey,
      hasGlobals: scopes.get(project) === true,
      failure: found instanceof CompilerFailure ? found : undefined,
      placed: task.file,
      defines: completeDefines(task.setup.origin.define ?? {}),
      transformers: task.setup.transformers,
      timeoutMs: timeLimit(task.testCase.settings.timeoutMs, compiler.setup.timeoutMs),
      needsOutput: needs(task.testCase, "emitted files") ? "always" : task.runs ? "if-clean" : "never",
      shadows,
      noShortCuts: task.isolated !== null,
      strict: task.strict,
      checksSources: task.setup.transformers.some(({ transformProgram }) => transformProgram),
    };
  });
}
