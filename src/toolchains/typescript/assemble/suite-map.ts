import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import type * as Codec from "@jridgewell/sourcemap-codec";
import { Source } from "../../../support/source.js";
import type { PlacedSuite } from "../../seam/toolchain.js";
import type { VirtualFile } from "./assembly.js";

/** The source map of a case's file, led on to the suite, so that a debugger stops there. */
export function mapToSuite(map: string, { mapped }: VirtualFile, { realFile, suite }: PlacedSuite): string {
  const { decode, encode }: typeof Codec = createRequire(import.meta.url)("@jridgewell/sourcemap-codec");
  const source = Source.ofCode(mapped.text);
  const lines = decode(JSON.parse(map).mappings).map((segments) =>
    segments.map(([emitted, , line, column]): Codec.SourceMapSegment => {
      const place = line === undefined ? undefined : mapped.locate(source.lineStart(line + 1) + (column ?? 0));
      if (!place || place.kind === "generated") return [emitted];
      const position = suite.source.position(place.origin);
      return [emitted, 0, position.line - 1, position.column - 1];
    }),
  );
  return JSON.stringify({ version: 3, sources: [pathToFileURL(realFile).href], names: [], mappings: encode(lines) });
}
