import type { Tool } from "./tool.js";

/** Tells of the files, other than itself, that each suite turns out to depend on. */
export function dependencyTool(tell: (suite: string, files: string[]) => void): Tool {
  return {
    plan(agenda) {
      for (const { file, inputs } of agenda.planned) tell(file.realFile, inputs());
      return agenda;
    },
    observe: ({ file }, { compiled, ran }) => tell(file.realFile, [...compiled.dependencies, ...(ran?.loaded ?? [])]),
  };
}
