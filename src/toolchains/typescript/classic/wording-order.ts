// The classic checker words some errors by what it has checked before. These tests err on the side of "yes".
import type ts from "typescript-6.0";
import type { TypeScript } from "./compiler-host.js";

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
  const internals = ts as Internals;
  if (NAME_NOT_FOUND.includes(diagnostic.code)) {
    // Only the first ten unknown names of a program get a "Did you mean", and with it another code.
    const node = diagnostic.file && internals.getTokenAtPosition?.(diagnostic.file, diagnostic.start ?? 0);
    const suggest = (program.getTypeChecker() as CheckerInternals).getSuggestedSymbolForNonexistentSymbol;
    const { Value, Type, Namespace } = ts.SymbolFlags;
    return !node || !suggest || suggest(node, node.getText(), Value | Type | Namespace) !== undefined;
  }
  // Members of a union are ordered by when the checker first met them. That shows in the union itself, in the member
  // that an explanation picks, in the properties of a mapped type, and in the literal that is suggested.
  if (/\n| \| |properties from|; \S.*; \}|Did you mean '"/.test(message.replace(INTRINSIC_UNION, "any"))) return true;
  // Older versions explain the mismatch of two types only once, which also changes the code.
  const explainsOnce = internals.RelationComparisonResult?.Reported !== undefined;
  const isMismatch = /assignable|satisfy|incorrectly|Conversion of|overlap|must have a|is missing/.test(message);
  return explainsOnce && isMismatch && !INTRINSIC_SOURCE.test(message);
}

/** What a new checker finds in the files. It costs a quarter of a new program, and meets types in the same order. */
export function checkAfresh(ts: TypeScript, program: ts.Program, files: ts.SourceFile[]): ts.Diagnostic[] {
  const checker = (ts as Internals).createTypeChecker?.(program);
  return checker
    ? files.flatMap((file) => [...checker.getDiagnostics(file), ...checker.getSuggestionDiagnostics(file)])
    : [];
}
