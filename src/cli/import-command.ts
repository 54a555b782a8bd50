import { OPTIONS } from "../options/table.js";
import { oneLine } from "../report/text.js";
import { type ImportedFile, importTests } from "../tools/import/import-tests.js";
import { KnownResults } from "../tools/import/known-results.js";
import { isFailure } from "../verdict/outcomes.js";
import type { Report, Reporter } from "../verdict/results.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf } from "./config-file.js";
import { ProgressLine } from "./progress-line.js";
import { print, setUpReporting } from "./reporting.js";

function table(files: ImportedFile[], { cases, errors }: Report): string {
  const failing = new Set([...errors, ...cases.filter(({ outcome }) => isFailure(outcome))].map(({ file }) => file));
  const counts = ({ translated, left, refused }: Pick<ImportedFile, "translated" | "left" | "refused">): string =>
    `${translated} translated, ${left} left, ${refused} refused`;
  const sum = (key: "translated" | "left" | "refused"): number => files.reduce((total, file) => total + file[key], 0);
  const lines = files.flatMap((each) => [
    `${each.file} → ${each.suite}: ${counts(each)}${failing.has(each.suite) ? ". It does not pass." : ""}`,
    ...(each.asserts ? [] : [`  ${each.file}: no assertion was found in it`]),
    ...each.refusals.map(({ line, reason }) => `  ${each.file}:${line}: ${reason}`),
  ]);
  if (files.length > 1)
    lines.push(
      `In ${files.length} files: ${counts({ translated: sum("translated"), left: sum("left"), refused: sum("refused") })}`,
    );
  return `${lines.map(oneLine).join("\n")}\n\n`;
}

export async function importCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  const options = { ...storedOptionsOf("import"), ...given, paths: given.paths ?? [], signal };
  const progress = new ProgressLine(process.stderr, true);
  let tries = 0;
  const showTry: Reporter = (event) => {
    if (event.type === "start") tries++;
    if (event.type === "progress")
      progress.show(`Trying the translations, round ${tries}: ${event.done} of ${event.total} cases`);
  };
  const known = new KnownResults((options.timeout ?? OPTIONS.timeout.default) * 1000);
  const files = await importTests({ ...options, reporters: [showTry] }, known).finally(progress.clear);
  const { emit } = await setUpReporting({});
  const beforeSummary: Reporter = (event) => {
    if (event.type === "end") print(process.stdout, table(files, event.report));
  };
  // These keys of failhere.json have no say in the translation, but they do in the verdicts of the next check.
  const { strict, allowWarnings, transformer } = storedOptionsOf("check");
  const paths = files.map(({ suite }) => suite);
  const report = await known.checkSuites({
    strict,
    allowWarnings,
    transformer,
    ...options,
    paths,
    reporters: [beforeSummary, emit],
  });
  return report.exitCode === 0 ? 0 : 1;
}
