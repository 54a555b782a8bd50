// What differs for a case that stands in a consumer's folder, under `--packed`.
import path from "node:path";
import { isDeclarationFile, slashed } from "../../support/paths.js";
import type { Compiled, Consumer, Task } from "../seam/toolchain.js";
import { MODULE } from "./engine/engine.js";
import type { TypeScriptSetup } from "./programs/compilable-case.js";
import type { Project } from "./project/project.js";

export function inConsumerFolder(task: Task<TypeScriptSetup>): Task<TypeScriptSetup> {
  const { placed } = task.setup;
  return placed ? { ...task, file: placed } : task;
}

/** Without `noImplicitAny`, such an import is `any` in silence, and nearly every case would pass. */
export async function importsUntypedCode({ compiler, options }: Project, consumer: Consumer): Promise<boolean> {
  const { noImplicitAny, strict } = options.values;
  if (noImplicitAny ?? strict ?? compiler.isModern) return false;
  const importer = slashed(path.join(consumer.folder, "case.ts"));
  const mode = path.basename(consumer.folder) === "commonjs" ? MODULE.commonJs : MODULE.esNext;
  const imports = consumer.imported.map((specifier) => ({ importer, specifier, mode, target: "" }));
  const targets = await compiler.prepare((engine) => engine.resolve(imports, options.values, []));
  return targets.some((target) => !isDeclarationFile(target) && !/\.([cm]?tsx?|json)$/.test(target));
}

/** The consumer's folder ends with the run, so a saved folder links to a copy of the package. */
export function withSavedPackage(compiled: Compiled, consumer: Consumer): Compiled {
  const savedFiles: Compiled["savedFiles"] = async () => {
    const save = await compiled.savedFiles();
    return (savedIn) => {
      const saved = save(savedIn);
      saved.links.delete("node_modules");
      saved.links.set(`node_modules/${consumer.name}`, consumer.keep());
      // The errors of the package's declarations have to show there too, and the consumer's type root is gone.
      const tsconfig = JSON.parse(saved.files.get("tsconfig.json") ?? "{}");
      const compilerOptions = { ...tsconfig.compilerOptions, skipLibCheck: false, typeRoots: null };
      saved.files.set("tsconfig.json", `${JSON.stringify({ ...tsconfig, compilerOptions }, null, 2)}\n`);
      return saved;
    };
  };
  const { alone } = compiled;
  return { ...compiled, savedFiles, alone: alone && (async () => withSavedPackage(await alone(), consumer)) };
}
