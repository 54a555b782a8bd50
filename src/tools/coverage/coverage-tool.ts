import { untilAborted } from "../../support/abort.js";
import type { Run, Tool } from "../hooks/tool.js";
import { CoverageCollector } from "./coverage.js";

export function coverageTool({ config, workbench, signal, note, faults }: Run): Tool {
  const collector = new CoverageCollector(config, note);
  const counter = workbench.counter((counts) => collector.add(counts));
  return {
    observe(_task, { compiled, ran }) {
      collector.add(compiled.counts);
      if (ran) counter.count(ran);
    },
    async finish({ tasks }) {
      await untilAborted(counter.finish(), signal);
      if (signal.aborted || tasks.length === 0) return undefined;
      const sources = [...new Set(tasks.map(({ setup }) => setup))].flatMap((setup) => setup.sources ?? []);
      const coverage = await collector.finish(sources, faults);
      return coverage && { coverage };
    },
  };
}
