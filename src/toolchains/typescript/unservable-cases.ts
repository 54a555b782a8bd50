// What a TypeScript case may ask for that cannot be given. Each policy gives its places and messages.

import path from "node:path";
import { flattened } from "../../runtime/plans/run-plan.js";
import { textOf } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { Case } from "../../suite/model.js";
import { packageNameOf } from "../../support/packages.js";
import { compiles } from "../../verdict/evidence.js";
import type { Compiled } from "../seam/toolchain.js";
import { ttscMessage } from "./config/ttsc-plugins.js";
import type { TypeScriptJob } from "./programs/compilable-case.js";
import { specifierCandidates } from "./syntax/specifier-candidates.js";

type Refusal = { job: TypeScriptJob; at: number; message: string };

/** The names of a case's FILEs, and of what it may import. */
function namesIn(testCase: Case): string[] {
  return [
    ...testCase.files.map(({ name }) => name),
    ...sectionsOf(testCase).flatMap((code) => specifierCandidates(textOf(code))),
  ];
}

/** `advice` says why the mapper for these extensions is not used. */
export function needingContentMapper(jobs: TypeScriptJob[], extensions: string[], advice: string): Refusal[] {
  return jobs.flatMap((job) => {
    const mapped = namesIn(job.testCase).find((name) => extensions.some((extension) => name.endsWith(extension)));
    return mapped
      ? { job, at: job.testCase.at, message: `${mapped} needs the project's content mapper. ${advice}` }
      : [];
  });
}

type Compile = (jobs: TypeScriptJob[]) => Promise<Compiled[]>;

/** Without the standard types, a case has errors whatever it says. Only its program shows whether it brings them. */
export async function lackingStandardTypes(jobs: TypeScriptJob[], compile: Compile): Promise<Refusal[]> {
  const bare = jobs.filter(({ setup, testCase }) => setup.project?.options.values.noLib && testCase.files.length === 0);
  return (await compile(bare)).flatMap(({ failure }, index) => {
    const job = bare[index] as TypeScriptJob;
    const option = job.testCase.settings.options.findLast(({ words }) =>
      words.some((word) => /^--?nolib$/i.test(word)),
    );
    return failure?.kind === "compiler-crash"
      ? { job, at: option?.at ?? job.testCase.at, message: failure.message }
      : [];
  });
}

/** `dependencies` need a plugin that only ttsc can apply. Only the emitted code tells an import that runs from one of types. */
export async function runningTtscPackages(
  jobs: TypeScriptJob[],
  dependencies: string[],
  compile: Compile,
): Promise<Refusal[]> {
  const running = dependencies.length > 0 ? jobs.filter(({ runs }) => runs) : [];
  return (await compile(running)).flatMap((compiled, index) => {
    const job = running[index] as TypeScriptJob;
    const plan = compiles(compiled) ? compiled.runnable() : null;
    const modules = plan && "modules" in plan ? Object.values(flattened(plan).modules) : [];
    const used = modules
      .flatMap(({ text }) => specifierCandidates(text).map(packageNameOf))
      .find((name) => dependencies.includes(name));
    if (!used || job.setup.transformers.some(({ transform }) => transform.includes(`${path.sep}${used}${path.sep}`)))
      return [];
    const message = `${ttscMessage(`This case would run ${used}, which needs`)} To check only its types, add /// NORUN.`;
    return { job, at: job.testCase.at, message };
  });
}
