// Joins a mirror and the real disk for imports. Node resolves in each, and runs this on a thread of its own.
import type { InitializeHook, ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { send } from "../../processes/helper-channel.js";
import { codeOf } from "../../support/errors.js";
import { isRelative } from "../../support/packages.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { mappedTarget, moduleFor } from "../plans/mappings.js";
import type { Manifest, ProcessReply } from "./process-messages.js";
import { mirrored, unmirrored } from "./process-messages.js";

export interface HookData {
  root: string;
  manifest: Manifest;
  /** Whether the runner is listening, which it is not to a fork. */
  reports: boolean;
}

let data: HookData;

export const initialize: InitializeHook<HookData> = (given) => {
  data = given;
};

/** Of a URL in the mirror too. */
function realFileOf(url: unknown): string {
  const file = String(url).startsWith("file:") ? slashed(fileURLToPath(String(url))) : "";
  return unmirrored(data.root, file) ?? file;
}

/** The URL in the mirror, if one of the plan's modules stands for this one. A query makes Node evaluate it again. */
function standIn(url: unknown): string | undefined {
  const own = moduleFor(data.manifest, realFileOf(url));
  return own && pathToFileURL(mirrored(data.root, own)).href + (/[?#].*/.exec(String(url))?.[0] ?? "");
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { root, manifest, reports } = data;
  const importer = realFileOf(context.parentURL);
  const [, name = specifier, query = ""] = /^(.+?)(\?.*)$/.exec(specifier) ?? [];
  const mapped = importer && mappedTarget(manifest, name, importer, "import");
  const wanted = mapped ? pathToFileURL(mapped).href + query : specifier;
  const isOwn = Object.hasOwn(manifest.modules, importer);
  const isShortened = isOwn && manifest.isLenient && isRelative(wanted) && !isInNodeModules(importer);
  // The case's FILEs come first. A package on disk knows nothing of them.
  const fromMirror = importer !== "" && !isRelative(wanted) && (isOwn || !isInNodeModules(importer));
  const parentURL = isOwn ? pathToFileURL(importer).href : context.parentURL;
  const attempts = [
    ...(fromMirror ? [{ wanted, parentURL: pathToFileURL(mirrored(root, importer)).href }] : []),
    ...(isShortened ? ["", ".js", "/index.js"] : [""]).map((ending) => ({ wanted: wanted + ending, parentURL })),
  ];
  let failure: unknown;
  for (const attempt of attempts) {
    try {
      const found = await next(attempt.wanted, { ...context, parentURL: attempt.parentURL });
      const own = standIn(found.url);
      if (own) return { url: own, shortCircuit: true };
      const file = realFileOf(found.url);
      if (reports && file && !isInNodeModules(file)) send<ProcessReply>({ kind: "loaded", file });
      // `import.meta.resolve` gets an answer even for a file that is missing, which may be on the real disk.
      return file && found.url.startsWith(pathToFileURL(root).href)
        ? { ...found, url: pathToFileURL(file).href }
        : found;
    } catch (error) {
      const own = standIn(Object(error).url);
      if (own) return { url: own, shortCircuit: true };
      if (attempt.wanted === wanted) failure = error;
      const isAbsent = codeOf(error) === "ERR_MODULE_NOT_FOUND" || codeOf(error) === "ERR_UNSUPPORTED_DIR_IMPORT";
      if (!isAbsent) break;
    }
  }
  throw failure;
};
