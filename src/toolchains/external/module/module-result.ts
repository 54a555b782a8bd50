import path from "node:path";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { CompileInput, CompileOutput } from "../language/compiler-entry.js";

const LONGEST_DETAIL = 4000;

function faultInFixes(
  { fix, suggestions }: CompileOutput["diagnostics"][number],
  source: string | undefined,
): string | undefined {
  if (
    !Array.isArray(suggestions ?? []) ||
    suggestions?.some((each) => typeof each?.id !== "string" || !each.id || !each.fix)
  )
    return '"suggestions" that are no list of an "id" and a "fix" each';
  for (const edits of [fix ?? [], ...(suggestions ?? []).map((each) => each.fix)]) {
    const isEdit = (edit: (typeof edits)[number]): boolean =>
      Number.isInteger(edit?.offset) && Number.isInteger(edit.length) && typeof edit.text === "string";
    if (!Array.isArray(edits) || !edits.every(isEdit))
      return 'a "fix" that is no list of an "offset", a "length" and a "text" each';
    let from = 0;
    for (const { offset, length } of edits.toSorted((a, b) => a.offset - b.offset || a.length - b.length)) {
      if (source === undefined || offset < 0 || length < 0 || offset + length > source.length)
        return 'a "fix" with an edit that lies outside its file';
      if (offset < from) return 'a "fix" whose edits overlap';
      from = offset + length;
    }
  }
  return undefined;
}

function faultOf(result: CompileOutput | undefined, { files }: CompileInput): string | undefined {
  if (!Array.isArray(result?.diagnostics)) return 'no list of "diagnostics"';
  const { diagnostics, outputs = [], entry } = result;
  if (diagnostics.some((diagnostic) => !Array.isArray(diagnostic?.notes ?? [])))
    return 'a diagnostic whose "notes" are no list';
  const notes = diagnostics
    .flatMap((diagnostic) => diagnostic?.notes ?? [])
    .map((note) => ({ ...note, severity: "note" }));
  for (const diagnostic of [...diagnostics, ...notes]) {
    if (typeof diagnostic?.message !== "string") return 'a diagnostic without a "message"';
    const { file, offset = Number.NaN, severity } = diagnostic;
    const source = files.find(({ name }) => name === file);
    if (!["error", "warning", "note"].includes(severity))
      return 'a diagnostic whose "severity" is not "error", "warning" or "note"';
    if (file === undefined && diagnostic.offset === undefined) continue;
    if (!source) return 'a diagnostic whose "file" is none of those that it was given';
    if (!Number.isInteger(offset) || offset < 0 || offset > source.text.length)
      return 'a diagnostic whose "offset" is not in its file';
  }
  const inFixes = diagnostics
    .map((each) => faultInFixes(each, files.find(({ name }) => name === each.file)?.text))
    .find(Boolean);
  if (inFixes) return inFixes;
  if (!Array.isArray(outputs)) return '"outputs" that are no list';
  for (const output of outputs) {
    if (typeof output?.name !== "string" || typeof output.text !== "string")
      return 'an output without a "name" and a "text"';
    if (output.name === "" || path.isAbsolute(output.name) || output.name.split(/[\\/]/).includes(".."))
      return "an output whose name leads out of the case's folder";
  }
  const mustExist = entry && !diagnostics.some(({ severity }) => severity === "error");
  return mustExist && !outputs.some(({ name }) => name === entry)
    ? 'an "entry" that is none of its outputs'
    : undefined;
}

/** An answer that cannot be understood is a crash: guessing at it could make a case pass. */
export function checkedOutput(answer: unknown, input: CompileInput): CompileOutput | CompilerFailure {
  const result = answer as CompileOutput | undefined;
  const fault = faultOf(result, input);
  if (result && !fault) return result;
  return new CompilerFailure(
    "compiler-crash",
    `The compiler returned ${fault}.`,
    String(JSON.stringify(answer, null, 2)).slice(0, LONGEST_DETAIL),
  );
}
