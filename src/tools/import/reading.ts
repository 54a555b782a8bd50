// All that is asked of the compiler about a test file, as plain data that outlives it.
import fs from "node:fs";
import path from "node:path";
import * as ts from "typescript/ast";
import { ModuleKind } from "typescript/sync";
import type { Range } from "../../suite/model.js";
import { findPackageFolder, packageType } from "../../support/packages.js";
import { SiteFinder } from "./find-sites.js";
import type { Helpers } from "./helper-files.js";
import type { Layout } from "./layout.js";
import { descendantsOf, type Original, rangeOf } from "./original.js";
import { sectionsOf } from "./sections.js";
import { asItIs, type Refusal, type Site } from "./site.js";
import { TestTree } from "./test-calls.js";
import { casesOf } from "./test-cases.js";
import { tsdOptions, tsdTypes, tstycheRules, vitestOptions } from "./tool-settings.js";
import { isRunner, toolOf } from "./tools.js";
import { HELPER_PACKAGES } from "./type-level.js";

/** An import whose names go if nothing that uses them is left. */
export interface ToolImport extends Range {
  names: { text: string; name: string; isNamed: boolean; uses: number[] | "kept" }[];
  isTypeOnly: boolean;
  /** The text of the import from `from` on. */
  tail: string;
}

export interface FileReading extends Layout {
  text: string;
  usesCrLf: boolean;
  sites: Site[];
  /** Whether the file asserts anything, of types or at run time. */
  asserts: boolean;
  imports: ToolImport[];
  /** Where the test runner's globals are used, and the package that has them. They are none under failhere. */
  globals: { from: string; uses: { name: string; at: number }[] };
  /** The ranges of text that must keep its indentation. */
  templates: Range[];
  options: string[];
  /** The packages of `@types` that the suite loads. At first they are all that tsd would. */
  types: string[];
  /** Whether a test runner, or Node, runs the file. */
  runs: boolean;
  /** The refusals of the file as a whole. */
  refusals: Refusal[];
}

function toolImports(original: Original): ToolImport[] {
  return original.file.statements.filter(ts.isImportDeclaration).flatMap((node): ToolImport[] => {
    const { name: first, namedBindings: rest, phaseModifier } = node.importClause ?? {};
    const others = !rest ? [] : ts.isNamedImports(rest) ? [...rest.elements] : [rest];
    const names = [...(first ? [first] : []), ...others].map((binding): ToolImport["names"][number] => {
      const name = ts.isIdentifier(binding) ? binding : binding.name;
      const origin = original.originOf(name);
      const mayGo = origin && (toolOf(origin) || isRunner(origin) || HELPER_PACKAGES.includes(origin.module ?? ""));
      const uses = original.names.filter(
        (other) => other !== name && original.symbolOf(other) === original.symbolOf(name),
      );
      return {
        text: binding.getText(),
        name: name.text,
        isNamed: ts.isImportSpecifier(binding),
        uses: mayGo ? uses.map((use) => use.getStart()).filter((at) => at > node.end) : "kept",
      };
    });
    const tail = original.text.slice(node.importClause?.end, node.end);
    return names.every(({ uses }) => uses === "kept")
      ? []
      : [{ ...rangeOf(node), names, tail, isTypeOnly: phaseModifier === ts.SyntaxKind.TypeKeyword }];
  });
}

/** The original is still in the project, and may declare them a second time. */
function ambientSites({ file }: Original, name: string): Site[] {
  return file.statements
    .filter((node) => ts.isModuleDeclaration(node) && (ts.isStringLiteral(node.name) || node.name.text === "global"))
    .map((node) => {
      const lines = [
        `// ${name} declares this for the whole project. When that file goes, take these lines in.`,
        node.getText().replace(/^/gm, "// "),
      ];
      return {
        ...rangeOf(node),
        stands: "statement",
        isAmbient: true,
        weight: 0,
        forms: [asItIs(rangeOf(node), "nothing"), { counts: "nothing", write: () => lines }],
      };
    });
}

/** Jest's `expect` is a package of its own. */
const RUNNER_GLOBALS = [
  { runner: "vitest", from: "vitest", names: ["expect", "vi", "expectTypeOf", "assertType"] },
  { runner: "jest", from: "expect", names: ["expect"] },
];

function runnerGlobals(original: Original, folder: string): FileReading["globals"] {
  const { from = "", names = [] } = RUNNER_GLOBALS.find(({ runner }) => findPackageFolder(runner, folder)) ?? {};
  const used = original.names.filter((node) => names.includes(node.text) && original.originOf(node)?.module === null);
  return { from, uses: used.map((node) => ({ name: node.text, at: node.getStart() })) };
}

const ASSERTION_LIBRARIES = /^(node:)?(assert|chai|expect|should|uvu|ava|tape?|sinon|fast-check|@fast-check)\b/;

function assertsAtRunTime(original: Original): boolean {
  const asserts = (name: ts.Identifier): boolean => {
    const origin = original.originOf(name);
    if (origin && toolOf(origin)) return false;
    return /^(expect|assert)/.test(origin?.name ?? name.text) || ASSERTION_LIBRARIES.test(origin?.module ?? "");
  };
  return original.names.some(asserts) || descendantsOf(original.file).some(ts.isThrowStatement);
}

/** A case has the module format of a `.ts` file, and a package may have other types for the other format. */
function formatObstacle({ config }: Original, file: string): string | undefined {
  const extension = path.extname(file);
  const module = Number(config?.options.module);
  const followsNode = module >= ModuleKind.Node16 && module <= ModuleKind.NodeNext;
  const isCommonJs = followsNode ? packageType(path.dirname(file)) !== "module" : module === ModuleKind.CommonJS;
  const differs = extension === (isCommonJs ? ".mts" : ".cts");
  return differs ? `a case has another module format than a ${extension} file; move its code to a FILE` : undefined;
}

export function readTestFile(original: Original, file: string, helpers: Helpers): FileReading {
  const [folder, name] = [path.dirname(file), path.basename(file)];
  const modules = new Set(original.names.map((node) => original.originOf(node)?.module));
  const tstyche = modules.has("tstyche") || name.includes(".tst.") ? tstycheRules(original, folder) : undefined;
  const { sites, tools } = new SiteFinder(original, tstyche);
  const globals = runnerGlobals(original, folder);
  const isOther = ["@jest/globals", "node:test", "bun:test", "mocha"].some((runner) => modules.has(runner));
  const isVitest = modules.has("vitest") || (!isOther && globals.from === "vitest");
  const { root } = new TestTree(original, isVitest);
  const hasTests = root.children.length > 0;
  const mayRun = !original.isTypeTest && !tstyche;
  const isAsserting = mayRun && assertsAtRunTime(original);
  // No test runner takes a file without tests. Node may, but not one that only asserts of types.
  const runs = mayRun && (hasTests || (!tools.has("tsd") && (isAsserting || sites.length === 0)));
  const obstacle = tstyche?.obstacle ?? formatObstacle(original, file);
  const isTemplate = (node: ts.Node): boolean => ts.isTemplateExpression(node) || ts.isStringLiteralLikeNode(node);
  return {
    ...(hasTests
      ? casesOf(original, root, sites, name, { runs, isVitest, isTstyche: tstyche !== undefined })
      : sectionsOf(original, sites, name, runs)),
    text: original.text,
    usesCrLf: fs.readFileSync(file, "latin1").includes("\r\n"),
    sites: [...sites, ...ambientSites(original, name)].sort((a, b) => a.start - b.start || b.end - a.end),
    asserts: sites.length > 0 || isAsserting,
    imports: toolImports(original),
    globals,
    templates: descendantsOf(original.file)
      .filter((node) => isTemplate(node) && node.getText().includes("\n"))
      .map(rangeOf),
    options:
      tstyche?.options ??
      (tools.has("tsd") && !runs ? tsdOptions(original, folder) : isVitest ? vitestOptions(original) : []),
    types: !tstyche && tools.has("tsd") && !runs ? tsdTypes(original, folder) : [],
    runs,
    refusals: [...helpers.refusalsOf(original), ...(obstacle ? [{ at: 0, reason: obstacle }] : [])],
  };
}
