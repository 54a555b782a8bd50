import type { Profile } from "../verdict/results.js";
import type { Run, Tool } from "./hooks/tool.js";

export function profileTool({ workbench, emit }: Run): Tool {
  const cases: Profile["cases"] = [];
  return {
    observe(_task, { compiled, ran, retried }, { file, line, title, durationMs, instantiations }) {
      const [compiledAlone, ranAlone] = [compiled.aloneBecause, ran?.aloneBecause ?? null];
      cases.push({ file, line, title, durationMs, compiledAlone, ranAlone, retried, instantiations });
    },
    finish() {
      const [phases, reused] = [workbench.stopwatch.take(), workbench.store?.takeReused() ?? null];
      emit({ type: "profile", profile: { phases, cases, reused } });
    },
  };
}
