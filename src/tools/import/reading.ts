// All that is asked of the compiler about a test file, as plain data that outlives it.
import fs from "node:fs";
import path from "node:path";
import * as ts from "typescript/ast";
import type { Range } from "../../suite/model.js";
import { findPackageFolder, readManifest } from "../../support/packages.js";
import { findUp } from "../../support/paths.js";
import { type Helpers, refusalsBeyond } from "./beyond-the-file.js";
import { isRunner, SiteFinder, toolOf } from "./find-sites.js";
import { type CaseLayout, layOut } from "./layout.js";
import { descendantsOf, type Original, rangeOf } from "./original.js";
import { RunTime } from "./run-time.js";
import { asItIs, type Refusal, type Site } from "./site.js";
import { HELPER_PACKAGES } from "./type-level.js";

/** An import whose names go if nothing that uses them is left. */
export interface ToolImport extends Range {
  names: { text: string; name: string; isNamed: boolean; uses: number[] | "kept" }[];
  isTypeOnly: boolean;
  /** From `from` on. */
  tail: string;
}

export interface FileReading {
  text: string;
  usesCrLf: boolean;
  sites: Site[];
  shared: Range[];
  cases: (Omit<CaseLayout, "nodes"> & { runs: boolean })[];
  imports: ToolImport[];
  /** Where the test runner's globals are used, and the package that has them. They are none under failhere. */
  globals: { from: string; uses: { name: string; at: number }[] };
  /** Text that must keep its indentation. */
  templates: Range[];
  options: string[];
  /** Of the file as a whole. */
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
        forms: [asItIs(rangeOf(node), "nothing"), { counts: "nothing", write: () => lines }],
      };
    });
}

/** tsd has options of its own, and is strict unless it is told otherwise. */
function tsdOptions(original: Original, folder: string): string[] {
  const own: Record<string, unknown> = Object(Object(readManifest(findUp(folder, "package.json")).tsd).compilerOptions);
  const project = original.program.getCompilerOptions();
  const isDom = (name: ts.Identifier): boolean =>
    name.text !== "console" &&
    Boolean(original.symbolOf(name)?.declarations.some((each) => each.path.endsWith("/lib.dom.d.ts")));
  const implied = original.tsconfig
    ? project.strict === undefined && { strict: true }
    : original.names.some(isDom) && { lib: ["es2023", "dom", "dom.iterable"] };
  return Object.entries({ ...implied, ...own })
    .filter(
      ([name, value]) =>
        value !== project[name as keyof typeof project] && (Array.isArray(value) || typeof value !== "object"),
    )
    .map(([name, value]) => (value === true ? `--${name}` : `--${name} ${value}`));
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

/** `wasRun`: its test runner ran it, and did not only compile it. */
export function readTestFile(original: Original, file: string, wasRun: boolean, helpers: Helpers): FileReading {
  const [folder, name] = [path.dirname(file), path.basename(file)];
  const { sites, tools } = new SiteFinder(original);
  const { shared, cases } = layOut(original, sites, name);
  const runTime = new RunTime(original, sites);
  const isTemplate = (node: ts.Node): boolean => ts.isTemplateExpression(node) || ts.isStringLiteralLikeNode(node);
  return {
    text: original.text,
    usesCrLf: fs.readFileSync(file, "latin1").includes("\r\n"),
    sites: [...sites, ...ambientSites(original, name)].sort((a, b) => a.start - b.start || b.end - a.end),
    shared,
    cases: cases.map(({ nodes, ...rest }) => ({
      ...rest,
      runs: wasRun && !tools.has("tstyche") && !rest.refusal && runTime.isNeededBy(nodes),
    })),
    imports: toolImports(original),
    globals: runnerGlobals(original, folder),
    templates: descendantsOf(original.file)
      .filter((node) => isTemplate(node) && node.getText().includes("\n"))
      .map(rangeOf),
    options: tools.has("tsd") ? tsdOptions(original, folder) : [],
    refusals: refusalsBeyond(original, helpers),
  };
}
