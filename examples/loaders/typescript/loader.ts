// Reads TypeScript's compiler tests: `// @option: value`, `// @filename: name`, and the baseline NAME.errors.txt.
import fs from "node:fs";
import path from "node:path";
import type { Load, LoadedDiagnostic, LoadedSource } from "failhere";

type Setting = [name: string, value: string];

const BASELINES = "tests/baselines/reference";
const SETTING = /^\/\/\s*@(\w+)\s*:\s*(.*?)\s*$/;
/** These options take a list. For any other, a list of values asks for a variant with each. */
const LISTS = ["lib", "types", "typeroots", "rootdirs", "customconditions"];
const FOR_THE_HARNESS = ["notypesandsymbols", "noimplicitreferences", "fullemitpaths", "capturesuggestions"];

/** The test's settings, and its files without the settings' lines and the blank lines at their start. */
function split(file: string, text: string): { settings: Setting[]; files: LoadedSource[] } {
  const settings = new Map<string, string>();
  let files: LoadedSource[] = [{ name: path.basename(file), text: "" }];
  let isNamed = false;
  for (const [index, line] of text
    .replace(/^\ufeff/, "")
    .split(/\r?\n/)
    .entries()) {
    const [, key, value = ""] = SETTING.exec(line) ?? [];
    const [name, source] = [key?.toLowerCase(), files.at(-1) as LoadedSource];
    if (name === "filename") {
      files = [...(isNamed ? files : []), { name: value.replace(/^\.?\//, ""), text: "" }];
      isNamed = true;
    } else if (name) settings.set(name, value);
    else if (source.origin) source.text += `\n${line}`;
    else if (line !== "") Object.assign(source, { text: line, origin: { file, line: index + 1 } });
  }
  return { settings: [...settings].filter(([name]) => !FOR_THE_HARNESS.includes(name)).sort(), files };
}

function valuesOf([name, value]: Setting): string[] {
  return LISTS.includes(name)
    ? [value.replaceAll(" ", "")]
    : value === "*"
      ? ["true", "false"]
      : value.split(/\s*,\s*/);
}

/** A baseline starts with a line for each error, and more lines, which are indented, for a long message. */
function errorsIn(baseline: string): LoadedDiagnostic[] {
  const [summary = ""] = fs.existsSync(baseline)
    ? fs.readFileSync(baseline, "utf8").replaceAll("\r\n", "\n").split("\n\n")
    : [];
  return summary
    .split(/\n(?! )/)
    .filter(Boolean)
    .map((entry) => {
      const [, file, line, column, code, message] =
        /^(?:\.?\/?(.+?)\((\d+),(\d+)\): )?error (TS\d+): (.*)$/s.exec(entry) ?? [];
      if (!code) throw new Error(`${baseline} has a line that is no error: ${entry}`);
      return file ? { file, line: Number(line), column: Number(column), code, message } : { code, message };
    });
}

export const load: Load = ({ file, text }) => {
  const { settings, files } = split(file, text);
  const varied = settings.filter((setting) => valuesOf(setting).length > 1).map(([name]) => name);
  const variants = settings.reduce<Setting[][]>(
    (some, setting) =>
      some.flatMap((chosen) => valuesOf(setting).map((value): Setting[] => [...chosen, [setting[0], value]])),
    [[]],
  );
  return variants.map((chosen) => {
    const title = chosen
      .flatMap(([name, value]) => (varied.includes(name) ? `${name}=${value.toLowerCase()}` : []))
      .join(",");
    const baseline = path.join(BASELINES, `${path.parse(file).name}${title && `(${title})`}.errors.txt`);
    const directives = chosen.map(([name, value]) => `/// OPTIONS --${name} "${value}"`);
    return { title, files, directives, diagnostics: errorsIn(baseline) };
  });
};
