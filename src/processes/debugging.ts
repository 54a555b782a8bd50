// Lets a debugger attach to a helper process.

import type { Readable } from "node:stream";
import { pathToFileURL } from "node:url";

/** Where a helper is to listen, and who hears the address. */
export interface Inspection {
  port: number;
  /** Gets the line in which Node names the debugger's address. */
  announce(line: string): void;
}

const CHATTER =
  /^(Debugger (listening|ending) on ws:.*|For help, see: .*|Debugger attached\.|Waiting for the debugger to disconnect\.\.\.|Starting inspector on .* failed.*)\r?\n/gm;

/** In the helper: returns once a debugger has attached. */
export function waitForDebugger(port: number): void {
  const inspector = process.getBuiltinModule("node:inspector");
  inspector.open(port, "127.0.0.1", false);
  if (inspector.url() === undefined) process.exit(12);
  inspector.waitForDebugger();
}

/** In the runner: hands on what the helper's Node says of the debugger. */
export function relayDebugger(stderr: Readable | null, { announce }: Inspection): void {
  let partial = "";
  stderr?.on("data", (chunk: Buffer | string) => {
    const text = partial + chunk;
    partial = text.slice(text.lastIndexOf("\n") + 1);
    for (const line of text.match(CHATTER) ?? []) announce(line.trimEnd());
  });
}

export function withoutDebuggerLines(text: string): string {
  return text.replace(CHATTER, "");
}

export function inlineMapComment(map: string): string {
  return `//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;
}

/** A source map of one file, which it names by its URL. */
export function withAbsoluteSource(map: string, source: string): string {
  return JSON.stringify({ ...JSON.parse(map), sourceRoot: undefined, sources: [pathToFileURL(source).href] });
}
