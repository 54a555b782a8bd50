import type ts from "typescript-6.0";
import type { TypeScript } from "../engine/location.js";

/** The standard library of the last program, and what it followed from. */
interface Library {
  options: string;
  references: string;
  files: string[];
}

/** The `/// <reference lib>` and `no-default-lib` lines, through which other files can change the library. */
function referencesIn(files: readonly ts.SourceFile[]): string {
  const names = files.map(
    (file) => file.libReferenceDirectives.map(({ fileName }) => fileName).join() + (file.hasNoDefaultLib ? "!" : ""),
  );
  return names.filter(Boolean).join(" ");
}

/**
 * Makes programs. Finding and sorting the sixty files of the standard library is a fifth of the cost of a small one,
 * so when they must be the same as last time they are handed to the compiler as a list.
 */
export class ProgramFactory {
  #last: Library | undefined;

  constructor(private readonly ts: TypeScript) {}

  create(roots: string[], options: ts.CompilerOptions, host: ts.CompilerHost, mayReuse: boolean): ts.Program {
    const key = JSON.stringify(options);
    const reused =
      mayReuse && !options.noLib && this.#last?.options === key
        ? this.#withLibrary(this.#last, roots, options, host)
        : undefined;
    if (reused) return reused;
    const program = this.ts.createProgram(roots, options, host);
    const all = program.getSourceFiles();
    const library = all.filter((file) => program.isSourceFileDefaultLibrary(file));
    const isUsual = library.every((file, index) => file === all[index] && !roots.includes(file.fileName));
    const references = referencesIn(all.slice(library.length));
    this.#last = isUsual ? { options: key, references, files: library.map(({ fileName }) => fileName) } : undefined;
    return program;
  }

  #withLibrary(
    { files, references }: Library,
    roots: string[],
    options: ts.CompilerOptions,
    host: ts.CompilerHost,
  ): ts.Program | undefined {
    const own: ts.CompilerOptions = { ...options, noLib: true, lib: undefined };
    const program = this.ts.createProgram([...files, ...roots], own, host);
    if (referencesIn(program.getSourceFiles().slice(files.length)) !== references) return undefined;
    // From here on it must look like any other program, to the checker and to transformers.
    program.getOptionsDiagnostics();
    Object.assign(own, { noLib: options.noLib, lib: options.lib });
    const library = new Set(files);
    program.getRootFileNames = () => roots;
    program.isSourceFileDefaultLibrary = ({ fileName }) => library.has(fileName);
    return program;
  }
}
