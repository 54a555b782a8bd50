import path from "node:path";
import { slashed } from "../../support/paths.js";
import type { Thrown } from "../../verdict/evidence.js";
import type { Mappings } from "../plans/mappings.js";

/** What the process of a case tells the runner. */
export type ProcessReply =
  | { kind: "ready" | "settled" }
  | { kind: "loaded"; file: string }
  | { kind: "detached"; pid: number }
  | { kind: "exit"; message: string; stack: string }
  | Thrown;

/** What it is told: the mirror that holds its modules, and where to wait for a debugger. */
export interface ProcessRequest {
  root: string;
  inspectPort?: number;
}

/** In the mirror's root, for the process and for all threads and forks of it. */
export interface Manifest extends Mappings {
  /** The mirror's modules, by their real paths. */
  modules: Record<string, { isModule: boolean }>;
  setup: string[];
  entry: string;
  /** Whether the entry is ours, and calls each main. */
  callsMains: boolean;
  /** Whether the entry says so when all its imports have been found, parsed and linked. */
  reportsLinked: boolean;
  /** Whether an import may turn up that could not be mapped ahead. */
  needsHooks: boolean;
}

export const MANIFEST = "manifest.json";
/** The process starts before its case is known, with this as its main module. */
export const PLACEHOLDER = "failhere-case";
/** Hands the mirror on to threads and forks. */
export const MIRROR_VARIABLE = "FAILHERE_MIRROR";
/** The key of `node:module` under which the mirror's modules find their process's helpers. */
export const HELPERS = "$failhere";

/** Where a file lies in a mirror. A drive's letter becomes a folder. */
export function mirrored(root: string, file: string): string {
  return `${root}/${slashed(file)
    .replace(/^(\w):/, "$1")
    .replace(/^\//, "")}`;
}

/** The file whose place in the mirror this is, if it is one. */
export function unmirrored(root: string, place: string): string | undefined {
  const file = slashed(place);
  if (!file.startsWith(`${root}/`)) return undefined;
  return path.sep === "/" ? file.slice(root.length) : file.slice(root.length + 1).replace(/^\w/, "$&:");
}
