// References and renames in one case. Its modules share names through generated imports and exports, where the
// compiler's own search stops, so it is taken up again on the other side.
import path from "node:path";
import type { Range } from "../../../suite/model.js";
import { isInNodeModules, relativePath } from "../../../support/paths.js";
import type { Assistance, Edit, FilePlace, Particulars, Topic } from "../../seam/assistance.js";
import { type Assembly, filesOf, type VirtualFile } from "../assemble/assembly.js";
import type { CompilableCase } from "../compile-cases/compilable-case.js";
import type { ServiceAnswers } from "../engine/engine.js";
import { inCase, inSuite, nameAt, namePattern, placeOf, type Spot } from "./places.js";

export type Ask = <About extends Topic>(topic: About, spot: Spot, more?: Particulars) => Promise<ServiceAnswers[About]>;

/** Each generated import or export of the name, with the module that declares it. */
function linksOf(assembly: Assembly, name: string): (Spot & { owner: VirtualFile | null })[] {
  const modules = filesOf(assembly).filter(({ role }) => role !== "file");
  return modules.flatMap((file) =>
    [...file.mapped.text.matchAll(/^(import|export) .*/gm)].flatMap(({ 0: line, 1: keyword, index }) => {
      if (file.mapped.locate(index).kind !== "generated") return [];
      const isExport = keyword === "export";
      const column = line.search(
        isExport ? namePattern(name, "[{,] ", " as ") : namePattern(name, " ", "(?! as )[^\"']*( from| =) "),
      );
      const provider = modules.find((other) => line.endsWith(`/${path.parse(other.path).name}.js";`));
      return column < 0 ? [] : { file, offset: index + column, owner: isExport ? file : (provider ?? assembly.global) };
    }),
  );
}

/** Searches from each of the spots, and from each that a result is linked with. */
async function follow<Found extends FilePlace>(
  assembly: Assembly,
  spots: Spot[],
  search: (spot: Spot) => Promise<Found[]>,
): Promise<Found[]> {
  const links = spots[0] ? linksOf(assembly, nameAt(spots[0])) : [];
  const [open, all] = [new Set(spots), [] as Found[]];
  for (const spot of open) {
    const found = await search(spot);
    all.push(...found);
    const places = found.flatMap((place) => inCase(assembly, place) ?? []);
    const isFound = (link: Spot): boolean =>
      places.some(({ file, start }) => file === link.file && start === link.offset);
    const owners = links.filter(isFound).map(({ owner }) => owner);
    for (const link of links) if (owners.includes(link.owner) && !isFound(link)) open.add(link);
  }
  return all;
}

export async function references(subject: CompilableCase, spots: Spot[], ask: Ask): Promise<Assistance["references"]> {
  const found = await follow(subject.assembly, spots, (spot) => ask("references", spot));
  return found.flatMap((place) => placeOf(place, subject, spots[0] ? nameAt(spots[0]) : ""));
}

export async function rename(
  subject: CompilableCase,
  spots: Spot[],
  ask: Ask,
  newName: string,
): Promise<Assistance["rename"]> {
  const { assembly, project } = subject;
  const name = spots[0] ? nameAt(spots[0]) : "";
  const refusals: string[] = [];
  const refuse = ({ file }: FilePlace): [] => {
    const where = relativePath(project.compiler.setup.cwd, subject.reach.graph.sourceOf(file) ?? file);
    const advice = isInNodeModules(file) ? "" : " Rename it there.";
    refusals.push(`Renaming "${name}" would have to change ${where}, which is not part of this suite.${advice}`);
    return [];
  };
  const search = async (spot: Spot, mayRestart = true): Promise<Edit<FilePlace>[]> => {
    const edits = await ask("rename", spot, { newName });
    if (typeof edits !== "string" && (!mayRestart || !edits.some(({ text }) => text.startsWith(`${name} as `))))
      return edits;
    // The compiler would only give the import another name.
    const [place] = await ask("definition", spot);
    const declared = place && inCase(assembly, place);
    if (place && !declared) return refuse(place);
    if (typeof edits === "string") refusals.push(edits);
    if (typeof edits === "string" || !declared) return typeof edits === "string" ? [] : edits;
    const whole = await search({ file: declared.file, offset: declared.start }, false);
    const holdsSpot = (own?: Range & { file: VirtualFile }): boolean =>
      own?.file === spot.file && own.start <= spot.offset && spot.offset <= own.end;
    return whole.some((edit) => holdsSpot(inCase(assembly, edit))) ? whole : edits;
  };
  const links = linksOf(assembly, name);
  const edits = (await follow(assembly, spots, search)).flatMap((edit): Edit[] => {
    const own = inCase(assembly, edit);
    if (!own) return refuse(edit);
    const range = inSuite(own.file, own);
    if (!range && !links.some(({ file, offset }) => file === own.file && offset === own.start))
      refusals.push(`"${name}" is declared by failhere, and cannot be renamed.`);
    return range ? [{ ...range, text: edit.text }] : [];
  });
  return refusals[0] ?? edits;
}
