import type { Agenda } from "../run/agenda.js";
import type { Config } from "../run/check-options.js";
import { UsageError } from "../support/errors.js";
import type { Run, Tool } from "./hooks/tool.js";

/** Otherwise the run would end without a debugger ever having been waited for, or wait for several on one port. */
function demandDebuggable({ tasks, planned }: Agenda, { inspect, update }: Config): void {
  const flag = inspect ? "--inspect" : "--inspect-compiler";
  const [task, other] = tasks;
  if (planned.some(({ errors }) => errors.length > 0)) return;
  if (
    !task ||
    update ||
    tasks.some(({ file, testCase }) => file !== task.file || testCase.index !== task.testCase.index)
  )
    throw new UsageError(`${flag} needs one case, as in: failhere check suites/a.testsuite:14 ${flag}`);
  if (other) throw new UsageError(`${flag} needs a case with one compiler and one variant.`);
  if (inspect && (!task.runs || task.setup.isCommand))
    throw new UsageError(
      "--inspect needs a case that Node runs. For a transformer or a compiler module, use --inspect-compiler.",
    );
  if (!inspect && !task.setup.hasUserCompiler)
    throw new UsageError("--inspect-compiler needs a case with a transformer or a compiler module.");
}

export function debuggerTool({ config }: Run): Tool {
  return {
    needsWholeAgenda: true,
    plan(agenda) {
      demandDebuggable(agenda, config);
      return agenda;
    },
  };
}
