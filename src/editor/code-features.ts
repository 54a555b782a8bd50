// Hover, completion, signature help and definition in a case's code, however broken the suite around it is.
import type { SuiteFile } from "../run/load-suite.js";
import type { Planner } from "../run/planner.js";
import type { Case, Settings } from "../suite/model.js";
import { asDeclaration } from "../suite/type-directive.js";
import type { Assistance, Topic } from "../toolchains/seam/assistance.js";

/** The same offsets, but a half-typed TYPE line is code, and GLOBAL has a case that sees it. */
function repaired(file: SuiteFile, planner: Planner): SuiteFile {
  const { source, cases } = file.suite;
  if (file.errors.length === 0 && cases.at(-1)?.end === source.text.length) return file;
  const lines = source.text.split("\n");
  for (const { line } of file.errors)
    lines[line - 1] = asDeclaration(lines[line - 1] ?? "")?.text ?? lines[line - 1] ?? "";
  return planner.load({ ...file, text: `${lines.join("\n")}/// PASS\n` });
}

/** Undefined where there is no code, or the case's compiler has no language service. */
export async function assist<About extends Topic>(
  given: SuiteFile,
  planner: Planner,
  topic: About,
  at: number,
): Promise<Assistance[About] | undefined> {
  const file = repaired(given, planner);
  const found = file.suite.cases.find(({ end }) => at < end);
  if (!found) return undefined;
  const usual: Settings = { ...found.settings, requires: [], transformers: [] };
  for (const settings of [usual, { ...usual, options: [] }]) {
    const testCase: Case = {
      ...found,
      skip: false,
      settings,
      packages: found.packages.map((entry) => ({ ...entry, dontCompile: false })),
    };
    const task = await planner.firstTask(file, testCase);
    if (task && !task.setup.isRefused) return task.setup.toolchain.assist?.(task, topic, at);
  }
  return undefined;
}
