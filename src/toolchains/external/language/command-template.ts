// A program and its arguments, as an entry of `compilers` has them.
import fs from "node:fs";
import path from "node:path";
import { ancestors, isInside, statsOf } from "../../../support/paths.js";
import { commandLine } from "../../../support/shell.js";
import { freeName, type SourceFile } from "./source-files.js";

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return statsOf(file)?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** How to start a program from any folder: its name if it is on the PATH, or its path. As under npm, the project's come first. */
function findProgram(name: string, cwd: string): string | undefined {
  // A .cmd file would need a shell.
  const spellings =
    process.platform === "win32"
      ? [`${name}.exe`, `${name}.com`, ...(/\.(exe|com)$/i.test(name) ? [name] : [])]
      : [name];
  const within = (folders: string[]): string | undefined =>
    folders.flatMap((folder) => spellings.map((spelling) => path.resolve(folder, spelling))).find(isProgram);
  if (/[\\/]/.test(name)) return within([cwd]);
  const local = within(ancestors(cwd).map((folder) => path.join(folder, "node_modules", ".bin")));
  return local ?? (within((process.env.PATH ?? "").split(path.delimiter).filter(Boolean)) && name);
}

/** The project's file or folder that an argument names. Commands run elsewhere, so they need its whole path. */
function projectPath(word: string, cwd: string): string | undefined {
  const file = path.resolve(cwd, word);
  const stats = /^[^-].*[./\\]|^\.\.?[\\/]/.test(word) && !word.includes("$") ? statsOf(file) : undefined;
  return stats && (stats.isFile() || /^\.\.?[\\/]./.test(word)) ? file : undefined;
}

export class CommandTemplate {
  /** Undefined if it cannot be found. */
  readonly program: string | undefined;
  /** The project's files that it names. */
  readonly inputs: string[];
  readonly #paths: Map<string, string>;

  /** With `mayBeMade`, a program that is not there yet may be one that the compiler makes. */
  constructor(
    private readonly words: readonly string[],
    cwd: string,
    mayBeMade = false,
  ) {
    const [name = "", ...rest] = words;
    this.program = findProgram(name, cwd) ?? (mayBeMade && /\$|^\.[\\/]/.test(name) ? name : undefined);
    const paths = rest.map((word) => [word, projectPath(word, cwd)] as const);
    this.#paths = new Map(paths.flatMap(([word, file]) => (file ? [[word, file]] : [])));
    this.inputs = [mayBeMade ? (this.program ?? "") : path.resolve(cwd, name), ...this.#paths.values()].filter(
      (file) => path.isAbsolute(file) && isInside(cwd, file),
    );
  }

  whyMissing(compiler: string): string | undefined {
    return this.program
      ? undefined
      : `The compiler "${compiler}" needs the program ${this.words[0]}, which cannot be found.`;
  }

  /** For a folder that holds `files`, and the `outputs` of a module, of which `entry` is one. */
  expand(files: SourceFile[], outputs: string[] = [], entry?: string): string[] {
    const names = [...files.map(({ name }) => name), ...outputs];
    const asArgument = (name: string): string => (/^[-@+]/.test(name) ? `./${name}` : name);
    const compiled = files.filter(({ isCompiled }) => isCompiled).map(({ name }) => asArgument(name));
    const values: Record<string, string | undefined> = {
      out: `.${path.sep}${freeName("out", "", names)}`,
      file: asArgument(names[0] ?? ""),
      entry: entry && asArgument(entry),
    };
    return [this.program ?? "", ...this.words.slice(1)].flatMap((word) => {
      const known = names.includes(path.posix.normalize(word)) ? undefined : this.#paths.get(word);
      // In one pass, so that nothing is replaced in a file's name.
      const fill = (each: string): string =>
        word.replace(/\$(files?|out|entry)\b/g, (whole, name) => (name === "files" ? each : (values[name] ?? whole)));
      return known ?? (/\$files\b/.test(word) ? compiled.map(fill) : fill(""));
    });
  }
}

/** The `commands.sh` of a saved folder, under a name that is none of `taken`. */
export function savedCommands(
  commands: string[][],
  env: Readonly<Record<string, string>> | undefined,
  taken: string[],
): [string, string] {
  const variables = env ? ["env", ...Object.entries(env).map((pair) => pair.join("="))] : [];
  return [
    freeName("commands", ".sh", taken),
    commands.map((words) => `${commandLine([...variables, ...words])}\n`).join(""),
  ];
}
