// Generates the parser, bundles src/ into dist/ and writes the type declarations.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import peggy from "peggy";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const grammar = fs.readFileSync("grammar/testsuite.peggy", "utf8");
fs.writeFileSync("src/suite/parser.generated.js", peggy.generate(grammar, { output: "source", format: "es" }));
fs.writeFileSync(
  "src/suite/parser.generated.d.ts",
  'import type { Line } from "./syntax.js";\nexport declare function parse(text: string): Line[];\n',
);

fs.rmSync("dist", { recursive: true, force: true });
// Bundled, because loading dozens of small modules is a large part of a short run.
const options = { bundle: true, format: "esm", platform: "node", target: "node20", packages: "external" };
buildSync({
  ...options,
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts" },
  splitting: true,
  outdir: "dist",
});
buildSync({
  ...options,
  entryPoints: {
    "classic-host": "src/compiler/classic/host.ts",
    "context-host": "src/execute/context-host.ts",
    "process-host": "src/execute/process-host.ts",
    "process-hooks": "src/execute/process-hooks.ts",
  },
  outdir: "dist",
});
buildSync({
  entryPoints: [
    { in: "src/report/page/main.ts", out: "page" },
    { in: "src/report/page/style.css", out: "page" },
  ],
  bundle: true,
  minify: true,
  outdir: "dist",
});
fs.chmodSync("dist/cli.js", 0o755);

// By path, since the aliased older compilers compete for the name `tsc`.
const tsc = ["node_modules/typescript/bin/tsc", "--declaration", "--emitDeclarationOnly"];
process.exitCode = spawnSync(process.execPath, tsc, { stdio: ["ignore", 2, 2] }).status ?? 1;
