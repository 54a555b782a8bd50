// Rewrites the positions of emitted code in a text, such as a stack trace or a case's output, to those of its sources.
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type * as TraceMapping from "@jridgewell/trace-mapping";
import type { MappedText } from "../../suite/code.js";
import { remember } from "../../support/collections.js";
import { slashed } from "../../support/paths.js";
import { Source } from "../../support/source.js";
import { RUNNER_FRAME } from "./run-plan.js";

export interface MappedStack {
  text: string;
  /** The suite offsets of the frames, innermost first. */
  frames: { at: number; inGlobal: boolean }[];
}

/** A file that has run. */
export interface RunningFile {
  /** The absolute path under which it has run. */
  file: string;
  /** Gives the file's source map. A map that cannot be read counts as none. */
  map(): string | undefined;
  /** The case's code that a source of the map stands for, or the name under which reports show any other source. */
  sourceFor(source: string): { mapped: MappedText; isGlobal(at: number): boolean } | string | undefined;
}

export interface StackRules {
  running: RunningFile[];
  /** The suite as reports name it, and its text. */
  name: string;
  source: Source;
  /** Whether a frame stays that no source has written. TypeScript has those only in the code that we have added. */
  keepsUnmapped: boolean;
}

const FRAME = /^\s+at /;

export function mapStack(text: string, { running, name, source, keepsUnmapped }: StackRules): MappedStack {
  const { TraceMap, originalPositionFor }: typeof TraceMapping = createRequire(import.meta.url)(
    "@jridgewell/trace-mapping",
  );
  const frames: MappedStack["frames"] = [];
  const spellings = running.flatMap((own) =>
    [pathToFileURL(own.file).href, slashed(own.file), own.file.replaceAll("/", "\\")].map((path) => ({ path, own })),
  );
  const traces = new Map<RunningFile, TraceMapping.TraceMap>();
  const sources = new Map<MappedText, Source>();

  const originalOf = (own: RunningFile, line: number, column: number): TraceMapping.OriginalMapping | undefined => {
    try {
      const trace = remember(traces, own, () => new TraceMap(own.map() ?? ""));
      const places = ([1, -1] as const).map((bias) => originalPositionFor(trace, { line, column: column - 1, bias }));
      return places.find((place): place is TraceMapping.OriginalMapping => place.line !== null);
    } catch {
      return undefined;
    }
  };
  const placeOf = (own: RunningFile, line: number, column: number): string | undefined => {
    const found = originalOf(own, line, column);
    const file = found && own.sourceFor(found.source ?? "");
    if (!found || !file) return undefined;
    if (typeof file === "string") return `${file}:${found.line}:${found.column + 1}`;
    const { mapped } = file;
    const offset = remember(sources, mapped, () => Source.ofCode(mapped.text)).lineStart(found.line) + found.column;
    const { origin, kind } = mapped.locate(offset);
    if (kind === "generated") return undefined;
    frames.push({ at: origin, inGlobal: file.isGlobal(origin) });
    const place = mapped.placeOnDisk(offset) ?? { file: name, ...source.position(origin) };
    return `${place.file}:${place.line}:${place.column}`;
  };

  const lines = text.split("\n").flatMap((line) => {
    const isFrame = FRAME.test(line);
    // The last frame of an inspected error may end in the brace that opens its properties.
    const dropped = line.endsWith(" {") ? "{" : [];
    if (isFrame && RUNNER_FRAME.test(line)) return dropped;
    const found = /:\d/.test(line) ? spellings.find(({ path }) => line.includes(`${path}:`)) : undefined;
    if (!found) return line;
    const start = line.indexOf(`${found.path}:`);
    const [position = "", row, column] = /^:(\d+):(\d+)/.exec(line.slice(start + found.path.length)) ?? [];
    const mapped = position && placeOf(found.own, Number(row), Number(column));
    if (!mapped) return isFrame && !keepsUnmapped ? dropped : line;
    return line.slice(0, start) + mapped + line.slice(start + found.path.length + position.length);
  });
  return { text: lines.join("\n"), frames };
}
