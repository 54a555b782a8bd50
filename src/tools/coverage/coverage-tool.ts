import { ahead, untilAborted } from "../../support/abort.js";
import type { Run, Tool } from "../hooks/tool.js";
import { CoverageCollector } from "./coverage.js";

export function coverageTool({ config, workbench, signal, note, faults }: Run): Tool {
  const collector = new CoverageCollector(config, note);
  const counter = workbench.counter((counts) => collector.add(counts));
  const sources = new Set<string>();
  let hasTasks = false;
  return {
    plan(agenda) {
      hasTasks ||= agenda.tasks.length > 0;
      const known = sources.size;
      for (const setup of new Set(agenda.tasks.map((task) => task.setup)))
        for (const file of setup.sources ?? []) sources.add(file);
      if (sources.size > known) ahead(collector.parseAhead([...sources].slice(known), signal));
      return agenda;
    },
    observe(_task, { compiled, ran }) {
      collector.add(compiled.counts);
      if (ran) counter.count(ran);
    },
    async finish() {
      await untilAborted(counter.finish(), signal);
      if (signal.aborted || !hasTasks) return undefined;
      const coverage = await collector.finish([...sources], faults);
      return coverage && { coverage };
    },
  };
}
