import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import type { Compiler } from "../compiler/compiler.js";
import { readSource } from "../imports/import-graph.js";

/** The project's own TypeScript. An edit to it need not spoil what is kept. */
export function isEditable(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file) && !isDeclarationFile(file) && !isInNodeModules(file);
}

/** Whether the files differ from their `earlier` texts only in code that no other file can depend on. */
export async function areUnseen(
  compiler: Compiler,
  files: string[],
  earlier: Record<string, string>,
): Promise<boolean> {
  if (files.some((file) => !(file in earlier))) return false;
  const snippets = files.flatMap((file) =>
    [earlier[file] ?? "", readSource(file)].map((text) => ({ text, tsx: file.endsWith("x") })),
  );
  const surfaces = await compiler.parse(snippets, (engine, part) => engine.surfaces(part));
  return files.every(
    (_, index) => typeof surfaces[2 * index] === "string" && surfaces[2 * index] === surfaces[2 * index + 1],
  );
}
