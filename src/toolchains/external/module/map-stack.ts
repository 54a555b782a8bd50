// Takes a stack trace of a module's output back to the suite, by the output's source map.
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type * as TraceMapping from "@jridgewell/trace-mapping";
import { RUNNER_FRAME } from "../../../runtime/plans/run-plan.js";
import { slashed } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { MappedStack, Task } from "../../seam/toolchain.js";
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

/** A map that cannot be read is as none. */
function originalPlace(
  output: Outputs[number],
  outputs: Outputs,
  line: number,
  column: number,
): TraceMapping.OriginalMapping | undefined {
  const { TraceMap, originalPositionFor }: typeof TraceMapping = createRequire(import.meta.url)(
    "@jridgewell/trace-mapping",
  );
  try {
    const map = new TraceMap(mapTextOf(output, outputs) ?? "");
    const places = ([1, -1] as const).map((bias) => originalPositionFor(map, { line, column: column - 1, bias }));
    return places.find((place): place is TraceMapping.OriginalMapping => place.line !== null);
  } catch {
    return undefined;
  }
}

/** `folders` are those in which the outputs have run, or were taken to lie. */
export function mapStack(
  text: string,
  { file: placed, testCase }: Task,
  files: SourceFile[],
  outputs: Outputs,
  folders: string[],
): MappedStack {
  const frames: MappedStack["frames"] = [];
  if (!/:\d+:\d+/.test(text)) return { text, frames };
  const spellings = outputs.flatMap((output) =>
    folders
      .map((folder) => path.join(folder, output.name))
      .flatMap((file) => [pathToFileURL(file).href, file, slashed(file)].map((name) => ({ name, output }))),
  );
  const inSuite = (output: Outputs[number], line: number, column: number): string | undefined => {
    const found = originalPlace(output, outputs, line, column);
    const source = `/${slashed(found?.source ?? "")}`;
    const file = files
      .filter(({ name }) => source.endsWith(`/${name}`))
      .sort((a, b) => b.name.length - a.name.length)[0];
    const place = found && file?.mapped.locate(Source.ofCode(file.mapped.text).lineStart(found.line) + found.column);
    if (!place || place.kind === "generated") return undefined;
    frames.push({ at: place.origin, inGlobal: place.origin < testCase.start });
    return `${placed.name}:${Object.values(placed.suite.source.position(place.origin)).join(":")}`;
  };
  const lines = text.split("\n").flatMap((line) => {
    if (!/^\s+at /.test(line)) return line;
    if (RUNNER_FRAME.test(line) && !line.endsWith("{")) return [];
    const { name, output } = spellings.find((each) => line.includes(`${each.name}:`)) ?? {};
    const [position, row, column] =
      (name && /^:(\d+):(\d+)/.exec(line.slice(line.indexOf(`${name}:`) + name.length))) || [];
    const mapped = output && position && inSuite(output, Number(row), Number(column));
    return mapped ? line.replace(`${name}${position}`, () => mapped) : line;
  });
  return { text: frames.length > 0 ? lines.join("\n") : text, frames };
}
