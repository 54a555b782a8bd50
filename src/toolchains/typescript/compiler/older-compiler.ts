// A project's sources were written for its own compiler. What only the later one that stands in for it finds is no error.
import { startHost } from "../../../processes/helper-process.js";
import { workDeadline } from "../../../processes/work-clock.js";
import { LIMITS } from "../../../support/limits.js";
import type { RawDiagnostic } from "../engine/engine.js";
import { type CompilerSetup, PROJECT_MS } from "./compiler.js";

export interface OlderCompilerRequest {
  /** The old compiler's package. */
  folder: string;
  tsconfig: string;
  /** The words of OPTIONS. */
  words: string[];
  files: string[];
}

/** The errors that the project's own compiler has too. If it cannot be asked, all of them. */
export async function confirmedByOlderCompiler(
  errors: RawDiagnostic[],
  question: Omit<OlderCompilerRequest, "files">,
  { children, cwd }: CompilerSetup,
): Promise<RawDiagnostic[]> {
  const clean: string[] = [];
  const onMessage = (reply: { clean: string[] }): void => void clean.push(...reply.clean);
  const host = startHost<OlderCompilerRequest, { clean: string[] }>(children, {
    script: "older-compiler-host",
    cwd,
    memoryLimit: LIMITS.compilerMemory,
    onMessage,
  });
  host.process.stdout?.resume();
  host.process.stderr?.resume();
  host.send({ ...question, files: [...new Set(errors.flatMap(({ place }) => place?.file ?? []))] });
  await host.exited.finally(workDeadline(host.process.pid, PROJECT_MS, host.kill));
  // Versions differ in the line that they blame, so a file with errors of its own keeps all.
  return errors.filter(({ place }) => !place || !clean.includes(place.file));
}
