// From V8's counts for a script as it ran to those of the sources that it was made from.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { mergeScriptCovs } from "@bcoe/v8-coverage";
import { eachMapping, TraceMap } from "@jridgewell/trace-mapping";
import { floorIndex, remember } from "../../support/collections.js";
import type { Counted, CountedFunction } from "../../support/counts.js";
import { decode } from "../../support/encoding.js";
import { slashed } from "../../support/paths.js";
import { Source } from "../../support/source.js";
import type { CountAt } from "./countable.js";

export interface RanScript extends Omit<Counted, "functions"> {
  /** How often each set of counts has come, as JSON. Most cases load a module in just the same way. */
  runs: Map<string, number>;
}

interface Mapping {
  line: number;
  column: number;
  /** The offset in the script. */
  generated: number;
}

/** Without a byte order mark, as both Node and the compiler read it. */
export function readText(file: string): string {
  const bytes = fs.readFileSync(file);
  const decoded = decode(bytes);
  return "text" in decoded ? decoded.text : bytes.toString("utf8");
}

function summed({ runs }: RanScript): CountedFunction[] {
  const scripts = [...runs].map(([json, times]) => {
    const functions = (JSON.parse(json) as CountedFunction[]).map((counted) => ({
      ...counted,
      // What was added to a module has no extent in it.
      ranges: counted.ranges
        .filter((range) => range.startOffset < range.endOffset)
        .map((range) => ({ ...range, count: range.count * times })),
    }));
    return { scriptId: "", url: "", functions: functions.filter(({ ranges }) => ranges.length > 0) };
  });
  return mergeScriptCovs(scripts)?.functions ?? [];
}

/** For each offset of the script, how often the code that starts there was reached. */
function countsByOffset(functions: CountedFunction[], length: number): Uint32Array {
  const ranges = functions.flatMap((counted) =>
    counted.ranges.map(({ startOffset, endOffset, count }, index) => {
      // Where a function starts, it is made and not called.
      const isInner = index === 0 && (startOffset > 0 || counted.functionName !== "");
      return { start: isInner ? startOffset + 1 : startOffset, end: endOffset, count };
    }),
  );
  const counts = new Uint32Array(length);
  for (const { start, end, count } of ranges.sort((a, b) => b.end - b.start - (a.end - a.start)))
    counts.fill(count, start, end);
  return counts;
}

/** The map that a script's own comment has or names, and the folder that its sources start from. */
function attachedMap(file: string, text: string): { json: string; folder: string } | undefined {
  const url = /\/\/# sourceMappingURL=(\S+)\s*$/.exec(text.slice(text.lastIndexOf("//# sourceMappingURL=")))?.[1];
  if (url === undefined) return undefined;
  const inline = /^data:.*?base64,(.*)/.exec(url)?.[1];
  if (inline !== undefined) return { json: Buffer.from(inline, "base64").toString(), folder: path.dirname(file) };
  const mapFile = path.resolve(path.dirname(file), url);
  return fs.existsSync(mapFile) ? { json: readText(mapFile), folder: path.dirname(mapFile) } : undefined;
}

/** By the file that they lead to. Empty if the script has no map that can be read. */
function mappingsOf(script: RanScript, text: string): Map<string, Mapping[]> {
  const own = script.map?.();
  const given = own ? { json: own, folder: path.dirname(script.file) } : attachedMap(script.file, text);
  const bySource = new Map<string, Mapping[]>();
  if (!given) return new Map();
  const lines = Source.ofCode(text);
  try {
    eachMapping(
      new TraceMap(given.json),
      ({ source, originalLine, originalColumn, generatedLine, generatedColumn }) => {
        const generated = lines.lineStart(generatedLine) + generatedColumn;
        // The ends of nodes are mapped too, and what follows an end may run more often or less.
        if (source === null || !/\S/.test(text.charAt(generated))) return;
        remember(bySource, source, () => []).push({ line: originalLine, column: originalColumn, generated });
      },
    );
  } catch {
    return new Map();
  }
  const fileOf = (source: string): string =>
    slashed(source.startsWith("file:") ? fileURLToPath(source) : path.resolve(given.folder, source));
  return new Map([...bySource].map(([source, mappings]) => [fileOf(source), mappings]));
}

/** For each file on disk that the script was made from, the way to its counts, given its text. */
export function countsOfSources(script: RanScript): Map<string, (source: string) => CountAt> {
  if (script.text === undefined && !fs.existsSync(script.file)) return new Map();
  const text = script.text ?? readText(script.file);
  const functions = summed(script);
  // V8 gives a class's static and instance fields a function each, and the ranges of the two overlap.
  const without = (name: string): Uint32Array =>
    countsByOffset(
      functions.filter(({ functionName }) => functionName !== name),
      text.length,
    );
  const [ofStatics, ofOthers] = [without("<instance_members_initializer>"), without("<static_initializer>")];
  const countOf = (offset: number, isStatic: boolean): number => (isStatic ? ofStatics : ofOthers)[offset] ?? 0;
  const mapped = [...mappingsOf(script, text)].filter(([file]) => fs.existsSync(file));
  if (mapped.length === 0) {
    const asItIs: CountAt = ({ start }, isStatic) => countOf(start, isStatic);
    return new Map(script.text === undefined ? [[slashed(script.file), () => asItIs]] : []);
  }
  const through = (mappings: Mapping[], source: string): CountAt => {
    const lines = Source.ofCode(source);
    const places = new Map<number, number>();
    for (const { line, column, generated } of mappings) {
      // Lowered code repeats parts of its source. The first that is spelled as in the source is the part itself.
      const offset = lines.lineStart(line) + column;
      const known = places.get(offset);
      if (known === undefined || (text[known] !== source[offset] && text[generated] === source[offset]))
        places.set(offset, generated);
    }
    const offsets = [...places.keys()].sort((a, b) => a - b);
    return ({ start, end }, isStatic) => {
      const before = floorIndex(offsets, start);
      const first = [offsets[before], offsets[before + 1]].find((offset) => offset !== undefined && offset >= start);
      // Code of which nothing was emitted has not run.
      return first === undefined || first >= end ? 0 : countOf(places.get(first) as number, isStatic);
    };
  };
  return new Map(mapped.map(([file, mappings]) => [file, (source) => through(mappings, source)]));
}
