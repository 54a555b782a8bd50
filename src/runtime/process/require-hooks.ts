// Joins a mirror and the real disk for `require`. CommonJS modules go by their real names, and ES modules by those in
// the mirror, so a module that is both imported and required is entered in Node's cache under both.

// Joins a mirror and the real disk for `require`. CommonJS modules go by their real names, and ES modules by those in
// the mirror, so a module that is both imported and required is entered in Node's cache under both.

import Module, { isBuiltin } from "node:module";
import path from "node:path";
import { codeOf } from "../../support/errors.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { compileCommonJs, type NodeModule, nodeLoader } from "../plans/commonjs.js";
import { mappedTarget, moduleFor } from "../plans/mappings.js";
import type { Manifest } from "./process-messages.js";
import { mirrored, unmirrored } from "./process-messages.js";

export interface RequireListener {
  loaded(file: string): void;
  /** A module could not be found or parsed. */
  refused(error: unknown): void;
}

export function serveRequire(root: string, manifest: Manifest, listener: RequireListener): void {
  const { _resolveFilename: resolveFilename, _extensions: extensions, prototype } = nodeLoader;
  const placeOf = (file: string): string => path.normalize(mirrored(root, file));
  const realOf = (file: string): string => unmirrored(root, file) ?? slashed(file);

  const find = (request: string, parent: NodeModule | undefined, rest: unknown[]): string => {
    const importer = realOf(parent?.filename ?? "");
    // With `paths`, `require.resolve` says itself where to look.
    const mapped = Object(rest[1]).paths ? undefined : mappedTarget(manifest, request, importer, "require");
    if (mapped !== undefined) return mapped;
    if (
      importer !== "" &&
      !isBuiltin(request) &&
      (Object.hasOwn(manifest.modules, importer) || !isInNodeModules(importer))
    ) {
      try {
        const file = realOf(resolveFilename.call(Module, request, parentAt(placeOf(importer)), ...rest));
        if (Object.hasOwn(manifest.modules, file)) return file;
      } catch (error) {
        if (codeOf(error) !== "MODULE_NOT_FOUND") throw error;
      }
    }
    const isMirrored = unmirrored(root, parent?.filename ?? "") !== undefined;
    return realOf(
      resolveFilename.call(Module, request, isMirrored ? parentAt(path.normalize(importer)) : parent, ...rest),
    );
  };

  nodeLoader._resolveFilename = (request, parent, ...rest) => {
    let file: string;
    try {
      file = find(unmirrored(root, request) ?? request, parent, rest);
    } catch (error) {
      listener.refused(error);
      throw error;
    }
    if (!path.isAbsolute(file)) return file;
    const own = moduleFor(manifest, file);
    if (own === undefined) {
      if (!isInNodeModules(file)) listener.loaded(file);
      return path.normalize(file);
    }
    // Node is looking for the names that a module hands on, and reads the file itself.
    if (unmirrored(root, parent?.filename ?? "") !== undefined) return placeOf(own);
    const imported = nodeLoader._cache[placeOf(own)];
    if (imported && !imported.loaded) nodeLoader._cache[path.normalize(own)] ??= imported;
    return path.normalize(own);
  };

  for (const [extension, load] of Object.entries(extensions)) {
    extensions[extension] = (module, file) => {
      const own = manifest.modules[slashed(file)];
      const place = own ? placeOf(file) : file;
      if (own && !own.isModule)
        Object.defineProperty(nodeLoader._cache, place, {
          value: module,
          configurable: true,
          writable: true,
          enumerable: false,
        });
      try {
        load(module, place);
      } catch (error) {
        if (own) delete nodeLoader._cache[place];
        if (extension !== ".js") listener.refused(error);
        throw error;
      }
    };
  }

  const compile = prototype._compile;
  prototype._compile = function (text, place, ...rest) {
    const real = unmirrored(root, place);
    try {
      return compile.call(
        this,
        text,
        real && !manifest.modules[real]?.isModule ? path.normalize(real) : place,
        ...rest,
      );
    } catch (error) {
      if (error instanceof SyntaxError && !compileCommonJs(text, place)) listener.refused(error);
      throw error;
    }
  };
}

/** As `createRequire` makes one. */
function parentAt(file: string): NodeModule {
  return Object.assign(new Module(file), {
    filename: file,
    paths: nodeLoader._nodeModulePaths(path.dirname(file)),
  }) as unknown as NodeModule;
}
