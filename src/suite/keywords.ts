/** Every directive, with what an editor says of it. */
export const DIRECTIVES: Readonly<Record<string, { usage: string; help: string }>> = {
  PASS: { usage: 'PASS ["title"] [skip] [bug [reference]]', help: "Starts a case that must compile and run cleanly." },
  FAIL: { usage: 'FAIL ["title"] [skip] [bug [reference]]', help: "Starts a case that must have an error." },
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
  OUTPUT: { usage: "OUTPUT", help: "The lines below are what the run must print." },
  EMIT: { usage: "EMIT [name]", help: "The lines below are what the compiler must emit." },
  THROWS: { usage: "THROWS [text]", help: "The run must throw an error that contains the text." },
  OPTIONS: { usage: "OPTIONS --target es2017", help: "Setting: options for the compiler." },
  REQUIRES: { usage: "REQUIRES typescript >=6", help: "Setting: skip unless typescript, or node, is in the range." },
  NORUN: { usage: "NORUN", help: "Setting: compile only." },
  TRANSFORMER: { usage: "TRANSFORMER ./path [JSON]", help: "Setting: add a transformer." },
  ISOLATE: { usage: "ISOLATE", help: "Setting: a program and a process for each case, as with --isolate." },
  COMPILER: { usage: "COMPILER name", help: "Setting: use this compiler of failhere.json." },
};

/** These came after the first release, so a suite's own macro of the same name wins. */
export const YIELD_TO_MACROS = ["ISOLATE", "COMPILER"];
