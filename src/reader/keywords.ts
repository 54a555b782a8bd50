import { KINDS, kindOf } from "../expectations/table.js";
import type { Line } from "../suite/syntax.js";

/** Every directive, with what an editor says of it. */
export const DIRECTIVES: Readonly<Record<string, { usage: string; help: string }>> = {
  PASS: {
    usage: 'PASS ["title"] [skip] [bug [reference] [IF condition]]',
    help: "Starts a case that must compile and run cleanly.",
  },
  FAIL: {
    usage: 'FAIL ["title"] [no-location] [skip] [bug [reference] [IF condition]]',
    help: "Starts a case that must have an error.",
  },
  WARN: {
    usage: 'WARN ["title"] [skip] [bug [reference] [IF condition]]',
    help: "Starts a case that must have a warning.",
  },
  TOPLEVEL: { usage: "TOPLEVEL", help: "What follows is the package's top level, and not the body of its main." },
  PACKAGE: { usage: "PACKAGE a [IMPORT b, c] [DONTCOMPILE]", help: "Starts or reopens a package." },
  GLOBAL: { usage: "GLOBAL", help: "Top-level code for all later cases of the file." },
  COMMENT: { usage: "COMMENT text", help: "A remark, printed with --comment." },
  TYPE: {
    usage: "TYPE A [NOT] EQUALS B | A [NOT] SUBTYPE OF B | A MATCHES B",
    help: "Compiles only if the types are so related.",
  },
  MACRO: { usage: "MACRO NAME pattern", help: "The lines below define the directive NAME." },
  FILE: { usage: "FILE name [FROM ./path]", help: "A file beside the case: the lines below, or a file on disk." },
  OPTIONS: { usage: "OPTIONS --target es2017", help: "Setting: options for the compiler." },
  REQUIRES: {
    usage: "REQUIRES typescript >=6 | node >=22 | platform linux, darwin",
    help: "Setting: skip the case anywhere else.",
  },
  TIMEOUT: { usage: "TIMEOUT seconds", help: "Setting: the time limit, in place of --timeout." },
  NORUN: { usage: "NORUN", help: "Setting: compile only." },
  TRANSFORMER: { usage: "TRANSFORMER ./path [JSON]", help: "Setting: add a transformer." },
  ISOLATE: { usage: "ISOLATE", help: "Setting: a program and a process for each case, as with --isolate." },
  COMPILER: { usage: "COMPILER name, …", help: "Setting: use each of these compilers of failhere.json." },
  NOMAIN: { usage: "NOMAIN", help: "Setting: another compiler gets only the FILEs, and no main file before them." },
  DATA: { usage: 'DATA { "loose": true }', help: "Setting: a JSON value that a compiler module gets as data." },
  VARIANT: { usage: "VARIANT name [options]", help: "Setting: check the case once for each variant." },
  STRICT: { usage: "STRICT", help: "Setting: check as --strict does." },
  ...Object.fromEntries(KINDS.filter(({ form }) => form !== "data").map((kind) => [kind.keyword, kind])),
};

/** The keywords of the first release, which no macro can take. A suite's own macro wins over any other. */
export const RESERVED = new Set(
  "PASS FAIL WARN TOPLEVEL PACKAGE GLOBAL COMMENT TYPE MACRO FILE OUTPUT EMIT THROWS OPTIONS REQUIRES NORUN TRANSFORMER".split(
    " ",
  ),
);

/** Whether the lines below it are text, and not code. */
export function opensBlock(line: Line): boolean {
  return line.kind === "expectation" && kindOf(line).form === "block";
}
