// Finds the source maps and the sources of a module's outputs, for its stack traces.
import path from "node:path";
import { type MappedStack, mapStack, type RunningFile } from "../../../runtime/plans/map-stack.js";
import { slashed } from "../../../support/paths.js";
import type { Task } from "../../seam/toolchain.js";
import type { CompileOutput } from "../language/compiler-entry.js";
import type { SourceFile } from "../language/source-files.js";

type Outputs = NonNullable<CompileOutput["outputs"]>;

/** Inline, or the output that its comment names, or the one beside it. */
function mapTextOf({ name, text }: Outputs[number], outputs: Outputs): string | undefined {
  const url = [...text.matchAll(/\/\/[#@] sourceMappingURL=(\S+)/g)].at(-1)?.[1];
  const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)/.exec(url ?? "") ?? [];
  if (data !== undefined) return isBase64 ? Buffer.from(data, "base64").toString() : decodeURIComponent(data);
  const names = [url && path.posix.join(path.posix.dirname(name), url), `${name}.map`];
  return outputs.find((output) => names.includes(output.name))?.text;
}

/** `folders` are those in which the outputs have run, or were taken to lie. */
export function mapOutputStack(
  text: string,
  { file: { name, suite }, testCase }: Task,
  files: SourceFile[],
  outputs: Outputs,
  folders: string[],
): MappedStack {
  if (!/:\d+:\d+/.test(text)) return { text, frames: [] };
  const sourceFor: RunningFile["sourceFor"] = (source) => {
    const [file] = files
      .filter((each) => `/${slashed(source)}`.endsWith(`/${each.name}`))
      .sort((a, b) => b.name.length - a.name.length);
    return file && { mapped: file.mapped, isGlobal: (at) => at < testCase.start };
  };
  const running = outputs.flatMap((output) =>
    folders.map((folder) => ({
      file: path.join(folder, output.name),
      map: () => mapTextOf(output, outputs),
      sourceFor,
    })),
  );
  const mapped = mapStack(text, { running, name, source: suite.source, keepsUnmapped: true });
  return mapped.frames.length > 0 ? mapped : { text, frames: [] };
}
