// Whether a module's entry parses, where no run would show that it does not.
import type { ParserPlugin } from "@babel/parser";
import { babel } from "../../../support/babel.js";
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
const TYPES: ParserPlugin[][] = [
  ["typescript", "jsx"],
  [["flow", { all: true }], "jsx"],
  ["typescript"],
  [["typescript", { dts: true }]],
  ["jsx"],
];
const RIVALS: ParserPlugin[][] = [
  ["decorators", "recordAndTuple", ["pipelineOperator", { proposal: "hack", topicToken: "%" }]],
  ["decorators-legacy", ["pipelineOperator", { proposal: "fsharp" }]],
  ...(["^^", "@@", "^", "#"] as const).map((topicToken): ParserPlugin[] => [
    ["pipelineOperator", { proposal: "hack", topicToken }],
  ]),
];

interface Fault extends Error {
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

/** Of all the readings that fail, the one that gets furthest is the likeliest. */
function faultInScript(name: string, text: string): Fault | undefined {
  const goals = name.endsWith(".mjs") ? ["module"] : name.endsWith(".cjs") ? ["commonjs"] : ["module", "commonjs"];
  let furthest: Fault | undefined;
  for (const rivals of RIVALS)
    for (const types of TYPES)
      for (const sourceType of goals as ("module" | "commonjs")[]) {
        const fault = faultIn(() => babel().parse(text, { sourceType, plugins: [...types, ...rivals, ...PROPOSALS] }));
        if (!fault?.loc) return fault;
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
