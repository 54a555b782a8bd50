// Applies a module's fixes and suggestions, and compiles the result again.
import type { Case } from "../../../suite/model.js";
import { applyEdits } from "../../../support/edits.js";
import { CompilerFailure, type Repair } from "../../../verdict/evidence.js";
import type { CompileInput, CompileOutput } from "../language/compiler-entry.js";
import type { SourceFile } from "../language/source-files.js";

type Diagnostic = CompileOutput["diagnostics"][number];
type Edit = NonNullable<Diagnostic["fix"]>[number];

/** A diagnostic in the case's own code, with its place in the suite. */
export interface Offer {
  diagnostic: Diagnostic;
  at: number;
}

const endOf = ({ offset, length }: Edit): number => offset + length;
const inOrder = (edits: Edit[]): Edit[] => edits.toSorted((a, b) => a.offset - b.offset || a.length - b.length);
const cutsInto = (a: Edit, b: Edit): boolean => a.offset < endOf(b) && b.offset < endOf(a);

function applied(text: string, edits: Edit[]): string {
  return applyEdits(
    text,
    edits.map((edit) => [edit.offset, endOf(edit), edit.text]),
  );
}

/** From the top down, each fix that overlaps none before it. Two edits at one place overlap, since they have no order. */
function onePass(fixes: Edit[][]): Edit[] {
  const taken: Edit[] = [];
  const sorted = fixes.map(inOrder).sort(([a], [b]) => (a && b ? a.offset - b.offset || a.length - b.length : 0));
  for (const fix of sorted)
    if (!fix.some((edit) => taken.some((other) => cutsInto(edit, other) || edit.offset === other.offset)))
      taken.push(...fix);
  return taken;
}

/** The edits that take GLOBAL, and what we have put around the case's code, out of a file. Indentation stays. */
function surroundings({ mapped }: SourceFile, testCase: Case): Edit[] {
  const edits: Edit[] = [];
  let offset = 0;
  for (const { kind, text, origin } of mapped.code) {
    const isPackageLine = kind === "expanded" && testCase.packages.some(({ at }) => at === origin);
    const isAround = origin < testCase.start || isPackageLine || (kind === "generated" && /[^ \t]/.test(text));
    if (isAround) edits.push({ offset, length: text.length, text: "" });
    offset += text.length;
  }
  return edits;
}

export class Repairer {
  constructor(
    private readonly testCase: Case,
    private readonly files: SourceFile[],
    private readonly original: CompileOutput,
    /** Undefined if the case states no fix, so that none has to be tried. */
    private readonly compile: ((files: CompileInput["files"]) => Promise<CompileOutput | CompilerFailure>) | undefined,
  ) {}

  async repairsOf(offers: Offer[]): Promise<Repair[]> {
    const inFiles = this.files.map((file) => ({
      file,
      own: offers.filter(({ diagnostic }) => diagnostic.file === file.name).sort((a, b) => a.at - b.at),
    }));
    const fixes = inFiles.flatMap(({ file, own }) => {
      const fixing = own.filter(({ diagnostic }) => diagnostic.fix?.length);
      return fixing[0]
        ? { file, at: fixing[0].at, edits: onePass(fixing.map(({ diagnostic }) => diagnostic.fix ?? [])) }
        : [];
    });
    const suggestions = inFiles
      .flatMap(({ file, own }) =>
        own.flatMap(({ diagnostic, at }) =>
          (diagnostic.suggestions ?? []).map(({ id, fix }) => ({ file, at, edits: fix, id })),
        ),
      )
      .sort((a, b) => a.at - b.at);
    const ofAllFixes = fixes.length > 0 ? await this.#faultAfter(fixes) : undefined;
    return Promise.all([
      ...fixes.map((fix) => this.#repair(fix, undefined, ofAllFixes)),
      ...suggestions.map(async (each) => this.#repair(each, each.id, await this.#faultAfter([each]))),
    ]);
  }

  #repair(
    { file, at, edits }: { file: SourceFile; at: number; edits: Edit[] },
    suggestion: string | undefined,
    whenCompiled: Repair["fault"],
  ): Repair {
    const { text: source } = file.mapped;
    const around = surroundings(file, this.testCase);
    const inside = edits.filter((edit) => !around.some((other) => cutsInto(edit, other)));
    const fault = [
      inside.length < edits.length && { message: "The fix changes GLOBAL, or the code around the case's own." },
      applied(source, edits) === source && { message: "The fix changes nothing." },
      whenCompiled,
    ].find(Boolean);
    const name = file === this.files[0] ? "" : file.name;
    return { file: name, suggestion, at, text: applied(source, [...inside, ...around]), fault: fault || undefined };
  }

  async #faultAfter(changes: { file: SourceFile; edits: Edit[] }[]): Promise<Repair["fault"]> {
    const files = this.files.map((file) => ({
      name: file.name,
      text: applied(file.mapped.text, changes.find((change) => change.file === file)?.edits ?? []),
    }));
    const result = await this.compile?.(files);
    if (result instanceof CompilerFailure)
      return { message: `On the fixed code: ${result.message}`, detail: result.detail };
    const errorsOf = (output?: CompileOutput): Diagnostic[] =>
      output?.diagnostics.filter(({ severity }) => severity === "error") ?? [];
    const known = new Set(this.original.diagnostics.map(({ code }) => String(code ?? "")));
    const added = errorsOf(result).find(({ code }) => !known.has(String(code ?? "")));
    return added && { message: `The fixed code has a new error: ${`${added.code ?? ""} ${added.message}`.trim()}` };
  }
}
