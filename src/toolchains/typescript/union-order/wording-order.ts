// The classic checker words some errors by what it has checked before. These tests err on the side of "yes".
import type ts from "typescript-6.0";
import type { TypeScript } from "../engine/location.js";
import { hasParts, infersFromUnion, mayHoldTie } from "./union-ties.js";

/** Parts of the compiler that it exports without declaring them. */
interface Internals {
  RelationComparisonResult?: { Reported?: number };
  createTypeChecker?(
    program: ts.Program,
  ): Record<"getDiagnostics" | "getSuggestionDiagnostics", (file: ts.SourceFile) => ts.Diagnostic[]>;
  getTokenAtPosition?(file: ts.SourceFile, position: number): ts.Node;
}
interface CheckerInternals {
  getSuggestedSymbolForNonexistentSymbol?(location: ts.Node, name: string, meaning: number): ts.Symbol | undefined;
}

const INTRINSIC = "(?:string|number|bigint|boolean|symbol|object|void|null|undefined|any|unknown|never)";
const INTRINSIC_UNION = new RegExp(`(?<=['(< ])(?<!\\| )${INTRINSIC}(?: \\| ${INTRINSIC})+(?=[')>;,])`, "g");
const INTRINSIC_SOURCE = new RegExp(`^(?:Type|Argument of type) '${INTRINSIC}' is not assignable`);
const NAME_NOT_FOUND = [2304, 2503];

export function dependsOnOrder(
  ts: TypeScript,
  program: ts.Program,
  diagnostic: ts.Diagnostic,
  message: string,
): boolean {
  if (NAME_NOT_FOUND.includes(diagnostic.code)) {
    // Only the first ten unknown names of a program get a "Did you mean", and with it another code.
    const node = tokenOf(ts, diagnostic);
    const suggest = (program.getTypeChecker() as CheckerInternals).getSuggestedSymbolForNonexistentSymbol;
    const { Value, Type, Namespace } = ts.SymbolFlags;
    return !node || !suggest || suggest(node, node.getText(), Value | Type | Namespace) !== undefined;
  }
  // The compilers that know this option order a union's members by what they are.
  if (program.getCompilerOptions().stableTypeOrdering === true) return false;
  // Members of a union are ordered by when the checker first met them. That shows in the union itself, in the member
  // that an explanation picks, in the properties of a mapped type, and in the literal that is suggested.
  if (/\n| \| |properties from|; \S.*; \}|Did you mean '"/.test(message.replace(INTRINSIC_UNION, "any"))) return true;
  const isError = diagnostic.category === ts.DiagnosticCategory.Error;
  if (isError && (isInTie(ts, program, diagnostic) || followsInference(ts, program, diagnostic))) return true;
  // Older versions explain the mismatch of two types only once, which also changes the code.
  const isMismatch = /assignable|satisfy|incorrectly|Conversion of|overlap|must have a|is missing/.test(message);
  return explainsOnce(ts) && isMismatch && !INTRINSIC_SOURCE.test(message);
}

/** Such an error may have a plain wording, and yet stand at another property when its case is alone. */
function isInTie(ts: TypeScript, program: ts.Program, diagnostic: ts.Diagnostic): boolean {
  let outermost: ts.Node | undefined;
  for (let node = tokenOf(ts, diagnostic); node && !ts.isStatement(node); node = node.parent)
    if (hasParts(ts, node)) outermost = node;
  return outermost !== undefined && mayHoldTie(ts, program, outermost);
}

/** A call around the error's statement counts too, since it gives a callback's parameters their types. */
export function followsInference(ts: TypeScript, program: ts.Program, diagnostic: ts.Diagnostic): boolean {
  let outermost: ts.Node | undefined = ts.findAncestor(tokenOf(ts, diagnostic), ts.isStatement);
  for (let node = outermost; node; node = node.parent)
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) outermost = node;
  return outermost !== undefined && infersFromUnion(ts, program, outermost);
}

export function explainsOnce(ts: TypeScript): boolean {
  return (ts as Internals).RelationComparisonResult?.Reported !== undefined;
}

export function tokenOf(ts: TypeScript, { file, start = 0 }: ts.Diagnostic): ts.Node | undefined {
  return file && (ts as Internals).getTokenAtPosition?.(file, start);
}

/** What a new checker finds in the files. It costs a quarter of a new program, and meets types in the same order. */
export function checkAfresh(ts: TypeScript, program: ts.Program, files: ts.SourceFile[]): ts.Diagnostic[] {
  const checker = (ts as Internals).createTypeChecker?.(program);
  return checker
    ? files.flatMap((file) => [...checker.getDiagnostics(file), ...checker.getSuggestionDiagnostics(file)])
    : [];
}
