import path from "node:path";
import { expect, test } from "vitest";
import { NATIVE, onEach, outcomes, project, ROOT, SWEEP, TS54, TS60, verdicts } from "../helpers.js";
import { onBothKinds } from "./on-compilers.js";

const FIXTURES = path.join(ROOT, "test/fixtures/semantics");

onBothKinds("each fixture gets the outcome that its title names", async (compiler) => {
  const report = await project().report(FIXTURES, "--typescript", compiler);
  expect(report.errors).toEqual([]);
  expect(report.cases.length).toBeGreaterThan(90);
  expect(report.cases.filter(({ title, outcome }) => !title.startsWith(`${outcome}:`))).toEqual([]);
});

test("--isolate gives the fixtures the same results", SWEEP, async () => {
  const { report } = project();
  expect(verdicts(await report(FIXTURES, "--isolate"))).toEqual(verdicts(await report(FIXTURES)));
});

const USES_EVERYTHING = `
/// GLOBAL
  import type { Shape } from "./shape.js";
  interface Named { name: string }
  const shared = { name: String(1) };
  declare const process: { pid: number };
  function unusedByAnyCase(): void {}
/// PASS
  /// package a
  /// TOPLEVEL
  type Id = number;
  class Thing implements Named { name = shared.name; private secret = 1; read() { return this.secret; } }
  const alsoUnused = [new Thing()];
  /// package b import a
  const id: Id & Shape = new Thing().read();
  /// TYPE typeof id SUBTYPE OF number
  if (id > 1) return 1;
  assert(process.pid > 0 && (await id) === 1);
`;

test.each([
  [
    "unused code",
    { noUnusedLocals: true, noUnusedParameters: true, noImplicitReturns: true, allowUnreachableCode: false },
  ],
  ["verbatimModuleSyntax", { verbatimModuleSyntax: true, isolatedModules: true }],
  ["nodenext in a module", { module: "nodenext", verbatimModuleSyntax: true }, { type: "module" }],
  ["nodenext in CommonJS", { module: "nodenext", verbatimModuleSyntax: true }, { type: "commonjs" }],
  ["commonjs", { module: "commonjs", moduleResolution: null, target: "es2016" }],
  [
    "a build's output settings",
    {
      composite: true,
      outDir: "out",
      rootDir: "src",
      emitDeclarationOnly: true,
      noEmitOnError: true,
      inlineSourceMap: true,
    },
  ],
  ["noEmit", { noEmit: true, allowImportingTsExtensions: true, moduleSuffixes: [".native", ""] }],
  ["the DOM", { lib: ["es2022", "dom"], moduleDetection: "legacy" }],
])("generated code causes no diagnostic and still runs under %s", SWEEP, async (_name, options, manifest = {}) => {
  const module = options.module ? {} : { module: "esnext", moduleResolution: "bundler" };
  const { report } = project({
    "tsconfig.json": { compilerOptions: { strict: true, target: "es2022", ...module, ...options }, include: ["src"] },
    "package.json": manifest,
    "shape.ts": "export type Shape = number;",
    "a.testsuite": USES_EVERYTHING,
  });
  const { cases, errors } = await report(...onEach([NATIVE, TS54, TS60]));
  expect(errors).toEqual([]);
  expect(cases.map(({ problems }) => problems)).toEqual([[], [], []]);
});

test("settings before the first case or in GLOBAL hold for later cases; the defaults make way for OPTIONS", async () => {
  const loose = "const s: string = null;";
  const { report } = project({
    "a.testsuite": `/// OPTIONS --strict false\n/// PASS\n${loose}\n/// FAIL\n/// OPTIONS --strict\n${loose}\n/// PASS\n/// OPTIONS --module nodenext\n${loose}
/// GLOBAL\n/// NORUN\n/// PASS\nthrow 1;\n/// GLOBAL\n/// REQUIRES node <20\n/// PASS\n1;`,
  });
  expect(outcomes(await report())).toEqual(["passed", "passed", "passed", "passed", "skipped"]);
});
