// Whether a module's entry parses, where no run would show that it does not.
import { createRequire } from "node:module";
import type { ParserPlugin } from "@babel/parser";
import type * as Acorn from "acorn";
import { babel, type Script } from "../../../support/babel.js";
import { messageOf } from "../../../support/errors.js";
import { CompilerFailure } from "../../../verdict/evidence.js";

const PROPOSALS: ParserPlugin[] = [
  "asyncDoExpressions",
  "decimal",
  "decoratorAutoAccessors",
  "deferredImportEvaluation",
  "deprecatedImportAssert",
  "destructuringPrivate",
  "doExpressions",
  "explicitResourceManagement",
  "exportDefaultFrom",
  "functionBind",
  "functionSent",
  "importReflection",
  "moduleBlocks",
  "partialApplication",
  "sourcePhaseImports",
  "throwExpressions",
  ["discardBinding", { syntaxType: "void" }],
  ["optionalChainingAssign", { version: "2023-07" }],
];

/** The plugins within one of these lists exclude each other. */
const TYPES: ParserPlugin[][] = [["jsx"], ["typescript", "jsx"], [["flow", { all: true }], "jsx"], ["typescript"]];
/** A JavaScript file is not read as declarations, among which `const a;` would parse. */
const DECLARATIONS: ParserPlugin[] = [["typescript", { dts: true }]];
const RIVALS: ParserPlugin[][] = [
  ["decorators", "recordAndTuple", ["pipelineOperator", { proposal: "hack", topicToken: "%" }]],
  ["decorators-legacy", ["pipelineOperator", { proposal: "fsharp" }]],
  ...(["^^", "@@", "^", "#"] as const).map((topicToken): ParserPlugin[] => [
    ["pipelineOperator", { proposal: "hack", topicToken }],
  ]),
];

/** No dialect allows these, but Babel's plugins for types leave them to a type checker. */
const FINAL_REASONS = new Set(["DuplicateExport", "DuplicateDefaultExport", "DuplicateConstructor"]);

interface Fault extends Error {
  reasonCode?: string;
  loc?: { line: number; column: number; index: number };
}

function faultIn(parse: () => unknown): Fault | undefined {
  try {
    parse();
    return undefined;
  } catch (error) {
    return error as Fault;
  }
}

/** Babel does not read the inside of a regular expression, and the running Node may be older than its syntax. */
function checkRegularExpressions(text: string, { tokens }: Script): void {
  for (const { type, start, end, loc } of tokens ?? []) {
    if (type.label !== "regexp") continue;
    const acorn: typeof Acorn = createRequire(import.meta.url)("acorn");
    const fault = faultIn(() => acorn.parse(text.slice(start, end), { ecmaVersion: "latest" }));
    if (fault) throw Object.assign(fault, { loc: loc.start });
  }
}

/** Of all the readings that fail, the one that gets furthest is the likeliest. */
function faultInScript(name: string, text: string): Fault | undefined {
  const goals = name.endsWith(".mjs") ? ["module"] : name.endsWith(".cjs") ? ["commonjs"] : ["module", "commonjs"];
  let furthest: Fault | undefined;
  for (const rivals of RIVALS)
    for (const types of /\.[cm]?jsx?$/.test(name) ? TYPES : [...TYPES, DECLARATIONS])
      for (const sourceType of goals as ("module" | "commonjs")[]) {
        const plugins = [...types, ...rivals, ...PROPOSALS];
        const fault = faultIn(() =>
          checkRegularExpressions(text, babel().parse(text, { sourceType, plugins, tokens: true })),
        );
        if (!fault?.loc || FINAL_REASONS.has(fault.reasonCode ?? "")) return fault;
        if (fault.loc.index > (furthest?.loc?.index ?? -1)) furthest = fault;
      }
  return furthest;
}

/** JSX, types and proposals count as parsing, since a later tool may be meant to take the output on. */
export function entryFault({ name, text }: { name: string; text: string }): CompilerFailure | undefined {
  const fault = name.endsWith(".json") ? faultIn(() => JSON.parse(text)) : faultInScript(name, text);
  if (!fault) return undefined;
  const { line = 1, column = 0 } = fault.loc ?? {};
  const source = text.split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? "";
  const [from, message] = [Math.max(0, column - 60), messageOf(fault).replace(/ \(\d+:\d+\)$/, "")];
  const detail = `${name}:${line}:${column + 1}\n${source.slice(from, column + 60)}\n${" ".repeat(column - from)}^`;
  return new CompilerFailure(
    "compiler-crash",
    `The compiler's entry ${name} does not parse: ${message}`,
    fault.loc && detail,
  );
}
