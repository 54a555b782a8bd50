import type { BlockLine, TextLine, UseLine } from "../suite/syntax.js";

/** Every directive, with what an editor says of it. */
export const DIRECTIVES: Readonly<Record<string, { usage: string; help: string }>> = {
  PASS: { usage: 'PASS ["title"] [skip] [bug [reference]]', help: "Starts a case that must compile and run cleanly." },
  FAIL: {
    usage: 'FAIL ["title"] [no-location] [skip] [bug [reference]]',
    help: "Starts a case that must have an error.",
  },
  WARN: { usage: 'WARN ["title"] [skip] [bug [reference]]', help: "Starts a case that must have a warning." },
  TOPLEVEL: { usage: "TOPLEVEL", help: "What follows is the package's top level, and not the body of its main." },
  PACKAGE: { usage: "PACKAGE a [IMPORT b, c] [DONTCOMPILE]", help: "Starts or reopens a package." },
  GLOBAL: { usage: "GLOBAL", help: "Top-level code for all later cases of the file." },
  COMMENT: { usage: "COMMENT text", help: "A remark, printed with --comment." },
  TYPE: {
    usage: "TYPE A [NOT] EQUALS B | A [NOT] SUBTYPE OF B | A MATCHES B",
    help: "Compiles only if the types are so related.",
  },
  MACRO: { usage: "MACRO NAME pattern", help: "The lines below define the directive NAME." },
  FILE: { usage: "FILE name", help: "A file beside the case, taken as it is." },
  STDERR: { usage: "STDERR [LIKE] [EXACTLY]", help: "The lines below are what the run must print on standard error." },
  INPUT: { usage: "INPUT [EXACTLY]", help: "The lines below are the run's standard input." },
  EXIT: { usage: "EXIT 3 | SIGABRT", help: "The run must end with this status or signal." },
  OUTPUT: { usage: "OUTPUT [LIKE] [EXACTLY]", help: "The lines below are what the run must print." },
  EMIT: { usage: "EMIT [name] [LIKE] [EXACTLY]", help: "The lines below are what the compiler must emit." },
  THROWS: { usage: "THROWS [text]", help: "The run must throw an error that contains the text." },
  OPTIONS: { usage: "OPTIONS --target es2017", help: "Setting: options for the compiler." },
  REQUIRES: { usage: "REQUIRES typescript >=6", help: "Setting: skip unless typescript, or node, is in the range." },
  NORUN: { usage: "NORUN", help: "Setting: compile only." },
  TRANSFORMER: { usage: "TRANSFORMER ./path [JSON]", help: "Setting: add a transformer." },
  ISOLATE: { usage: "ISOLATE", help: "Setting: a program and a process for each case, as with --isolate." },
  COMPILER: { usage: "COMPILER name, …", help: "Setting: use each of these compilers of failhere.json." },
  VARIANT: { usage: "VARIANT name [options]", help: "Setting: check the case once for each variant." },
  BUDGET: {
    usage: "BUDGET [number] [IF condition]",
    help: "Setting: at most so many type instantiations. --update fills it in.",
  },
};

/** These came after the first release, so a suite's own macro of the same name wins. */
export const YIELD_TO_MACROS = ["ISOLATE", "COMPILER", "VARIANT", "BUDGET", "EXIT", "STDERR", "INPUT"];

/** The grammar reads such a keyword as a `use`. This is the line that it is where no macro has its name. */
export function asKeyword(line: UseLine, text: string): TextLine | BlockLine | undefined {
  if (!YIELD_TO_MACROS.includes(line.name.toUpperCase())) return undefined;
  const kind = line.name.toLowerCase() as TextLine["kind"] | "stderr" | "input";
  const rest = text.slice(line.textAt, line.end);
  const textAt = line.end - rest.trimStart().length;
  if (kind !== "stderr" && kind !== "input") return { ...line, kind, text: rest.trim(), textAt };
  const manners = withoutComment(rest).match(/\S+/g) ?? [];
  const stray = manners.find((word) => !(kind === "input" ? /^exactly$/i : /^(like|exactly)$/i).test(word));
  return {
    start: line.start,
    end: line.end,
    at: line.at,
    keywordAt: line.keywordAt,
    kind,
    manners,
    stray: stray ? { text: stray, at: textAt } : null,
  };
}

export function withoutComment(text: string): string {
  return text.replace(/(^|\s)\/\/(?!\/).*/, "").trimEnd();
}
