// What the checker has said of a file's type assertions, as diagnostics and mistakes.
import path from "node:path";
import { isRelative } from "../../../support/packages.js";
import { isScriptFile, relativePath } from "../../../support/paths.js";
import type { WrongType } from "../../../verdict/evidence.js";
import { UNUSED } from "../engine/diagnostic-codes.js";
import type { RawDiagnostic } from "../engine/engine.js";
import type { TypeAnswer } from "../types/type-assertions.js";
import { type Assembly, filesOf, type VirtualFile } from "./assembly.js";
import { type Probe, suppressionAbove } from "./type-probes.js";

/** "Type does not satisfy the constraint", which a TYPE line that does not hold has always given. */
const TYPE_LINE_CODE = "TS2344";
const UNUSED_EXPECT_ERROR = "TS2578";

/** What `failhere import` could not translate, it writes as this string under a TYPE HERE that cannot hold. */
const REFUSAL = /^"(Not imported: .*)"$/;

const NO_TYPES_HERE: TypeAnswer = { message: "A type assertion needs a TypeScript file." };

/** A printed type, as it would be written in the case. */
function spelled(text: string, assembly: Assembly, from: string): string {
  const generated = filesOf(assembly).flatMap(({ role, path: file }) =>
    role === "file" ? [] : path.posix.basename(file).replace(/\.tsx?$/, ""),
  );
  return text
    .replace(/import\("([^"]+)"(, \{ with: \{[^}]*\} \})?\)\.?/g, (whole, name: string) => {
      if (generated.includes(path.posix.basename(name, ".js"))) return "";
      if (!path.isAbsolute(name)) return whole;
      const inPackage = /.*\/node_modules\/(?:@types\/)?((?:@[^/]+\/)?[^/]+)/.exec(name)?.[1];
      const relative = relativePath(path.dirname(from), name);
      return `import("${inPackage ?? `${isRelative(relative) ? "" : "./"}${relative}.js`}")${whole.endsWith(".") ? "." : ""}`;
    })
    .replaceAll(new RegExp(`${assembly.prefix}(value|ambient|type)_`, "g"), "");
}

function wrongType({ assertion, at }: Probe, message: string, inferred: string | undefined): WrongType {
  const { slot = null, expected } = assertion.kind === "marker" ? assertion : { expected: [] };
  const fix =
    inferred === undefined
      ? "the compiler has no type for its TYPE HERE"
      : slot
        ? { ...slot, text: ` ${inferred.replaceAll("*/", "*\\/").replaceAll("\n", "\\n")} ` }
        : "a TYPE HERE names a relation, or comes from a macro";
  const advice = typeof fix === "string" ? "" : `\n--update ${expected.length === 0 ? "fills it in" : "rewrites it"}.`;
  const refusal = assertion.relation === "subtype" && inferred?.match(REFUSAL)?.[1]?.replace(/\\(["\\])/g, "$1");
  return { kind: "type-mismatch", at, message: refusal || message + advice, fix };
}

/** `answers` are those to the file's probes, in order. `diagnostics` may be of any file. */
export function applyTypeAnswers(
  assembly: Assembly,
  file: VirtualFile,
  answers: TypeAnswer[],
  diagnostics: RawDiagnostic[],
): { diagnostics: RawDiagnostic[]; mistakes: WrongType[]; doubt: string | undefined } {
  const mistakes: WrongType[] = [];
  const added: RawDiagnostic[] = [];
  const dropped = new Set<RawDiagnostic>();
  const own = diagnostics.filter(({ place }) => place?.file === file.path);
  for (const [index, probe] of file.probes.entries()) {
    const { start, end, assertion } = probe;
    const inside = own.filter(({ place }) => place && start <= place.start && place.start < end);
    for (const found of inside)
      if (assertion.kind === "marker" || (UNUSED.has(found.code) && found.place?.start === start)) dropped.add(found);
    const error = inside.find(({ severity, code }) => severity === "error" && !UNUSED.has(code));
    const answer = isScriptFile(file.path) ? answers[index] : NO_TYPES_HERE;
    const message = answer?.message && spelled(answer.message, assembly, file.path);
    if (message && answer.isUndecided && !error)
      mistakes.push({ kind: "type-mismatch", at: probe.at, message, fix: "two of its types cannot be compared" });
    else if (assertion.kind === "marker") {
      const inferred = answer?.inferred && spelled(answer.inferred, assembly, file.path);
      if (error || message) mistakes.push(wrongType(probe, error?.message ?? message ?? "", inferred));
    } else if (message && !error) {
      const above = suppressionAbove(file.mapped.text, start);
      const expecting = own.find(
        ({ code, place }) =>
          code === UNUSED_EXPECT_ERROR && place && above && above.start <= place.start && place.start < above.end,
      );
      if (expecting) dropped.add(expecting);
      else
        added.push({
          severity: "error",
          code: TYPE_LINE_CODE,
          message,
          place: { file: file.path, start, length: 1, line: 0, column: 0 },
        });
    }
  }
  return {
    diagnostics: [...diagnostics.filter((found) => !dropped.has(found)), ...added],
    mistakes,
    doubt: answers.find((answer) => answer?.note)?.note,
  };
}
