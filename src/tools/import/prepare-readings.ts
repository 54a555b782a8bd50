// What a suite needs of its project is found out by checking drafts, before their forms are settled.
import { findPackageFolder } from "../../support/packages.js";
import type { CaseResult } from "../../verdict/results.js";
import { draftOf, probeText } from "./draft.js";
import type { FileReading } from "./reading.js";
import { AS_MODULES } from "./tool-settings.js";

export interface ReadFile {
  /** The suite's path, as reports name it. */
  name: string;
  folder: string;
  reading: FileReading;
}

/** Checks texts as the suites of these names, and gives the results of each. */
export type Probe = (texts: Record<string, string>, runs?: boolean) => Promise<Map<string, CaseResult[]>>;

const draftText = (reading: FileReading): string => probeText(draftOf(reading, new Map()));

export function importsVitest(text: string): boolean {
  return /^import (?!type\b)[^;"']*["']vitest["']/m.test(text);
}

/** Leaves each reading only the `types` without which the compiler would say something else. Most came with tsd itself. */
export async function dropUnneededTypes(files: ReadFile[], probe: Probe): Promise<void> {
  const said = async (own: ReadFile[], typesOf: (file: ReadFile) => string[]): Promise<Map<ReadFile, string>> => {
    const texts = own.map((file) => [file.name, draftText({ ...file.reading, types: typesOf(file) })]);
    const results = own.length > 0 ? await probe(Object.fromEntries(texts)) : undefined;
    const gist = ({ diagnostics, problems }: CaseResult): string[] => [
      ...diagnostics.filter(({ file }) => !file.includes("node_modules/")).map(({ code, message }) => code + message),
      ...problems.filter(({ origin }) => !origin).map(({ kind }) => kind),
    ];
    return new Map(own.map((file) => [file, JSON.stringify(results?.get(file.name)?.map(gist))]));
  };
  const withAll = await said(
    files.filter(({ reading }) => reading.types.length > 0),
    ({ reading }) => reading.types,
  );
  const tryKeeping = async (keeps: (name: string) => boolean): Promise<void> => {
    const open = files.filter(({ reading }) => !reading.types.every(keeps));
    for (const [file, text] of await said(open, ({ reading }) => reading.types.filter(keeps)))
      if (text === withAll.get(file)) file.reading.types = file.reading.types.filter(keeps);
  };
  // The usual answers come first, which saves a check for each package.
  await tryKeeping(() => false);
  await tryKeeping((name) => name === "node");
  for (const name of new Set(files.flatMap(({ reading }) => (reading.types.length > 1 ? reading.types : []))))
    await tryKeeping((other) => other !== name);
}

/** Adds the options under which a suite can import the installed vitest. Gives the reason for each that cannot at all. */
export async function adaptToVitest(files: ReadFile[], probe: Probe): Promise<Map<string, string>> {
  const obstacles = new Map<string, string>();
  // A form that is tried later may leave an assertion as it is, and with it the import.
  let open = files.filter(
    ({ folder, reading }) =>
      findPackageFolder("vitest", folder) && (importsVitest(reading.text) || importsVitest(draftText(reading))),
  );
  for (const options of [[], [AS_MODULES]]) {
    const trial = ({ reading }: ReadFile): string =>
      `${options.map((words) => `/// OPTIONS ${words}\n`)}${reading.runs ? "" : "/// NORUN\n"}/// PASS\nimport { expect } from "vitest";\nexpect(1).toBe(1);\n`;
    const keyOf = (file: ReadFile): string => file.folder + trial(file);
    const samples = new Map(open.map((file) => [keyOf(file), file]));
    if (samples.size === 0) break;
    const results = await probe(
      Object.fromEntries([...samples.values()].map((file) => [file.name, trial(file)])),
      true,
    );
    open = open.filter((file) => {
      const { name, reading } = file;
      const problem = results
        .get(samples.get(keyOf(file))?.name ?? "")
        ?.flatMap(({ problems }) => problems)
        .find(({ origin }) => !origin || origin.file.includes("vitest"));
      if (problem) obstacles.set(name, problem.message.split("\n", 1)[0] ?? "");
      else obstacles.delete(name);
      if (!problem && importsVitest(draftText(reading))) reading.options.push(...options);
      return problem;
    });
  }
  return obstacles;
}
