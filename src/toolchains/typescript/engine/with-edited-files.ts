import type { EditedFiles } from "../../seam/edited-files.js";
import type { Engine } from "./engine.js";

/** The engine, with the edited files laid over the disk in each of its programs. A case's own FILE still comes first. */
export function withEditedFiles(engine: Engine, edited: EditedFiles): Engine {
  const replaced: Pick<Engine, "open" | "kill"> = {
    open: (spec) => {
      const shown = Object.entries(edited.texts).filter(([file]) => !spec.hidden.includes(file));
      return engine.open({ ...spec, files: { ...Object.fromEntries(shown), ...spec.files } });
    },
    kill: (reason) => {
      if (reason.kind === "timeout") edited.onTimeout();
      engine.kill(reason);
    },
  };
  return Object.assign(Object.create(engine), replaced);
}
