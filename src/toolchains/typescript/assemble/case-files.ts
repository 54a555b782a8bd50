// What a case's FILEs ask of its program.

import type { Case, CaseFile } from "../../../suite/model.js";
import { wantedOutputs } from "../../../suite/needs.js";
import { isDeclarationFile } from "../../../support/paths.js";
import type { Assembly, VirtualFile } from "./assembly.js";

import type { DraftSection } from "./draft-modules.js";
import { probesOf } from "./type-probes.js";

export interface FileParts extends Pick<Assembly, "files" | "hidden" | "impliedOptions" | "requiredOptions"> {
  /** The last FILE that yields JavaScript. */
  lastScript: string | undefined;
}

const NO_FILES: FileParts = { files: [], hidden: [], impliedOptions: {}, requiredOptions: {}, lastScript: undefined };

/** The compiler prefers `a.ts` on disk to the FILE `a.js`, but the case's FILEs come first. */
function hiddenBy(own: string[]): string[] {
  const rivals = own.flatMap((file) => {
    const [, stem, letter] = /^(.*?)(?:\.d)?\.([cm]?)[jt]sx?$/.exec(file) ?? [];
    return stem === undefined ? [] : [`${stem}.${letter}ts`, `${stem}.${letter}tsx`, `${stem}.d.${letter}ts`];
  });
  return rivals.filter((file) => !own.includes(file));
}

function requiredOptions(testCase: Case): Record<string, unknown> {
  const wants = (output: string): boolean => wantedOutputs(testCase).some((emit) => emit.output === output);
  if (wants("d.ts.map")) return { declaration: true, declarationMap: true };
  return wants("d.ts") ? { declaration: true } : {};
}

export function fileParts(
  testCase: Case,
  drafts: { model: CaseFile; sections: [DraftSection] }[],
  folder: string,
): FileParts {
  if (testCase.files.length === 0) return NO_FILES;
  const files = drafts.map(({ model: { name, at }, sections }): VirtualFile => {
    const [{ mapped }] = sections;
    return {
      path: `${folder}/${name}`,
      role: "file",
      name,
      mapped,
      end: mapped.endOrigin(at),
      sections,
      probes: probesOf(mapped),
      usesAssert: false,
      ownExports: null,
    };
  });
  const paths = files.map(({ path }) => path);
  return {
    files,
    hidden: hiddenBy(paths),
    impliedOptions: paths.some((path) => /\.[cm]?jsx?$/.test(path)) ? { allowJs: true } : {},
    requiredOptions: requiredOptions(testCase),
    lastScript: paths
      .slice(0, testCase.corpus?.sources)
      .findLast((path) => !isDeclarationFile(path) && !path.endsWith(".json")),
  };
}
