// What a TypeScript case may ask for that cannot be given. Each policy gives its places and messages.

import path from "node:path";
import { flattened } from "../../../runtime/plans/run-plan.js";
import { textOf } from "../../../suite/code.js";
import { sectionsOf } from "../../../suite/describe.js";
import type { Case } from "../../../suite/model.js";
import { packageNameOf } from "../../../support/packages.js";
import { compiles } from "../../../verdict/evidence.js";
import type { Compiled } from "../../seam/toolchain.js";
import type { TypeScriptTask } from "../compile-cases/compilable-case.js";
import { ttscMessage } from "../config/ttsc-plugins.js";
import { specifierCandidates } from "../syntax/specifier-candidates.js";

type Refusal = { task: TypeScriptTask; at: number; message: string };

/** The names of a case's FILEs, and of what it may import. */
function namesIn(testCase: Case): string[] {
  return [
    ...testCase.files.map(({ name }) => name),
    ...sectionsOf(testCase).flatMap((code) => specifierCandidates(textOf(code))),
  ];
}

/** `advice` says why the mapper for these extensions is not used. */
export function needingContentMapper(tasks: TypeScriptTask[], extensions: string[], advice: string): Refusal[] {
  return tasks.flatMap((task) => {
    const mapped = namesIn(task.testCase).find((name) => extensions.some((extension) => name.endsWith(extension)));
    return mapped
      ? { task, at: task.testCase.at, message: `${mapped} needs the project's content mapper. ${advice}` }
      : [];
  });
}

type Compile = (tasks: TypeScriptTask[]) => Promise<Compiled[]>;

/** Without the standard types, a case has errors whatever it says. Only its program shows whether it brings them. */
export async function lackingStandardTypes(tasks: TypeScriptTask[], compile: Compile): Promise<Refusal[]> {
  const bare = tasks.filter(
    ({ setup, testCase }) => setup.project?.options.values.noLib && testCase.files.length === 0,
  );
  return (await compile(bare)).flatMap(({ failure }, index) => {
    const task = bare[index] as TypeScriptTask;
    const option = task.testCase.settings.options.findLast(({ words }) =>
      words.some((word) => /^--?nolib$/i.test(word)),
    );
    return failure?.kind === "compiler-crash"
      ? { task, at: option?.at ?? task.testCase.at, message: failure.message }
      : [];
  });
}

/** `dependencies` need a plugin that only ttsc can apply. Only the emitted code tells an import that runs from one of types. */
export async function runningTtscPackages(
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
    return { task, at: task.testCase.at, message };
  });
}
