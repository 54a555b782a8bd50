// Generates the parser and the report's validator, bundles src/ into dist/ and writes the type declarations.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";
import { build } from "esbuild";
import peggy from "peggy";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const grammar = fs.readFileSync("grammar/testsuite.peggy", "utf8");
fs.writeFileSync("src/reader/parser.generated.js", peggy.generate(grammar, { output: "source", format: "es" }));
fs.writeFileSync(
  "src/reader/parser.generated.d.ts",
  'import type { Line } from "../suite/syntax.js";\nexport declare function parse(text: string, options?: { macros: Set<string>; peg$currPos?: number }): Line[];\n',
);

const ajv = new Ajv({ allowUnionTypes: true, code: { source: true, esm: true } });
const validator = standaloneCode(ajv, ajv.compile(JSON.parse(fs.readFileSync("schemas/report.schema.json", "utf8"))));
if (validator.includes("require(")) throw new Error("The report's schema has a keyword that needs ajv at run time.");
fs.writeFileSync("src/report/is-report.generated.js", validator);
fs.writeFileSync(
  "src/report/is-report.generated.d.ts",
  'import type { Report } from "../verdict/results.js";\nexport declare const validate: { (value: unknown): value is Report; errors?: { instancePath: string; message?: string }[] | null };\n',
);

fs.rmSync("dist", { recursive: true, force: true });

/** Importing a built-in module evaluates all of its lazy parts, which costs a short run a tenth of its time. */
const lazyBuiltins = {
  name: "lazy-builtins",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: "builtin" }));
    onLoad({ filter: /^/, namespace: "builtin" }, ({ path }) => {
      const names = Object.keys(process.getBuiltinModule(path)).filter((name) => /^[a-z]\w*$/i.test(name));
      const named = names.map((name) => `export const ${name} = /* @__PURE__ */ (() => builtin.${name})();`);
      return {
        contents: [`const builtin = process.getBuiltinModule("${path}");`, "export default builtin;", ...named].join(
          "\n",
        ),
      };
    });
  },
};

/** What a plain check loads. */
const CORE = ["src/tools/check-with.ts", "src/toolchains/typescript/typescript-compilers.ts"];

/** Each lazy part would cut the core into more chunks, by what it uses of it. If all import the whole core, that stays in one. */
const wholeCore = {
  name: "whole-core",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === "dynamic-import" ? { path: relative(".", join(resolveDir, path)), namespace: "lazy" } : undefined,
    );
    onLoad({ filter: /^/, namespace: "lazy" }, ({ path }) => ({
      contents: [...CORE.map((file) => `import "./${file}";`), `export * from ${JSON.stringify(`./${path}`)};`].join(
        "\n",
      ),
      resolveDir: ".",
    }));
  },
};

// Bundled, because loading dozens of small modules is a large part of a short run too.
const sources = fs
  .readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .sort();
const id = createHash("sha256");
for (const file of ["package.json", ...sources.map((name) => `src/${name}`)]) id.update(fs.readFileSync(file));
const options = {
  define: { FAILHERE_BUILD: JSON.stringify(id.digest("hex")) },
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  minifyWhitespace: !process.env.FAILHERE_DEBUG,
  // For a debugger. package.json keeps them out of the package.
  sourcemap: true,
  plugins: [lazyBuiltins],
  outdir: "dist",
};
// The tests call `run-command` in their own process.
const entryPoints = { cli: "src/cli/main.ts", index: "src/index.ts", "run-command": "src/cli/run-command.ts" };
await build({ ...options, entryPoints, splitting: true, plugins: [lazyBuiltins, wholeCore] });
await build({
  ...options,
  entryPoints: {
    "classic-host": "src/toolchains/typescript/classic/classic-main.ts",
    "context-host": "src/runtime/context/context-main.ts",
    "older-compiler-host": "src/toolchains/typescript/compiler/older-compiler-main.ts",
    eslint: "src/eslint/compile.ts",
    "module-host": "src/toolchains/external/module/module-main.ts",
    "loader-host": "src/run/corpora/loader-main.ts",
    "compiler-hooks": "src/toolchains/external/module/compiler-hooks.ts",

    "process-hooks": "src/runtime/process/module-hooks.ts",
  },
});
// Only CommonJS can be preloaded without starting Node's loader of ES modules.
await build({
  ...options,
  format: "cjs",
  entryPoints: { "process-host": "src/runtime/process/process-main.ts" },
  outExtension: { ".js": ".cjs" },
});

// See loadClient in src/toolchains/typescript/native/native-client.ts.
const { version, gitHead } = JSON.parse(fs.readFileSync("node_modules/typescript/package.json", "utf8"));
const client = [
  'export { API, ModuleKind, flattenDiagnosticMessage, TypeFlags, ObjectFlags, SymbolFlags, CheckFlags, SignatureKind } from "typescript/async";',
  'export { SyntaxKind } from "typescript/ast";',
  `export const build = ${JSON.stringify(`${version} ${gitHead}`)};`,
];
await build({
  stdin: { contents: client.join("\n"), resolveDir: "." },
  bundle: true,
  format: "esm",
  platform: "node",
  minify: true,
  // We bring our own transport.
  external: ["./jsonrpc.js"],
  banner: {
    js: "// The API client of TypeScript, minified. (c) Microsoft Corporation; see native-client.LICENSE.txt.",
  },
  outfile: "dist/native-client.js",
});
const notices = ["LICENSE", "NOTICE.txt"].map((name) => fs.readFileSync(`node_modules/typescript/${name}`, "utf8"));
fs.writeFileSync("dist/native-client.LICENSE.txt", notices.join("\n"));

await build({
  entryPoints: [
    { in: "src/report/page/report-page.ts", out: "page" },
    { in: "src/report/page/style.css", out: "page" },
  ],
  bundle: true,
  minify: true,
  outdir: "dist",
});

// The page of `mutate --reporter html`.
const viewer = "node_modules/mutation-testing-elements";
fs.copyFileSync(`${viewer}/dist/mutation-test-elements.js`, "dist/mutation-viewer.js");
fs.copyFileSync(`${viewer}/LICENSE`, "dist/mutation-viewer.LICENSE.txt");

const { metafile } = await build({
  entryPoints: ["src/editor/extension/main.ts"],
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
  metafile: true,
  outfile: "grammar/extension.generated.cjs",
});
const bundled = new Set(Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/[^/]+/.exec(file) ?? []));
const licences = [...bundled].map((folder) => {
  const file = fs.readdirSync(folder).find((name) => /^licen[sc]e/i.test(name));
  return `${folder.split("/").at(-1)}\n\n${fs.readFileSync(`${folder}/${file}`, "utf8")}`;
});
fs.writeFileSync("grammar/extension.generated.LICENSE.txt", licences.join("\n\n"));

fs.chmodSync("dist/cli.js", 0o755);

// By path, since the aliased older compilers compete for the name `tsc`.
const tsc = ["node_modules/typescript/bin/tsc", "--declaration", "--emitDeclarationOnly"];
process.exitCode = spawnSync(process.execPath, tsc, { stdio: ["ignore", 2, 2] }).status ?? 1;
