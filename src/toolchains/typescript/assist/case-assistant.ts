// Puts an editor's question about a case to the compiler's language service, and maps the answer back to the suite.
import path from "node:path";
import type { Assistance, Hint, Question, Signatures, Topic } from "../../seam/assistance.js";
import { type Assembly, filesOf, type VirtualFile } from "../assemble/assembly.js";
import { readable } from "../assemble/place-diagnostics.js";
import { type CompilableCase, overlayOf } from "../compile-cases/compilable-case.js";
import { type Ask, references, rename } from "./occurrences.js";
import { inSuite, nameAt, placeOf, spotsOf } from "./places.js";
import { editsInSuite } from "./suite-edits.js";

/** Names from GLOBAL and other packages come through imports that the user never wrote. */
function withoutOurImports(markdown: string, assembly: Assembly): string {
  return readable(markdown.replace(/^\(alias\) |^(?:import|export) (?:type )?\S+(?:\n|$)/gm, ""), assembly).trimEnd();
}

function isGenerated(assembly: Assembly, text: string): boolean {
  return (
    text.startsWith(assembly.prefix) ||
    /^__failhere\b|(^|\/)failhere-(ambient|tsconfig)\b/.test(text) ||
    filesOf(assembly).some((file) => file.role !== "file" && text.includes(path.parse(file.path).name))
  );
}

function readableSignatures(help: Signatures | null, assembly: Assembly): Signatures | null {
  if (!help || help.signatures.some(({ label }) => isGenerated(assembly, label) || label.startsWith("Subtype<")))
    return null;
  const relabel = <Part extends { label: string }>(part: Part): Part => ({
    ...part,
    label: readable(part.label, assembly),
  });
  return {
    ...help,
    signatures: help.signatures.map((entry) => ({ ...relabel(entry), parameters: entry.parameters.map(relabel) })),
  };
}

/** A type follows what it is about, and a parameter's name precedes it. A macro's body has none: they differ by use. */
async function hintsIn(files: VirtualFile[], assembly: Assembly, ask: Ask): Promise<Hint[]> {
  const all: Hint[] = [];
  for (const file of files)
    for (const hint of await ask("hints", { file, offset: 0 })) {
      const shift = hint.kind === "type" ? 1 : 0;
      const { kind, origin } = file.mapped.locate(hint.at - shift);
      if (kind === "written") all.push({ ...hint, at: origin + shift, label: readable(hint.label, assembly) });
    }
  return all;
}

/** Undefined if the place is not in the case's code. */
export async function assist<About extends Topic>(
  subject: CompilableCase,
  generation: number,
  { topic, at, ...particulars }: Question<About>,
): Promise<Assistance[About] | undefined> {
  const { assembly, project, reach, placed } = subject;
  const program = await project.describe(reach, overlayOf([subject]), subject.globalsKey);
  const ask = ((about, { file, offset }, more) =>
    project.compiler.assist(generation, { ...program, ...more, topic: about, file: file.path, offset })) as Ask;
  if (topic === "hints") {
    const isShared = placed.suite.shared.some(({ start, end }) => start <= at && at < end);
    const files = filesOf(assembly).filter(
      ({ role, path: name }) => (role === "global") === isShared && /\.[cm]?[jt]sx?$/.test(name),
    );
    return (await hintsIn(files, assembly, ask)) as Assistance[About];
  }
  const spots = spotsOf(assembly, at);
  const [spot] = spots;
  if (!spot) return undefined;
  const { file } = spot;
  const isInMacro =
    file.mapped.locate(spot.offset).kind !== "written" && file.mapped.locate(spot.offset - 1).kind !== "written";
  const answers: { [Each in Exclude<Topic, "hints">]: () => Promise<Assistance[Each]> } = {
    async hover() {
      const hover = await ask("hover", spot);
      return hover && { markdown: withoutOurImports(hover.markdown, assembly), range: inSuite(file, hover.range) };
    },
    // An import in a macro's body would be repeated by each use.
    completion: async () =>
      (await ask("completion", spot))
        .filter(
          ({ label, source }) =>
            !isGenerated(assembly, label) && !(source && (isInMacro || isGenerated(assembly, source))),
        )
        .map((item) => ({ ...item, range: inSuite(file, item.range) })),
    async details() {
      const details = await ask("details", spot, particulars);
      const edits = (details && editsInSuite(details.edits, subject, at)) ?? [];
      return details && { ...details, signature: withoutOurImports(details.signature, assembly), edits };
    },
    signatures: async () => readableSignatures(await ask("signatures", spot), assembly),
    definition: async () => (await ask("definition", spot)).flatMap((place) => placeOf(place, subject, nameAt(spot))),
    references: () => references(subject, spots, ask),
    rename: () => rename(subject, spots, ask, particulars.newName ?? ""),
    highlights: async () =>
      (await ask("highlights", spot)).flatMap(({ isWrite, ...range }) => {
        const own = inSuite(file, range);
        return own ? { ...own, isWrite } : [];
      }),
    fixes: async () =>
      (await ask("fixes", spot, particulars)).flatMap(({ title, edits }) => {
        const own = isGenerated(assembly, title) ? undefined : editsInSuite(edits, subject, at);
        return own?.length ? { title, edits: own } : [];
      }),
  };
  return (await answers[topic as Exclude<Topic, "hints">]()) as Assistance[About];
}
