import fs from "node:fs";
import Module, { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { inlineMapComment, withAbsoluteSource } from "../../../processes/debugging.js";
import {
  COMMONJS_PARAMETERS,
  type CommonJsBody,
  compileCommonJs,
  nodeLoader,
} from "../../../runtime/plans/commonjs.js";
import { remember } from "../../../support/collections.js";
import { isScriptFile } from "../../../support/paths.js";
import type { TypeScript } from "../engine/location.js";
import { isPathSpecifier, resolveModule } from "./resolve-transformer.js";

interface TranspiledModule {
  stamp: string;
  /** The module's body, which is undefined for an ES module. */
  body: CommonJsBody | undefined;
  text: string;
  map: string | undefined;
  resolved: Map<string, string | undefined>;
}

/** The instances of a set of modules. */
interface Realm {
  commonJs: Map<string, { exports: unknown }>;
  esm: Map<string, vm.Module>;
}

const newRealm = (): Realm => ({ commonJs: new Map(), esm: new Map() });
const isTypeScript = (file: string): boolean => /\.[cm]?tsx?$/.test(file);

/**
 * Loads transformers, in TypeScript or JavaScript, CommonJS or ESM, with `typescript` meaning the compiler under test.
 * A transformer's own modules are evaluated anew for each case, so that no state passes from one case to the next.
 * The packages that it depends on are evaluated once.
 */
export class ModuleLoader {
  readonly #compiled = new Map<string, TranspiledModule>();
  readonly #packages = newRealm();
  #own = newRealm();

  constructor(
    private readonly ts: TypeScript,
    main: string,
  ) {
    const resolveFilename = nodeLoader._resolveFilename;
    nodeLoader._resolveFilename = (request, ...rest) =>
      resolveFilename.call(Module, this.#isCompiler(request) ? main : request, ...rest);
  }

  /** Forgets the instances that the last case used. */
  reset(): void {
    this.#own = newRealm();
  }

  /** What a TypeScript file has become. */
  readonly codeOf = (file: string): string | undefined =>
    isTypeScript(file) ? this.#compiled.get(file)?.text : undefined;

  files(): string[] {
    return [...this.#own.commonJs.keys(), ...this.#own.esm.keys()];
  }

  async load(file: string): Promise<unknown> {
    if (this.#compile(file).body) return this.#require(file, this.#own);
    return (await this.#evaluate(this.#esm(file, this.#own), this.#own)).namespace;
  }

  /** A stack trace with the lines and columns of TypeScript sources. */
  mapStack(stack: string): string {
    return stack.replace(/(?<=at |\()([^\n()]+):(\d+):(\d+)/g, (frame, file: string, line: string, column: string) => {
      const map = this.#compiled.get(file)?.map;
      const found = map && originalPositionFor(new TraceMap(map), { line: Number(line), column: Number(column) - 1 });
      return found && found.line !== null ? `${file}:${found.line}:${found.column + 1}` : frame;
    });
  }

  #isCompiler(specifier: string): boolean {
    return /^typescript(\/lib\/(typescript|tsserverlibrary)(\.js)?)?$/.test(specifier);
  }

  #compile(file: string): TranspiledModule {
    const stats = fs.statSync(file);
    const stamp = `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}`;
    const known = this.#compiled.get(file);
    if (known?.stamp === stamp) return known;

    const source = fs.readFileSync(file, "utf8").replace(/^\ufeff/, "");
    const { CommonJS, ESNext } = this.ts.ModuleKind;
    // TypeScript becomes CommonJS, as under ts-patch, unless it uses what only an ES module has.
    let { text, map } = isTypeScript(file) ? this.#transpile(file, source, CommonJS) : { text: source, map: undefined };
    const body = /\.m[jt]s$/.test(file) ? undefined : compileCommonJs(text, file);
    if (!body && isTypeScript(file)) ({ text, map } = this.#transpile(file, source, ESNext));
    // Throws the syntax error of a file that can only be CommonJS.
    if (!body && /\.c[jt]s$/.test(file)) vm.compileFunction(text, COMMONJS_PARAMETERS, { filename: file });
    const compiled = { stamp, body, text, map, resolved: new Map() };
    this.#compiled.set(file, compiled);
    return compiled;
  }

  #transpile(file: string, source: string, module: number): Pick<TranspiledModule, "text" | "map"> {
    const { ts } = this;
    const { outputText, sourceMapText, diagnostics } = ts.transpileModule(source, {
      fileName: file.replace(/\.[cm]ts$/, ".ts"),
      compilerOptions: { module, target: ts.ScriptTarget.ES2022, esModuleInterop: true, sourceMap: true },
      reportDiagnostics: true,
    });
    const error = diagnostics?.find((diagnostic) => diagnostic.file);
    const map = withAbsoluteSource(sourceMapText ?? "{}", file);
    if (!error?.file)
      return { text: outputText.replace(/\/\/# sourceMappingURL=\S*\s*$/, () => inlineMapComment(map)), map };
    const { line, character } = error.file.getLineAndCharacterOfPosition(error.start ?? 0);
    throw new SyntaxError(
      `${file}:${line + 1}:${character + 1}: ${ts.flattenDiagnosticMessageText(error.messageText, " ")}`,
    );
  }

  #resolve(specifier: string, importer: string, how: "import" | "require"): string | undefined {
    if (isBuiltin(specifier) || this.#isCompiler(specifier)) return undefined;
    const resolved = this.#compiled.get(importer)?.resolved ?? new Map<string, string | undefined>();
    return remember(resolved, specifier, () => resolveModule(specifier, importer, how));
  }

  /** Whether the file is one that this loader evaluates itself, and not Node. */
  #handles(file: string | undefined, specifier: string): file is string {
    return file !== undefined && (isTypeScript(file) || (isPathSpecifier(specifier) && /\.[cm]?js$/.test(file)));
  }

  #require(file: string, realm: Realm): unknown {
    const known = realm.commonJs.get(file);
    if (known) return known.exports;
    const { body } = this.#compile(file);
    const nodeRequire = createRequire(file);
    if (!body) return nodeRequire(file);
    const require = Object.assign((specifier: string): unknown => {
      const target = this.#resolve(specifier, file, "require");
      if (!this.#handles(target, specifier)) return nodeRequire(target ?? specifier);
      return this.#require(target, isPathSpecifier(specifier) ? realm : this.#packages);
    }, nodeRequire);
    const module = { exports: {}, id: file, filename: file, require };
    realm.commonJs.set(file, module);
    body.call(module.exports, module.exports, require, module, file, path.dirname(file));
    return module.exports;
  }

  #esm(file: string, realm: Realm): vm.Module {
    return remember(realm.esm, file, () => {
      const url = pathToFileURL(file).href;
      return new vm.SourceTextModule(this.#compile(file).text, {
        identifier: file,
        initializeImportMeta: (meta) => {
          const resolve = (specifier: string): string => import.meta.resolve(specifier, url);
          Object.assign(meta, { url, filename: file, dirname: path.dirname(file), resolve });
        },
        importModuleDynamically: async (specifier) => this.#evaluate(await this.#link(specifier, file, realm), realm),
      });
    });
  }

  async #evaluate(module: vm.Module, realm: Realm): Promise<vm.Module> {
    if (module.status === "unlinked") {
      await module.link((specifier, { identifier }) =>
        this.#link(specifier, identifier, realm.esm.has(identifier) ? realm : this.#packages),
      );
    }
    await module.evaluate();
    return module;
  }

  async #link(specifier: string, importer: string, importerRealm: Realm): Promise<vm.Module> {
    const realm = isPathSpecifier(specifier) ? importerRealm : this.#packages;
    const file = this.#resolve(specifier, importer, "import");
    if (file !== undefined && isScriptFile(file) && !this.#compile(file).body) return this.#esm(file, realm);

    const exports = this.#handles(file, specifier)
      ? this.#require(file, realm)
      : createRequire(importer)(file ?? specifier);
    const named: Record<string, unknown> = Object(exports);
    const names = Object.keys(named).filter((name) => name !== "default");
    // What was written as `export default` stays the default, though it went through CommonJS.
    const main = file !== undefined && isTypeScript(file) && named.__esModule ? named.default : exports;
    return new vm.SyntheticModule([...names, "default"], function () {
      for (const name of names) this.setExport(name, named[name]);
      this.setExport("default", main);
    });
  }
}
