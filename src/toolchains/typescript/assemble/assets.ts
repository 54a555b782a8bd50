// Under `bundler` resolution, a file that is not code can be imported, as with Vite. Each becomes a small module.

import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { applyEdits, blanked, type Edit, LEXED, lexImports, respecified } from "../../../runtime/plans/javascript.js";
import { mappedTarget } from "../../../runtime/plans/mappings.js";
import { type Library, linkKey } from "../../../runtime/plans/run-plan.js";
import { UNLOADABLE } from "../../../runtime/plans/thrown.js";
import { messageOf } from "../../../support/errors.js";
import { isRelative } from "../../../support/packages.js";
import { isInNodeModules, isScriptFile, slashed, statsOf } from "../../../support/paths.js";
import type { Options } from "../config/compiler-options.js";
import type { OptionValues } from "../engine/engine.js";
import { specifierCandidates } from "../syntax/specifier-candidates.js";
import { cssModuleNames } from "./css-modules.js";
import { dataUrl } from "./data-url.js";

export interface AssetRules {
  options: Options;
  /** The texts of the case's FILEs, by their paths. */
  files: Record<string, string>;
}

const ASSET = /^(.*\.(?![cm]?[jt]sx?(?:\?|$)|node$)[\w-]+|.*(?=\?(?:raw|url)$))(?:\?(raw|url|inline))?$/;
const UNSUPPORTED_QUERY = /[?&](worker|sharedworker|init)(&|$)/;
const STYLESHEET = /\.(css|less|s[ac]ss|styl(us)?|p(ost)?css)$/;
const CSS_MODULE = /\.module\.(css|less|s[ac]ss|styl(us)?|p(ost)?css)$/;

/** Where `paths` and `baseUrl` may put a specifier, which the compiler resolves only for code. */
export function aliased(specifier: string, { paths = {}, baseUrl, pathsBasePath }: OptionValues): string[] {
  const patterns = Object.entries(paths as Record<string, string[]>).sort(
    ([a], [b]) => b.indexOf("*") - a.indexOf("*"),
  );
  const targets = patterns.flatMap(([pattern, list]) => {
    const [before = "", after] = pattern.split("*");
    if (after === undefined) return pattern === specifier ? list : [];
    const middle = specifier.slice(before.length, specifier.length - after.length);
    return specifier === before + middle + after ? list.map((target) => target.replace("*", () => middle)) : [];
  });
  return [...targets, ...(baseUrl ? [specifier] : [])].map((target) =>
    path.resolve(String(baseUrl ?? pathsBasePath), target),
  );
}

function findAsset(specifier: string, importer: string, { options, files }: AssetRules): string | undefined {
  const byNode = (): string[] => {
    try {
      return [createRequire(importer).resolve(specifier)];
    } catch {
      return [];
    }
  };
  const { bundledIn: root = "" } = options;
  const candidates = isRelative(specifier)
    ? [path.join(path.dirname(importer), specifier)]
    : specifier.startsWith("/")
      ? [path.join(root, "public", specifier), path.join(root, specifier)]
      : [...aliased(specifier, options.values), ...byNode()];
  return candidates.map(slashed).find((file) => Object.hasOwn(files, file) || statsOf(file)?.isFile());
}

function assetText(file: string, query: string | undefined, read: () => Buffer): string {
  const exporting = (value: string): string => `export default ${JSON.stringify(value)};`;
  if (query === "raw" || (query === "inline" && STYLESHEET.test(file))) return exporting(read().toString());
  if (query === "inline") return exporting(dataUrl(file, read()));
  if (query === undefined && file.endsWith(".json"))
    return dataModule(
      read()
        .toString()
        .replace(/^\ufeff/, ""),
    );
  if (query !== undefined || !CSS_MODULE.test(file)) return exporting(path.normalize(file));
  const names = cssModuleNames(file, read().toString());
  return typeof names === "string"
    ? failingModule(`${names} (${path.basename(file)}).`)
    : dataModule(JSON.stringify(names));
}

/** What it throws counts as a failure to load, which satisfies no THROWS. */
function failingModule(message: string): string {
  return `throw Object.assign(new Error(${JSON.stringify(message)}), { name: "${UNLOADABLE}" });\nexport default undefined;`;
}

/** Makes a module that uses what only a bundler has fail to load, with a message that names it. */
function refuseUnsupported(file: string, library: Library): void {
  const module = library.modules[file];
  if (!module || !/import\.meta\.glob|[?&](worker|sharedworker|init)\b/.test(module.text)) return;
  const { text } = module;
  const failing = (feature: string): string => {
    const made = `${file}.${feature.replace(/\W/g, "")}.mjs`;
    const message = `failhere does not support \`${feature}\`, which ${path.basename(file)} uses.`;
    library.modules[made] = { text: failingModule(message), format: "module" };
    return made;
  };
  const edits = (lexImports(text)?.imports ?? []).flatMap((entry): Edit[] => {
    if (entry.t === LEXED.meta && /^\.glob\s*\(/.test(text.slice(entry.e)))
      return [[text.length, text.length, `\nimport ${JSON.stringify(failing("import.meta.glob"))};`]];
    const query = UNSUPPORTED_QUERY.exec(entry.n ?? "")?.[1];
    return query ? [respecified(entry, failing(`?${query}`))] : [];
  });
  library.modules[file] = { ...module, text: applyEdits(text, edits) };
}

/** Its keys are exports too. JSON that is not valid fails to load. */
function dataModule(json: string): string {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch (error) {
    return `import ${JSON.stringify(`data:application/json,${encodeURIComponent(json)}`)} with { type: "json" }; export default ${JSON.stringify(messageOf(error))};`;
  }
  const keys =
    Array.isArray(value) || typeof value !== "object"
      ? []
      : Object.keys(value ?? {}).filter((key) => key !== "default" && /^[\w$-]+$/.test(key));
  const named = keys.map((key, index) => `const $${index} = data["${key}"]; export { $${index} as "${key}" };`);
  return [`const data = JSON.parse(${JSON.stringify(json)});`, "export default data;", ...named].join("\n");
}

/** Adds the modules for the assets that `file` imports to `library`, and makes its imports name them. */
export function linkAssets(file: string, library: Library, rules: AssetRules): void {
  if (library.modules[file]?.format === "json" || isInNodeModules(file)) return;
  refuseUnsupported(file, library);
  const module = library.modules[file];
  if (!module) return;
  const { text } = module;
  // Lexing all of a project's output would be a tenth of a short run.
  if (!specifierCandidates(text).some((name) => ASSET.test(name))) return;
  const edits: Edit[] = [];
  for (const entry of lexImports(text)?.imports ?? []) {
    const [, name, query] = ASSET.exec(entry.n ?? "") ?? [];
    // `./a.config` may be code that has dropped its extension.
    const linked =
      name &&
      (library.links[linkKey(file, "import", name)] ??
        mappedTarget({ ...library, isLenient: true }, name, file, "import"));
    const isCode = linked && isScriptFile(linked) && query === undefined;
    const asset = name && !isCode && findAsset(name, file, rules);
    if (!asset || (isScriptFile(asset) && query === undefined)) continue;
    if (entry.a >= 0 && (entry.t !== LEXED.static || !asset.endsWith(".json"))) continue;
    const made = `${asset.replaceAll("/node_modules/", "/packages/")}.${query ?? "asset"}.mjs`;
    const read = (): Buffer => Buffer.from(rules.files[asset] ?? fs.readFileSync(asset));
    library.modules[made] ??= { text: assetText(asset, query, read), format: "module" };
    library.assets?.push(asset);
    edits.push(respecified(entry, made));
    if (entry.a >= 0) edits.push(blanked(text, entry.e + 1, entry.se));
  }
  if (edits.length > 0) library.modules[file] = { ...module, text: applyEdits(text, edits) };
}
