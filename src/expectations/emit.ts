import type { WantedOutput } from "../suite/model.js";
import { wantedOutputs } from "../suite/needs.js";
import type { ExpectationLine } from "../suite/syntax.js";
import { cleanFileName, isDeclarationFile, javaScriptName } from "../support/paths.js";
import { didYouMean } from "../support/spelling.js";
import { chooseBlocks, compareBlock, OUTPUT_MANNERS } from "./shared/blocks.js";
import type { Block, ExpectationKind, Surroundings } from "./shared/kind.js";

/** What a FILE yields, under each name by which EMIT may refer to it. */
function outputsOf(file: string): (WantedOutput & { label: string })[] {
  if (isDeclarationFile(file) || file.endsWith(".json")) return [];
  const js = javaScriptName(file);
  const declaration = js.replace(/\.([cm]?)js$/, ".d.$1ts");
  const names = [file, js, ...(file.endsWith("x") ? [`${js}x`] : [])];
  return [
    ...names.map((label) => ({ label, file, output: "js" as const })),
    { label: `${js}.map`, file, output: "js.map" },
    { label: declaration, file, output: "d.ts" },
    { label: `${declaration}.map`, file, output: "d.ts.map" },
  ];
}

function findOutput({ at, operand: name }: ExpectationLine, surroundings: Surroundings): WantedOutput | undefined {
  const { complain, isExternal } = surroundings;
  if (isExternal) return { file: cleanFileName(name?.text ?? ""), output: "js" };
  const files = surroundings.files.filter((file) => outputsOf(file).length > 0);
  const outputs = files.flatMap(outputsOf);
  const onlyFile = files.length === 1 ? files[0] : undefined;
  const found = outputs.find(({ label }) => label === (name ? cleanFileName(name.text) : onlyFile));
  if (found) return found;
  const labels = outputs.map(({ label }) => label);
  if (files.length === 0) complain(at, "EMIT needs a FILE in this case that yields JavaScript.");
  else if (name) complain(name.at, `No FILE of this case yields ${name.text}.${didYouMean(name.text, labels)}`);
  else complain(at, `This case has several FILEs. Name one, as in EMIT ${files[0]}.`);
  return undefined;
}

export const emit: ExpectationKind<Block & { output: WantedOutput }> = {
  keyword: "EMIT",
  usage: "EMIT [name] [LIKE | WITHOUT] [EXACTLY] [FROM ./path] [IF condition]",
  help: "The lines below are what the compiler must emit.",
  form: "block",
  repeats: true,
  words: OUTPUT_MANNERS,
  needs: ["emitted files"],
  read(line, surroundings) {
    const output = findOutput(line, surroundings);
    return line.block && output && { block: line.block, output };
  },
  choose: chooseBlocks,
  judge({ at, block, output }, { emitted }, testCase) {
    const text = emitted[wantedOutputs(testCase).indexOf(output)];
    if (text !== undefined) return compareBlock("emit-mismatch", "emitted text", block, text);
    return [{ kind: "emit-mismatch", at, lineOnly: true, message: "The compiler did not emit this file." }];
  },
};
