// The cases and source files that `fuzz` starts from.

import fs from "node:fs";
import path from "node:path";
import { parseText } from "../../reader/parse.js";
import type { Config } from "../../run/check-options.js";
import { discover, findFiles, type Input, isMarkdownName, isSuiteName } from "../../run/discover.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Planner } from "../../run/planner.js";
import { select } from "../../run/select.js";
import type { Case, Settings } from "../../suite/model.js";
import { decode } from "../../support/encoding.js";
import { UsageError } from "../../support/errors.js";
import { isDeclarationFile, relativePath, statsOf } from "../../support/paths.js";
import { withTestsAsSuites } from "../corpus-suites.js";
import { describeError } from "../one-case.js";
import { type Program, programOf } from "./program.js";

export interface Seed {
  /** `file:line`, or a source file's name. */
  name: string;
  /** The suite in whose place it is checked. */
  file: SuiteFile;
  program: Program;
  /** Of the language that its packages are written in. */
  extension: string;
}

const isSuite = (file: string): boolean => isSuiteName(file) || isMarkdownName(file);

function extensionOf({ compilers }: Settings, config: Config): string {
  const isTypeScript = compilers.length === 0 || compilers.some(({ name }) => name === "typescript");
  return isTypeScript ? ".ts" : (config.compilers[compilers[0]?.name ?? ""]?.extension ?? "");
}

/** Those that hold for the suite's first case, or would if it had one. */
function settingsOf({ suite }: SuiteFile): Program {
  const own = suite.cases[0] ? suite : parseText(`${suite.source.text}/// PASS\n`);
  return programOf(own, own.cases[0] as Case);
}

async function sourceSeeds(
  specs: string[],
  first: SuiteFile,
  config: Config,
  log: (line: string) => void,
): Promise<Seed[]> {
  const { settings, agreements } = settingsOf(first);
  const extension = extensionOf(settings, config);
  const isSource = (file: string): boolean => file.endsWith(extension) && !isDeclarationFile(file);
  const found = await Promise.all(specs.map((spec) => findFiles(spec, config.cwd, isSource)));
  return [...new Set(found.flat().filter((file) => !isSuite(file)))].flatMap((file): Seed[] => {
    const name = relativePath(config.cwd, file);
    const decoded = decode(fs.readFileSync(file));
    if ("error" in decoded) log(`${name} is no seed. ${decoded.error}`);
    if ("error" in decoded) return [];
    const code = decoded.text.replace(/\r\n?/g, "\n").replace(/^#!.*\n/, "");
    const isOwnFile = !isSource(file) && !settings.compiler;
    const part = isOwnFile
      ? { directives: `/// FILE main${path.extname(file)}\n`, code, extension: path.extname(file) }
      : { directives: "/// TOPLEVEL\n", code };
    return [{ name, file: first, extension, program: { settings, agreements, parts: [part], input: undefined } }];
  });
}

/** Throws a UsageError for a suite error. */
export async function readSeeds(config: Config, planner: Planner, log: (line: string) => void): Promise<Seed[]> {
  const mayHoldSources = (spec: string): boolean =>
    Boolean(statsOf(path.resolve(config.cwd, spec))) || /[*?[{]/.test(spec);
  // A path may name source files alone, which is no error here.
  const casesIn = (spec: string): Promise<Input[]> =>
    discover({ ...config, paths: [spec], addsCorpora: config.paths.length === 0 }).then(
      (found) => found.filter(({ name, corpora }) => corpora || isSuite(name)),
      (error) =>
        mayHoldSources(spec) && !statsOf(path.resolve(config.cwd, spec)) && !isSuite(spec) ? [] : Promise.reject(error),
    );
  const specs = config.paths.length > 0 ? config.paths : ["."];
  const named = (await Promise.all(specs.map(async (spec) => ({ spec, first: (await casesIn(spec))[0] })))).filter(
    ({ first }) => first,
  );
  if (named.length === 0)
    throw new UsageError(
      "fuzz needs a suite or a corpus, whose settings say what is tested. Source files can be named after it.",
    );
  const found = await discover({ ...config, paths: named.map(({ spec }) => spec) });
  const inputs = await withTestsAsSuites(found, config, log);
  const planned = await Promise.all(inputs.map((input) => planner.plan(planner.load(input))));
  const [error] = planned.flatMap(({ errors }) => errors);
  if (error) throw new UsageError(describeError(error));

  const chosen = new Set(
    select(config, planned, undefined).tasks.flatMap(({ file, testCase, setup }) =>
      setup.skip ? [] : file.suite.cases[testCase.index],
    ),
  );
  const cases = planned.flatMap(({ file }) =>
    file.suite.cases
      .filter((testCase) => chosen.has(testCase))
      .map((testCase) => ({
        name: `${file.name}:${testCase.line}`,
        file,
        program: programOf(file.suite, testCase),
        extension: extensionOf(testCase.settings, config),
      })),
  );
  const first = planned.find(({ file }) => file.realFile === named[0]?.first?.realFile)?.file as SuiteFile;
  const tests = new Set(found.map(({ name }) => name));
  const sources = await sourceSeeds(config.paths.filter(mayHoldSources), first, config, log);
  return [...cases, ...sources.filter(({ name }) => !tests.has(name))];
}
