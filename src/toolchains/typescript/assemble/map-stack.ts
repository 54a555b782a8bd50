import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type * as TraceMapping from "@jridgewell/trace-mapping";
import { RUNNER_FRAME } from "../../../runtime/plans/run-plan.js";
import { remember } from "../../../support/collections.js";
import { javaScriptName, relativePath } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { MappedStack, PlacedSuite } from "../../seam/toolchain.js";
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

const FRAME = /^\s+at /;

/** Rewrites the positions of emitted code in a text, a stack trace or a case's output, to those of its sources. */
export function mapStack(
  text: string,
  { assembly, outputs: allOutputs, file: placed, cwd }: StackContext,
): MappedStack {
  const frames: MappedStack["frames"] = [];
  if (!/\.[cm]?js:\d/.test(text)) return { text: readable(text, assembly), frames };
  const { TraceMap, originalPositionFor }: typeof TraceMapping = createRequire(import.meta.url)(
    "@jridgewell/trace-mapping",
  );
  type Running = ReturnType<typeof runningCode>[number];
  const modules = runningCode(allOutputs()).flatMap((output) => {
    const file = javaScriptName(output.source);
    return [pathToFileURL(file).href, file, file.replaceAll("/", "\\")].map((name) => ({ name, output }));
  });
  const traces = new Map<Running, TraceMapping.TraceMap>();
  const sources = new Map<string, Source>();

  /** Undefined for a position in generated code. */
  const place = (output: Running, line: number, column: number): string | undefined => {
    const { map } = output;
    if (!map) return undefined;
    const trace = remember(traces, output, () => new TraceMap(map));
    const before = originalPositionFor(trace, { line, column: column - 1 });
    const found = before.line === null ? originalPositionFor(trace, { line, column: column - 1, bias: -1 }) : before;
    if (found.line === null) return undefined;
    const file = [assembly.global, ...assembly.files].find((candidate) => candidate?.path === output.source);
    if (!file) return `${relativePath(cwd, output.source)}:${found.line}:${found.column + 1}`;
    const source = remember(sources, file.path, () => Source.ofCode(file.mapped.text));
    const { origin, kind } = file.mapped.locate(source.lineStart(found.line) + found.column);
    if (kind === "generated") return undefined;
    frames.push({ at: origin, inGlobal: file.role === "global" });
    return `${placed.name}:${Object.values(placed.suite.source.position(origin)).join(":")}`;
  };

  const lines = text.split("\n").flatMap((line) => {
    const isFrame = FRAME.test(line);
    // The last frame of an inspected error may end in the brace that opens its properties.
    const dropped = line.endsWith(" {") ? "{" : [];
    if (isFrame && RUNNER_FRAME.test(line)) return dropped;
    const module = /\.[cm]?js:\d/.test(line) ? modules.find(({ name }) => line.includes(`${name}:`)) : undefined;
    if (!module) return line;
    const start = line.indexOf(`${module.name}:`);
    const [position = "", row, column] = /^:(\d+):(\d+)/.exec(line.slice(start + module.name.length)) ?? [];
    const mapped = position && place(module.output, Number(row), Number(column));
    if (!mapped) return isFrame ? dropped : line;
    // main is called as a member of its module, which V8 would name.
    const head = line.slice(0, start).replace(`Module.${assembly.prefix}`, "");
    return head + mapped + line.slice(start + module.name.length + position.length);
  });
  return { text: readable(lines.join("\n"), assembly), frames };
}
