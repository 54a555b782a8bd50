// Ends a failing run of examples with the `placeholders` that would cover its unknown names and packages.
import { isFailure } from "../verdict/outcomes.js";
import type { Run, Tool } from "./hooks/tool.js";

export function placeholderAdviceTool({ config, note }: Run): Tool {
  const missing = new Set<string>();
  return {
    observe(_task, { verdict }, { outcome }) {
      for (const { diagnostic } of isFailure(outcome) ? verdict.findings : [])
        if (diagnostic?.placeholder) missing.add(diagnostic.placeholder);
    },
    finish() {
      const list = [...new Set([...config.placeholders, ...[...missing].sort()])].map((name) => JSON.stringify(name));
      if (list.length > config.placeholders.length)
        note(
          `Some examples use names or packages that are not there. If those are stand-ins and no mistakes, put this in failhere.json: "placeholders": [${list.join(", ")}]`,
        );
    },
  };
}
