import { type MappedStack, mapStack, type RunningFile } from "../../../runtime/plans/map-stack.js";
import { javaScriptName, relativePath } from "../../../support/paths.js";
import type { PlacedSuite } from "../../seam/toolchain.js";
import type { Output } from "../engine/engine.js";
import type { Assembly } from "./assembly.js";
import { runningCode } from "./link.js";
import { readable } from "./place-diagnostics.js";

export interface StackContext {
  assembly: Assembly;
  outputs(): Output[];
  file: PlacedSuite;
  cwd: string;
}

/** A stack trace, or what a case has printed, without the paths and the names that were made up for the case. */
export function mapCaseStack(
  text: string,
  { assembly, outputs, file: { name, suite }, cwd }: StackContext,
): MappedStack {
  if (!/\.[cm]?js:\d/.test(text)) return { text: readable(text, assembly), frames: [] };
  const running = runningCode(outputs()).map(({ source, map }): RunningFile => {
    const sourceFor: RunningFile["sourceFor"] = () => {
      const own = [assembly.global, ...assembly.files].find((candidate) => candidate?.path === source);
      return own ? { mapped: own.mapped, isGlobal: () => own.role === "global" } : relativePath(cwd, source);
    };
    return { file: javaScriptName(source), map: () => map, sourceFor };
  });
  const mapped = mapStack(text, { running, name, source: suite.source, keepsUnmapped: false });
  // main is called as a member of its module, which V8 would name.
  return { ...mapped, text: readable(mapped.text.replaceAll(`Module.${assembly.prefix}`, ""), assembly) };
}
