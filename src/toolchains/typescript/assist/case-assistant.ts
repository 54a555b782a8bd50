// Puts an editor's question about a case to the compiler's language service, and maps the answer back to the suite.
import fs from "node:fs";
import path from "node:path";
import type { Range } from "../../../suite/model.js";
import { Source } from "../../../support/source.js";
import type { Assistance, FilePlace, Topic } from "../../seam/assistance.js";
import { type Assembly, filesOf, type VirtualFile } from "../assemble/assembly.js";
import { readable } from "../assemble/place-diagnostics.js";
import type { ServiceAnswers } from "../engine/engine.js";
import { overlayOf, type Unit } from "../programs/unit.js";

function inSuite({ mapped }: VirtualFile, range: Range | undefined): Range | undefined {
  if (!range) return undefined;
  const { origin, kind, room } = mapped.locate(range.start);
  return kind === "written" ? { start: origin, end: origin + Math.min(room, range.end - range.start) } : undefined;
}

/** Names from GLOBAL and other packages come through imports that the user never wrote. */
function withoutOurImports(markdown: string, assembly: Assembly): string {
  return readable(markdown.replace(/^\(alias\) |^(?:import|export) (?:type )?\S+\n/gm, ""), assembly);
}

function placeOf(place: FilePlace, { assembly, reach }: Unit, name: string): (Range | FilePlace)[] {
  const file = filesOf(assembly).find((candidate) => candidate.path === place.file);
  if (file) {
    const source = Source.ofCode(file.mapped.text);
    const [start = 0, end = 0] = [place.start, place.end].map(
      ({ line, column }) => source.lineStart(line) + column - 1,
    );
    return [inSuite(file, { start, end }) ?? []].flat();
  }
  const made = reach.graph.sourceOf(place.file);
  if (!made) return fs.existsSync(place.file) ? [place] : [];
  // A referenced project is seen through declarations that exist only in memory.
  const source = Source.ofCode(fs.readFileSync(made, "utf8"));
  const declared = new RegExp(
    `(?<=\\b(?:function|class|interface|type|enum|const|let|var|namespace)\\s+)${name}(?![\\w$])`,
  ).exec(source.text);
  const at = declared?.index ?? Math.max(0, source.text.search(new RegExp(`(?<![\\w$])${name}(?![\\w$])`)));
  return [{ file: made, start: source.position(at), end: source.position(at + name.length) }];
}

/** Undefined if `at` is not in the case's code. */
export async function assist<About extends Topic>(
  unit: Unit,
  generation: number,
  topic: About,
  at: number,
): Promise<Assistance[About] | undefined> {
  const { assembly, project, reach } = unit;
  const files = filesOf(assembly);
  const holds = (file: VirtualFile): boolean => file.mapped.locate(file.mapped.offsetOf(at) ?? Infinity).origin === at;
  const file = files.find(holds) ?? files.find(({ mapped }) => mapped.offsetOf(at) !== undefined);
  const offset = file?.mapped.offsetOf(at);
  if (!file || offset === undefined) return undefined;
  const program = await project.describe(reach, overlayOf([unit]), unit.globalsKey);
  const answer = await project.compiler.assist(generation, { ...program, topic, file: file.path, offset });

  const generatedStems = files
    .filter(({ role }) => role !== "file")
    .map((own) => path.basename(own.path).replace(/\.tsx?$/, ""));
  const isGenerated = (label: string): boolean =>
    label.startsWith(assembly.prefix) ||
    /^(__failhere|failhere-(ambient|tsconfig))\b/.test(label) ||
    generatedStems.some((stem) => label.includes(stem));
  const name =
    (/\w*$/.exec(file.mapped.text.slice(Math.max(0, offset - 100), offset))?.[0] ?? "") +
    /^\w*/.exec(file.mapped.text.slice(offset))?.[0];
  const translate: { [Each in Topic]: (given: ServiceAnswers[Each]) => Assistance[Each] } = {
    hover: (hover) =>
      hover && { markdown: withoutOurImports(hover.markdown, assembly), range: inSuite(file, hover.range) },
    completion: (items) =>
      items.filter(({ label }) => !isGenerated(label)).map((item) => ({ ...item, range: inSuite(file, item.range) })),
    signatures: (help) =>
      help && !help.signatures.some(({ label }) => isGenerated(label) || label.startsWith("Subtype<"))
        ? {
            ...help,
            signatures: help.signatures.map((entry) => ({
              ...entry,
              label: readable(entry.label, assembly),
              parameters: entry.parameters.map(({ label }) => ({ label: readable(label, assembly) })),
            })),
          }
        : null,
    definition: (places) => places.flatMap((place) => placeOf(place, unit, name)),
  };
  return translate[topic](answer as ServiceAnswers[About]);
}
