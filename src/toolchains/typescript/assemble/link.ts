import type { Plan } from "../../../runtime/modules/run-plan.js";
import { javaScriptName } from "../../../support/paths.js";
import type { Output } from "../engine/engine.js";
import type { Assembly } from "./assembly.js";
import { exportedName, mainName } from "./module-layout.js";

// Added after compiling, so that no option and no transformer can change what `assert` means. It goes through
// `globalThis` because the case may have an `Error` of its own.
export const ASSERT = `
function assert(condition, message) { if (!condition) throw new globalThis.Error(message ?? "Assertion failed"); }
`;

export function isJavaScript({ name }: Output): boolean {
  return /\.[cm]?jsx?$/.test(name);
}

/** Source maps are always made, for stack traces, but the comment that points at one is shown only if asked for. */
export function withoutMapComment(text: string): string {
  return text.replace(/\/\/# sourceMappingURL=\S*\s*$/, "");
}

/**
 * A `declare const process` in one package has no binding that another could import. The generated import and
 * export are taken out again, without moving anything else, so that the name finds the real global.
 */
function withoutAmbientBindings(text: string, prefix: string): string {
  const mark = exportedName(prefix, { name: "", form: "ambient" });
  if (!text.includes(mark)) return text;
  return text
    .replace(new RegExp(`^(import|export) \\{ .*${mark}.*$`, "gm"), "")
    .replace(new RegExp(`\\b(?!exports\\.)\\w+\\.${mark}([\\p{ID_Continue}$]+)`, "gu"), (use, name: string) =>
      name.padEnd(use.length),
    );
}

/** The JavaScript of a case, by the paths under which it is imported. */
export function linkModules({ files, global, prefix }: Assembly, outputs: Output[]): Record<string, string> {
  const virtual = new Map((global ? [global, ...files] : files).map((file) => [file.path, file]));
  const modules: Record<string, string> = {};
  for (const { source, text } of outputs.filter(isJavaScript)) {
    const file = virtual.get(source);
    const linked = file && file.role !== "file" ? withoutAmbientBindings(text, prefix) : text;
    modules[javaScriptName(source)] = withoutMapComment(linked) + (file?.usesAssert ? ASSERT : "");
  }
  for (const { path, mapped } of files) if (path.endsWith(".json")) modules[path] = mapped.text;
  return modules;
}

/** With `globalOnly`, the plan evaluates GLOBAL and nothing else. */
export function planRun(assembly: Assembly, outputs: Output[], globalOnly = false): Plan {
  const roots = globalOnly && assembly.global ? [assembly.global.path] : assembly.roots;
  return {
    modules: linkModules(assembly, outputs),
    global: assembly.global && assembly.hasMain ? javaScriptName(assembly.global.path) : null,
    roots: roots.map(javaScriptName),
    prefix: assembly.prefix,
    mainName: globalOnly || !assembly.hasMain ? null : mainName(assembly.prefix),
  };
}
