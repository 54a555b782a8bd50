import fs from "node:fs";
import path from "node:path";
import type { Counted, CountedScript } from "../../support/counts.js";
import { fileOfScript } from "../../support/counts.js";
import { readManifest } from "../../support/packages.js";
import { isInNodeModules } from "../../support/paths.js";
import { aligner } from "../plans/align-counts.js";
import type { Plan } from "../plans/run-plan.js";
import type { Mirror } from "./mirror.js";
import { unmirrored } from "./process-messages.js";

/** What Node has written to `folder` of a process and its threads, for the plan's modules and the project's files. */
export function readCounts(folder: string, mirror: Mirror, { modules }: Plan): Counted[] {
  const scripts = fs
    .readdirSync(folder)
    .flatMap((name) => (readManifest(path.join(folder, name)).result ?? []) as CountedScript[]);
  return scripts.flatMap((script): Counted | [] => {
    const place = fileOfScript(script);
    const file = place && (unmirrored(mirror.root, place) ?? place);
    if (!file || isInNodeModules(file)) return [];
    const [module, ran] = [modules[file], mirror.texts.get(file)];
    if (!ran) return { file, functions: script.functions };
    if (!module?.map || module.origin) return [];
    return { file, text: module.text, map: module.map, functions: aligner(ran.text, module.text)(script.functions) };
  });
}
