// Whether a package means to be required. Whether that works is for the cases to show.
import path from "node:path";
import { exportedTarget, subpathsOf } from "../../support/entry-points.js";
import { packageType, readManifest } from "../../support/packages.js";

/** What stands under one of these conditions is meant for `require`, whatever its format. */
const FOR_REQUIRE = Object(process.features).require_module ? ["require", "module-sync"] : ["require"];

function isCommonJsFile(folder: string, file: string): boolean {
  if (/\.(mjs|[cm]?ts|json|css)$/.test(file)) return false;
  return file.endsWith(".cjs") || packageType(path.dirname(path.join(folder, file))) !== "module";
}

/** For a `subpath` such as `.` or `./part`; without one, for any. Undefined if the package has no such subpath. */
export function offersCommonJs(folder: string, subpath?: string): boolean | undefined {
  const manifest = readManifest(path.join(folder, "package.json"));
  const { exports, main } = manifest;
  if (exports === undefined || exports === null)
    return isCommonJsFile(folder, subpath && subpath !== "." ? subpath : String(main || "index.js"));
  if (subpath === undefined)
    return subpathsOf(manifest).some(([key]) => offersCommonJs(folder, key.replace("*", "any")));
  const marked = JSON.parse(JSON.stringify(exports), (key, value) =>
    FOR_REQUIRE.includes(key) && value !== null ? "./required.cjs" : value,
  );
  const target = exportedTarget({ exports: marked }, subpath, ["node", ...FOR_REQUIRE]);
  if (target !== undefined) return isCommonJsFile(folder, target);
  return exportedTarget(manifest, subpath, ["node", "import", "types"]) === undefined ? undefined : false;
}
