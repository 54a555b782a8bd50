// A module's text as it is written to a mirror. Lines keep their numbers.

import { isBuiltin } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { findPackageFolder, isRelative, packageNameOf } from "../../support/packages.js";
import { isInNodeModules, realPath, statsOf } from "../../support/paths.js";
import { withExplainedAssert } from "../plans/assert.js";
import { isCommonJs } from "../plans/commonjs.js";
import type { Edit } from "../plans/javascript.js";
import { applyEdits, blanked, LEXED, lexImports, parseJavaScript, respecified } from "../plans/javascript.js";
import { mappedTarget } from "../plans/mappings.js";
import type { Module, Plan } from "../plans/run-plan.js";
import { ENTRY_NAME } from "../plans/run-plan.js";
import { HELPERS, mirrored } from "./process-messages.js";

const HANDLE = "$fh";
/** Imports are hoisted, so it can stand at the end. */
const HANDLE_IMPORT = `\nimport $failhereModule from "node:module"; function ${HANDLE}() { return $failhereModule.${HELPERS}; }`;
const HANDLE_REQUIRE = `\nfunction ${HANDLE}() { return module.constructor.${HELPERS}; }`;
const META = "\nfunction $fhMeta() { return $fh().relocate(import.meta); }";
/** The first module to be evaluated, which shows that all static imports were found and linked. */
const LINKED = `import 'data:text/javascript,import m from "node:module";m.${HELPERS}.linked()';`;

export interface MirroredText {
  text: string;
  isModule: boolean;
  reportsLinked: boolean;
  needsHooks: boolean;
}

/** Whether Node finds it from the mirror just as from the real folder, and it cannot lead back into the mirror. */
function isPlainPackage(specifier: string, importer: string): boolean {
  if (isBuiltin(specifier)) return true;
  const folder = /^[\w@][^:]*$/.test(specifier) && findPackageFolder(packageNameOf(specifier), path.dirname(importer));
  return Boolean(folder && isInNodeModules(realPath(folder)));
}

/** With the project's mappings written into its imports, since hooks are slow and miss those of a required ES module. */
export function mirroredText(file: string, module: Module, plan: Plan, root: string, isEntry: boolean): MirroredText {
  if (module.format === "json") return { text: module.text, isModule: false, reportsLinked: false, needsHooks: false };
  const text = withExplainedAssert(module);
  const lexed = lexImports(text);
  const imports = lexed?.imports ?? [];
  const isModule =
    module.format === "module" || (module.format === "detect" && (lexed?.isModule || !isCommonJs(module)));
  const edits: Edit[] = [];
  let needsHooks = !lexed;
  let usesHandle = isEntry && isModule;
  for (const entry of imports) {
    if (entry.t === LEXED.meta) {
      if (!isModule) continue;
      // A parenthesis at the start of a statement could continue the one before it.
      edits.push(
        blanked(
          text,
          entry.s,
          entry.e,
          /\bnew\s*$/.test(text.slice(entry.s - 9, entry.s)) ? "($fhMeta())" : "$fhMeta()",
        ),
      );
      usesHandle = needsHooks = true;
      continue;
    }
    if (entry.t === LEXED.dynamic && module.origin) {
      edits.push([entry.ss, entry.ss, `${HANDLE}().own(`], [entry.se, entry.se, ")"]);
      usesHandle = true;
    }
    const target = entry.n === undefined ? undefined : mappedTarget(plan, entry.n, file, "import");
    const isVirtual = target !== undefined && Object.hasOwn(plan.modules, target);
    const beside = entry.n && isRelative(entry.n) ? path.join(path.dirname(file), entry.n) : "";
    const place = isVirtual ? mirrored(root, target) : (target ?? (statsOf(beside)?.isFile() ? beside : undefined));
    if (place !== undefined) edits.push(respecified(entry, pathToFileURL(place).href));
    needsHooks ||= !isVirtual && (entry.n === undefined || target !== undefined || !isPlainPackage(entry.n, file));
  }
  // JavaScript that it requires from disk may import a module of the plan.
  needsHooks ||= !isModule && Object.values(plan.links).some((target) => !Object.hasOwn(plan.modules, target));
  const first = imports.find(({ t }) => t === LEXED.static);
  const reportsLinked = isEntry && isModule && (first !== undefined || !parseJavaScript({ text, format: "module" }));
  if (reportsLinked && first) edits.push([first.ss, first.ss, LINKED]);
  const tail = [
    usesHandle && (isModule ? HANDLE_IMPORT : HANDLE_REQUIRE),
    isModule && imports.some(({ t }) => t === LEXED.meta) && META,
    isEntry && isModule && `\n${HANDLE}().settled();`,
    isModule && `\n//# sourceURL=${pathToFileURL(file).href}`,
  ];

  return {
    text: applyEdits(text, edits) + tail.filter(Boolean).join(""),
    isModule,
    reportsLinked,
    needsHooks,
  };
}

/** The module that evaluates GLOBAL and the roots, and then calls each main. */
export function entryModule({ global, roots, mainName, modules }: Plan): [file: string, module: Module] {
  const commonJs = roots.every((root) => isCommonJs(modules[root] ?? { text: "", format: "module" }));
  const load = (file: string, as: string): string =>
    commonJs ? `const ${as} = require(${JSON.stringify(file)});` : `import * as ${as} from ${JSON.stringify(file)};`;
  const loads = [...(global ? [load(global, "shared")] : []), ...roots.map((root, index) => load(root, `m${index}`))];
  const calls = mainName === null ? [] : roots.map((_, index) => `await (0, m${index}.${mainName})();`);
  const body = `try {\n${calls.join("\n")}\n} finally { ${commonJs ? `module.constructor.${HELPERS}` : `${HANDLE}()`}.settled(); }`;
  return [
    path.posix.join(path.posix.dirname(roots[0] ?? "/"), `${ENTRY_NAME}.${commonJs ? "cjs" : "mjs"}`),
    {
      text: `${loads.join("\n")}\n${commonJs ? `(async () => { ${body} })();` : body}`,
      format: commonJs ? "commonjs" : "module",
    },
  ];
}
