// After a whole run, names the files that a corpus calls expected and that no case has used.
import { expectedFiles } from "../run/corpora/corpus-files.js";
import { diskFilesOf } from "../suite/needs.js";
import { realPath, relativePath } from "../support/paths.js";
import type { Run, Tool } from "./hooks/tool.js";

const MOST_NAMED = 10;

export function unusedExpectedTool({ config, note }: Run): Tool {
  const used = new Set<string>();
  let [isWhole, hasErrors] = [false, false];
  return {
    plan(agenda) {
      for (const { file, errors } of agenda.planned) {
        for (const from of file.suite.cases.flatMap(diskFilesOf)) used.add(from.file);
        for (const name of file.loadedFrom?.read ?? []) used.add(realPath(name));
        hasErrors ||= errors.length > 0;
      }
      isWhole = agenda.isLast;
      return agenda;
    },
    async finish() {
      if (!isWhole || hasErrors) return undefined;
      const all = await expectedFiles(config.corpora, config.cwd);
      const unused = [...new Set(all)].filter((file) => !used.has(file) && !used.has(realPath(file)));
      const names = unused.map((file) => relativePath(config.cwd, file)).sort();
      for (const name of names.slice(0, MOST_NAMED)) note(`${name} is an expected file, but no case uses it.`);
      if (names.length > MOST_NAMED) note(`No case uses ${names.length - MOST_NAMED} more expected files.`);
      return config.strict && names.length > 0 ? { unusedFiles: names } : undefined;
    },
  };
}
