// What a TypeScript case may ask for that cannot be given. Each policy gives its places and messages.

import path from "node:path";
import { flattened } from "../../../runtime/plans/run-plan.js";
import { textOf } from "../../../suite/code.js";
import { errorAt, sectionsOf } from "../../../suite/describe.js";
import type { SuiteError } from "../../../suite/descriptions.js";
import type { Case } from "../../../suite/model.js";
import { remember } from "../../../support/collections.js";
import { packageNameOf } from "../../../support/packages.js";
import { compiles } from "../../../verdict/evidence.js";
import type { Compiled } from "../../seam/toolchain.js";
import type { Compiler } from "../compiler/compiler.js";
import { ttscDependencies, ttscMessage } from "../config/ttsc-plugins.js";
import { specifierCandidates } from "../syntax/specifier-candidates.js";
import type { TypeScriptTask } from "./typescript-setup.js";

/** Each run has toolchains of its own, and reads the manifests around a folder once. */
const dependenciesOf = new WeakMap<object, Map<string, string[]>>();

type Refusal = { at: number; message: string };

type Compile = (tasks: TypeScriptTask[]) => Promise<Compiled[]>;

/** Gives the suite errors that lie in the cases of one file. */
export async function refusalsOf(
  tasks: TypeScriptTask[],
  compiler: Compiler,
  compile: Compile,
  note: (text: string) => void,
): Promise<SuiteError[]> {
  const [first] = tasks;
  if (!first) return [];
  const { file, setup } = first;
  return [
    ...needingContentMapper(tasks, setup.mappedExtensions, compiler, note),
    ...(await lackingStandardTypes(tasks, compile)),
    ...(await runningTtscPackages(
      tasks,
      remember(
        remember(dependenciesOf, setup.toolchain, () => new Map()),
        file.folder,
        () => ttscDependencies(file.folder),
      ),
      compile,
    )),
  ].map(({ at, message }) => errorAt(file.name, file.suite.source, at, message));
}

/** The names of a case's FILEs, and of what it may import. */
function namesIn(testCase: Case): string[] {
  return [
    ...testCase.files.map(({ name }) => name),
    ...sectionsOf(testCase).flatMap((code) => specifierCandidates(textOf(code))),
  ];
}

function needingContentMapper(
  tasks: TypeScriptTask[],
  extensions: string[],
  compiler: Compiler,
  note: (text: string) => void,
): Refusal[] {
  const { hasContentMappers } = compiler.abilities;
  if (extensions.length === 0 || (hasContentMappers && compiler.setup.runExternalCode)) return [];
  const advice = hasContentMappers
    ? "Pass --run-external-code to let it run."
    : "Only TypeScript 7 has content mappers.";
  note(`The project has a content mapper for ${extensions.join(", ")}, which is not used. ${advice}`);
  return tasks.flatMap((task) => {
    const mapped = namesIn(task.testCase).find((name) => extensions.some((extension) => name.endsWith(extension)));
    return mapped ? { at: task.testCase.at, message: `${mapped} needs the project's content mapper. ${advice}` } : [];
  });
}

/** Without the standard types, a case has errors whatever it says. Only its program shows whether it brings them. */
async function lackingStandardTypes(tasks: TypeScriptTask[], compile: Compile): Promise<Refusal[]> {
  const bare = tasks.filter(
    ({ setup, testCase }) => setup.project?.options.values.noLib && testCase.files.length === 0,
  );
  return (await compile(bare)).flatMap(({ failure }, index) => {
    const task = bare[index] as TypeScriptTask;
    const option = task.testCase.settings.options.findLast(({ words }) =>
      words.some((word) => /^--?nolib$/i.test(word)),
    );
    return failure?.kind === "compiler-crash" ? { at: option?.at ?? task.testCase.at, message: failure.message } : [];
  });
}

/** `dependencies` need a plugin that only ttsc can apply. Only the emitted code tells an import that runs from one of types. */
async function runningTtscPackages(
  tasks: TypeScriptTask[],
  dependencies: string[],
  compile: Compile,
): Promise<Refusal[]> {
  const running = dependencies.length > 0 ? tasks.filter(({ runs }) => runs) : [];
  return (await compile(running)).flatMap((compiled, index) => {
    const task = running[index] as TypeScriptTask;
    const plan = compiles(compiled) ? compiled.runnable() : null;
    const modules = plan && "modules" in plan ? Object.values(flattened(plan).modules) : [];
    const used = modules
      .flatMap(({ text }) => specifierCandidates(text).map(packageNameOf))
      .find((name) => dependencies.includes(name));
    if (!used || task.setup.transformers.some(({ transform }) => transform.includes(`${path.sep}${used}${path.sep}`)))
      return [];
    const message = `${ttscMessage(`This case would run ${used}, which needs`)} To check only its types, add /// NORUN.`;
    return { at: task.testCase.at, message };
  });
}
