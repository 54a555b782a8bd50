// A later compiler may rename or drop a field that we read, which would then read as false and let a wrong case pass.
// So each field that decides a verdict has a case here that goes wrong without it.
import path from "node:path";
import { parseText } from "../../reader/parse.js";
import { buildId } from "../../support/build-id.js";
import { UsageError } from "../../support/errors.js";
import { Stopwatch } from "../../support/stopwatch.js";
import { digest } from "../../support/store.js";
import type { Compiled, ToolchainRules } from "../seam/toolchain.js";
import type { NamedCompiler } from "./compiler/compiler.js";
import { NEWEST_TESTED } from "./engine/location.js";
import { TypeScriptToolchain } from "./typescript-toolchain.js";

const GLOBAL = `enum Level { Low }
declare const first: unique symbol, second: unique symbol;
declare class Metres { private unit; }
declare class Feet { private unit; }
declare abstract class Drawn { abstract draw(): void; }
declare abstract class Painted { draw(): void; }
interface Compares { same(other: this): void }
type Whole<T extends [unknown]> = T[0] extends 1 ? 1 : 0;`;

const TYPE_LINES = `1 | { a: 2 } EQUALS { a: 2 } | 1
Partial<{ a: 1 }> EQUALS { a?: 1 }
Readonly<{ a: 1 }> EQUALS { readonly a: 1 }
(...all: [1, 2?]) => 1 EQUALS (a: 1, b?: 2) => 1
<T>() => Partial<T> EQUALS <U>() => { [K in keyof U]?: U[K] }
<T>() => (T extends [infer X] ? X : 0) EQUALS <U>() => (U extends [infer Y] ? Y : 0)
1 NOT SUBTYPE OF 2
any NOT EQUALS unknown
"a" NOT EQUALS "b"
Level.Low NOT EQUALS 0
typeof first NOT EQUALS typeof second
\`a\${string}\` NOT EQUALS \`b\${string}\`
Uppercase<string> NOT EQUALS Lowercase<string>
Set<1> NOT EQUALS Set<2>
readonly [1] NOT EQUALS [1]
[1?] NOT EQUALS [1 | undefined]
[1, ...1[]] NOT EQUALS [1, 1]
{ a?: 1 } NOT EQUALS { a: 1 | undefined }
{ readonly a: 1 } NOT EQUALS { a: 1 }
{ get a(): 1; set a(value: 1 | 2) } NOT EQUALS { a: 1 }
{ readonly [key: string]: 1 } NOT EQUALS { [key: string]: 1 }
{ [Level.Low]: 1 } NOT EQUALS { 0: 1 }
Metres NOT EQUALS Feet
Drawn NOT EQUALS Painted
Compares NOT EQUALS { same(other: Compares): void }
new () => 1 NOT EQUALS abstract new () => 1
(a?: 1) => 1 NOT EQUALS (a: 1 | undefined) => 1
(...all: 1[]) => 1 NOT EQUALS (all: 1[]) => 1
(this: 1) => 1 NOT EQUALS () => 1
(a: 1, b: 1) => a is 1 NOT EQUALS (a: 1, b: 1) => b is 1
(a: 1) => asserts a NOT EQUALS (a: 1) => void
<const T>() => T NOT EQUALS <T>() => T
<T extends 1>() => T NOT EQUALS <T>() => T
<T = 1>() => T NOT EQUALS <T>() => T
<T>(a: NoInfer<T>) => T NOT EQUALS <T>(a: T) => T
<T>() => (T extends 1 ? 1 : 0) NOT EQUALS <T>() => Whole<[T]>
<T>() => { readonly [K in keyof T]: 1 } NOT EQUALS <T>() => { [K in keyof T]: 1 }
<T>() => { [K in keyof T]-?: 1 } NOT EQUALS <T>() => { [K in keyof T]: 1 }
<T>() => { [K in keyof T as K]: 1 } NOT EQUALS <T>() => { [K in keyof T]: 1 }`.split("\n");

/** Each case's code, with what `summaryOf` must make of it. */
const KNOWN: (readonly [code: string, right: string])[] = [
  ['const wrong: number = "";', "error TS2322 at wrong"],
  ["const broken = ;", "error TS1109 at ;"],
  ["/** @deprecated */ const old = 1; old;", "warning TS6385 at old"],
  ['const a: { id: 1 } = { id: "" };', "error TS2322 at id, with a note"],
  ["/// TOPLEVEL\ndeclare global { const leaked: 1 }", ""],
  ["leaked;", "error TS2304 at leaked"],
  ["/// FILE a.ts\nexport const a: number = 1;\n/// EMIT\nx", "export const a = 1;"],
  ["const /* /// TYPE HERE string */ text = String(1);", ""],
  ["const /* /// TYPE HERE number */ text = String(1);", "type-mismatch"],
  ["/// TYPE 1 EQUALS 2", "error TS2344"],
  ["/// TYPE 1 SUBTYPE OF 2", "error TS2344"],
  ["// @ts-ignore\ntype Lost = Missing;\n/// TYPE Lost NOT EQUALS 1", "error TS2344"],
  ...TYPE_LINES.map((line) => [`/// TYPE ${line}`, ""] as const),
];

function summaryOf({ failure, breakdown, diagnostics, mistakes, emitted }: Compiled, text: string): string {
  const found = diagnostics.map(({ severity, code, at, length, notes }) => {
    const place = code === "TS2344" || at === null ? "" : ` at ${text.slice(at, at + length)}`;
    return `${severity} ${code}${place}${severity === "error" && notes?.length ? ", with a note" : ""}`;
  });
  return (
    (failure ?? breakdown)?.message ?? [...found, ...mistakes.map(({ kind }) => kind), ...emitted].join("; ").trim()
  );
}

/** Throws a UsageError unless the compiler gets all the known cases right. Only a success is remembered. */
export async function tryKnownCases(named: NamedCompiler, given: ToolchainRules): Promise<void> {
  const { compiler, label } = named;
  const key = digest("known cases", buildId(), compiler.build, compiler.location.version);
  if (given.store?.read(key)) return;
  const plain = { tsconfig: "none", transformer: [], define: {}, setup: [], store: undefined, cases: 1 };
  const toolchain = new TypeScriptToolchain(
    named,
    { ...given, ...plain, stopwatch: new Stopwatch() },
    async () => undefined,
  );
  const text = `/// TIMEOUT 60\n/// GLOBAL\n${GLOBAL}\n${KNOWN.map(([code]) => `/// PASS\n${code}\n`).join("")}`;
  const [name, folder] = ["failhere-known-cases.testsuite", given.cwd];
  const file = { name, realFile: path.join(folder, name), folder, origin: undefined, suite: parseText(text) };
  const refuse = (why: string): never => {
    const newest = NEWEST_TESTED[compiler.location.kind];
    throw new UsageError(
      `TypeScript ${label} is newer than any that this failhere was tested with, and its verdicts cannot be trusted. ${why}\nUpdate failhere, or give --typescript ${newest}.`,
    );
  };
  const tasks = await Promise.all(
    file.suite.cases.map(async (testCase) => {
      const setup = await toolchain.setUp(file, testCase);
      if (setup.errors[0]) refuse(`It rejects the default options: ${setup.errors[0].message}`);
      return { file, testCase, setup, ways: [setup], runs: false, strict: false, isolated: null };
    }),
  );
  const results = await Promise.all(await toolchain.compile(tasks));
  for (const [index, [code, right]] of KNOWN.entries()) {
    const got = results[index] ? summaryOf(results[index], text) : "no result";
    const shown = code.replace(/^/gm, "  ");
    if (got !== right)
      refuse(`This known case gives ${got || "no error"} in place of ${right || "no error"}:\n${shown}`);
  }
  given.store?.write(key, Buffer.from("right"));
}
