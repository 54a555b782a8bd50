// EQUALS on generic signatures, against what the types do when they are given arguments.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { NATIVE, onCompilers, project, SEED, start, TS54, TS60 } from "../helpers.js";
import { DECLARATIONS, DIFFERENT, SAME, UNDECIDED } from "./tables/type-rows.js";

const COMPILERS = [NATIVE, TS54, TS60];
const DECLARED = `declare class Box<T> { private value; }
declare class Metres { private unit; }
declare class Feet { private unit; }
type Keeps<T, K extends keyof T> = { [P in K]: 1 };`;

const LEAVES = ["#T", "#U", "any", "1", '"a"', "string", "Metres", "Feet"];
const KEYS = ["#S", "`get${#S}`", "Uppercase<#S>", "keyof #T", '"a"'];
const MODIFIERS = ["", "?", "-?"];
const leaf = (choices) => fc.constantFrom(...choices).map((text) => ({ text, choices }));
const form = (...parts) => fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part)));
const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3, depthSize: "large" },
    leaf(LEAVES),
    form("[", tie("type"), ", ", tie("type"), "]"),
    form("Box<", tie("type"), ">"),
    fc.tuple(tie("type"), tie("type")).map((union) => ({ union })),
    form(
      "(",
      leaf(["#T", "#U", "[#T][0]", "#T[keyof #T]"]),
      " extends ",
      leaf(LEAVES.slice(3)),
      " ? ",
      tie("type"),
      " : ",
      tie("type"),
      ")",
    ),
    form("(#T extends { a: infer #I } ? [", leaf(["#I", "#T"]), ", ", tie("type"), "] : 0)"),
    form("{ [#K in ", leaf(KEYS), "]", leaf(MODIFIERS), ": ", tie("type"), " }"),
    form('{ [#K in "a" as ', leaf(["#S", "`x${#S}`"]), "]: ", tie("type"), " }"),
    form("`${#S}", leaf(["a", "b"]), "`"),
  ),
}));

/** `changed` is the leaf that gets its next choice. `copy` renames the parameters and turns the unions round. */
function print(node, { changed, copy }) {
  const inner = (part) => print(part, { changed, copy });
  if (Array.isArray(node)) return node.map(inner).join("");
  if (node.union) return `(${(copy ? node.union.toReversed() : node.union).map(inner).join(" | ")})`;
  const text =
    node === changed ? node.choices[(node.choices.indexOf(node.text) + 1) % node.choices.length] : (node.text ?? node);
  return text.replaceAll("#", copy ? "Other" : "");
}
const leavesOf = (node) =>
  Array.isArray(node) ? node.flatMap(leavesOf) : node.union ? node.union.flatMap(leavesOf) : node.choices ? [node] : [];
const signature = (node, how = {}) => print(["<#T, #U, #S extends string>() => ", node], how);
const SAMPLES = [
  '1 | "a", string, "k"',
  '{ a?: 1; readonly b: "a" }, Metres, "a" | "b"',
  "{ a: Feet } | Metres, 1, string",
];

/** For each pair, whether plain `tsc` can tell the results apart for some sample, by assignability or by their keys. */
async function behaveDifferently(folder, pairs, compiler) {
  const lines = pairs.map(([a, b], index) => {
    const uses = SAMPLES.map(
      (sample, n) =>
        `const r${index}_${n}: Same<ReturnType<typeof a${index}<${sample}>>, ReturnType<typeof b${index}<${sample}>>> = true;`,
    );
    return `declare const a${index}: ${a}, b${index}: ${b}; ${uses.join(" ")}`;
  });
  folder.write(
    "oracle.ts",
    `${lines.join("\n")}\n${DECLARED}\ntype Same<A, B> = [A, B, keyof A, keyof B] extends [B, A, keyof B, keyof A] ? true : false;\nexport {};`,
  );
  const { stdout } = await start(folder.dir, ["oracle.ts", "--strict", "--noEmit", "--lib", "es2022"], {
    command: [process.execPath, path.join(compiler, "bin/tsc")],
  }).done;
  fs.rmSync(folder.at("oracle.ts"));
  expect(
    stdout.split("\n").filter((line) => line && !line.includes("'true' is not assignable to type 'false'")),
  ).toEqual([]);
  return pairs.map((_, index) => stdout.includes(`oracle.ts(${index + 1},`));
}

async function failures(folder, lines, compiler, global = "") {
  folder.write(
    "a.testsuite",
    `/// NORUN\n/// GLOBAL\n${DECLARED}\n${global}\n${lines.map((line) => `/// PASS\n${line.includes("///") ? "" : "/// TYPE "}${line}\n`).join("")}`,
  );
  const report = await folder.report("--typescript", compiler, "--timeout=20");
  expect(report.cases).toHaveLength(lines.length);
  return report.cases
    .filter(({ outcome }) => outcome !== "passed")
    .map(({ source, problems }) => `${source}\n${problems[0].message}`);
}

onCompilers(
  COMPILERS,
  "generic signatures that behave differently are not equal, and renamed ones are",
  async (compiler) => {
    const samples = fc.sample(fc.tuple(type, fc.nat()), { seed: SEED, numRuns: Number(process.env.SIGNATURES ?? 150) });
    const mutants = samples.map(([node, n]) => [
      signature(node),
      signature(node, { changed: leavesOf(node)[n % leavesOf(node).length] }),
    ]);
    const folder = project();
    const differs = await behaveDifferently(folder, mutants, compiler);
    const apart = mutants.filter((_, index) => differs[index]);
    expect(apart.length).toBeGreaterThan(samples.length / 5);
    const lines = [
      ...apart.map(([a, b]) => `${a} NOT EQUALS ${b}`),
      ...samples.map(([node]) => `${signature(node)} EQUALS ${signature(node, { copy: true })}`),
    ];
    expect(await failures(folder, lines, compiler)).toEqual([]);
  },
);

onCompilers(
  COMPILERS,
  "a type parameter that one side binds is not the one that the other side sees",
  async (compiler) => {
    const scopes = [
      "function f<T>(a: T[]): T { # return a[0]; }",
      "const f: <T>(a: T[]) => T = (a) => { type T = (typeof a)[number]; # return a[0]; };",
    ];
    const [renamed, captured] = ["<U>(a: U[]) => U", "<U>(a: T[]) => U"];
    const folder = project();
    const uses = [renamed, captured].map((type) => `((g: ${type}) => { const result = g(a); return result; })(null!)`);
    const calls = `const own: T = f(a), first: T = ${uses[0]},\nsecond: T = ${uses[1]};`;
    folder.write("oracle.ts", scopes[0].replace("#", calls));
    const { stdout } = await start(folder.dir, ["oracle.ts", "--strict", "--noEmit", "--lib", "es2022"], {
      command: [process.execPath, path.join(compiler, "bin/tsc")],
    }).done;
    expect(stdout.match(/^oracle\.ts\(\d+/gm)).toEqual(["oracle.ts(2"]);
    const lines = scopes.flatMap((scope) =>
      [`typeof f EQUALS ${renamed}`, `typeof f NOT EQUALS ${captured}`].map((line) =>
        scope.replace("#", `\n/// TYPE ${line}\n`),
      ),
    );
    const afterProof = `function f<T>(a: { v: T }): void { function g<U>(b: { v: T }): void {
/// TYPE typeof a EQUALS typeof b
/// TYPE typeof f NOT EQUALS typeof g
} }`;
    const inUnion = `function f<T>(a: T[] | 0): void {\n/// TYPE typeof f NOT EQUALS <U>(a: T[] | 0) => void\n}`;
    const inLimit = `function outer<Z>() { function f<T>(x: T) {
type Limited = Z extends [infer I extends T] ? I : 0;
/// TYPE typeof f NOT EQUALS <U>(x: U) => Limited
return null! as Limited;
} }`;
    expect(await failures(folder, [...lines, afterProof, inUnion, inLimit], compiler)).toEqual([]);
  },
);

onCompilers(COMPILERS, "recursive aliases in a case's body are compared by their declarations", async (compiler) => {
  const deep = (name, leaf) => `type ${name}<T> = T extends object ? { [K in keyof T]: ${name}<T[K]> } : ${leaf};`;
  const inBody = `${deep("Deep", "T")} ${deep("Twin", "T")} ${deep("Other", "[T]")}
/// TYPE <T>() => Deep<T> EQUALS <T>() => Twin<T>
/// TYPE <T>() => Deep<T> NOT EQUALS <T>() => Other<T>`;
  expect(await failures(project(), [inBody], compiler)).toEqual([]);
});

const RECURSIVE = `type W<T> = { a: T };
type G1<T> = { l: W<G1<[T]>>; r: W<G1<T[]>>; v: T };
type G2<T> = { l: W<G2<[T]>>; r: W<G2<T[]>>; v: T };
type G3<T, X> = { l: W<G3<[T], X>>; r: W<G3<T[], X>>; v: T extends [1[]][] ? X : T };
type Nest<N, Leaf, A extends 0[] = []> = { in: A["length"] extends N ? Leaf : Nest<N, Leaf, [...A, 0]> };
interface Chain<T> { map<U>(f: (t: T) => U): Chain<U>; zip<U>(o: Chain<U>): Chain<[T, U]>; all(): Chain<T[]> }
interface Again<T> extends Chain<T> { map<U>(f: (t: T) => U): Again<U> }
type Rev1<T, A extends unknown[] = []> = T extends [infer H, ...infer R] ? Rev1<R, [H, ...A]> : A;
type Rev2<T, A extends unknown[] = []> = T extends [infer H, ...infer R] ? Rev2<R, [H, ...A]> : A;
type Each<T, All> = T extends 1 ? [T, All] : 0;
type Limited<T, L> = T extends [infer X extends L] ? X : 0;
declare class Open { get a(): 1; set a(v: 1); }
declare class Shut { get a(): 1; private set a(v: 1); }
declare class Made { constructor(); }
declare class Kept { private constructor(); }
namespace A { export interface Same { a: 1 } }
namespace B { export interface Same { a: 2 } }`;

onCompilers(COMPILERS, "waiting, private and endless types are compared by their parts", async (compiler) => {
  const lines = [
    "Open NOT EQUALS Shut",
    "Pick<Shut, 'a'> EQUALS Pick<Open, 'a'>",
    "typeof Made NOT EQUALS typeof Kept",
    "<T = Metres>() => T NOT EQUALS <T = Feet>() => T",
    "<T>() => (T extends A.Same ? 1 : 0) NOT EQUALS <T>() => (T extends B.Same ? 1 : 0)",
    "<T>() => { [K in keyof T]: 1 } NOT EQUALS <T>() => Record<keyof T, 1>",
    "<T, K extends keyof T>() => Pick<T, K> EQUALS <T, K extends keyof T>() => { [P in K]: T[P] }",
    "<T>() => Partial<T> EQUALS <U>() => { [P in keyof U]?: U[P] }",
    "<T>() => Omit<T, 'a'> EQUALS <U>() => Omit<U, 'a'>",
    "<K extends 'a'>() => Keeps<{ a?: 1 }, K> NOT EQUALS <K extends 'a'>() => Keeps<{ a: 1 }, K>",
    "<T>() => { [K in 'a' | 'b' as { a: T[]; b: 1 }[K] extends 1 ? never : K]: T } EQUALS <T>() => { a: T }",
    "<T>() => Each<T, T> NOT EQUALS <T>() => (T extends 1 ? [T, T] : 0)",
    "<T>() => Each<T, 2> EQUALS <T>() => (T extends 1 ? [T, 2] : 0)",
    "<T>() => Limited<T, 1> EQUALS <U>() => Limited<U, 1>",
    "<T>() => (T extends { a: infer X; b: infer Y } ? [X, Y] : 0) EQUALS <T>() => (T extends { b: infer Y; a: infer X } ? [X, Y] : 0)",
    "<T>() => (T extends [infer X extends 1] ? X : 0) NOT EQUALS <T>() => (T extends [infer X] ? X : 0)",
    "<T>(a: NoInfer<T[]>) => T NOT EQUALS <T>(a: T[]) => T",
    "NoInfer<{ a: 1 }> | 2 EQUALS 2 | { a: 1 }",
    "<T>() => Record<T & string, 1> & { a: 1 } NOT EQUALS <T>() => { a: 1 }",
    "<T>() => Rev1<T> EQUALS <T>() => Rev2<T>",
    "Chain<1> EQUALS Again<1>",
    "G1<1> EQUALS G2<1>",
    "G1<1> NOT EQUALS G3<1, 2>",
    "Nest<300, string> NOT EQUALS Nest<300, number>",
    `${"W<".repeat(40)}string${">".repeat(40)} NOT EQUALS ${"W<".repeat(40)}number${">".repeat(40)}`,
    "(/* /// TYPE HERE SUBTYPE OF { a: number } */ { a: 1, b: 2 });",
    "type MATCHES = 1; const /* /// TYPE HERE MATCHES */ a: MATCHES = 1, /* /// TYPE HERE MATCHES | 2 */ b = 1 as 1 | 2;",
  ];
  expect(await failures(project(), lines, compiler, RECURSIVE)).toEqual([]);
});

onCompilers(COMPILERS, "what cannot be told fails both ways, and a cut gets a note", async (compiler) => {
  const pair = (relation) => `/// TYPE <T>() => Limited<T, 1> ${relation} <T>() => Limited<T, 2>`;
  const { cases, stderr } = await project({
    "a.testsuite": `/// GLOBAL\n${RECURSIVE}\ntype L1<T> = { n: L1<[T]> }; type L2<T, X> = { n: L2<[T], X> };
/// PASS\n${pair("EQUALS")}\n/// PASS\n${pair("NOT EQUALS")}\n/// FAIL\n${pair("EQUALS")}\n/// PASS\n/// TYPE L1<1> EQUALS L2<1, 1>
/// PASS\n/// TYPE { e: L1<1>; d: Nest<50, 1> } EQUALS { e: L2<1, 1>; d: Nest<50, 2> }\n`,
  }).report("--typescript", compiler, "--timeout=20");
  expect(cases.map(({ outcome }) => outcome)).toEqual(["failed", "failed", "failed", "passed", "failed"]);
  for (const { problems } of cases.slice(0, 3))
    expect(problems.map(({ message }) => message).join()).toContain("could not tell");
  expect(stderr).toContain("grows without end");
});

onCompilers(
  COMPILERS,
  "subclasses differ by the arguments that only their base's private members use",
  async (compiler) => {
    const lines = {
      "Loose NOT EQUALS Texts": true,
      "Loose EQUALS Texts": false,
      "Texts EQUALS Words": true,
      "Texts EQUALS Box<string>": true,
      "Loose NOT EQUALS Box<string>": true,
      "Deep<1, string> EQUALS Texts": true,
      "Deep<string, 1> NOT EQUALS Texts": true,
      "Ones NOT EQUALS Twos": true,
      "Lists<1> EQUALS Sub<2[]>": false,
      "Lists<1> NOT EQUALS Sub<1[]>": false,
    };
    const { cases, errors } = await project({
      "a.testsuite": `/// NORUN
/// GLOBAL
${DECLARED}
declare class Loose extends Box<any> {}
declare class Texts extends Box<string> {}
declare class Words extends Box<string> {}
declare class Sub<T> extends Box<T> {}
declare class Deep<A, B> extends Sub<B> {}
declare class Lists<T> extends Box<T[]> {}
declare class Hash<T> { #private; }
declare class Ones extends Hash<1> {}
declare class Twos extends Hash<2> {}
${Object.keys(lines)
  .map((line) => `/// PASS "${line}"\n/// TYPE ${line}\n`)
  .join("")}`,
    }).report("--typescript", compiler);
    expect(errors).toEqual([]);
    expect(Object.fromEntries(cases.map(({ title, outcome }) => [title, outcome === "passed"]))).toEqual(lines);
  },
);

onCompilers(COMPILERS, "each row of the table of types holds", async (compiler) => {
  const lines = [...SAME.map(([a, b]) => `${a} EQUALS ${b}`), ...DIFFERENT.map(([a, b]) => `${a} NOT EQUALS ${b}`)];
  const undecided = UNDECIDED.map(([a, b]) => `${a} EQUALS ${b}`);
  // The classic compilers show whose modifiers these keep, and can tell.
  if (compiler === NATIVE) undecided.push("<T>() => Rest<T> EQUALS <T>() => Needed<T>");
  const { cases, errors } = await project({
    "a.testsuite": `/// NORUN\n/// OPTIONS --exactOptionalPropertyTypes\n/// GLOBAL\n${DECLARATIONS}
${[lines, ...undecided.map((line) => [line])].map((own) => `/// PASS\n${own.map((line) => `/// TYPE ${line}\n`).join("")}`).join("")}`,
  }).report("--typescript", compiler, "--timeout=60");
  expect(errors).toEqual([]);
  const [first, ...others] = cases.map(({ problems }) => problems.map(({ message }) => message));
  expect(first).toEqual([]);
  expect(others.map((messages) => messages.join().includes("could not tell"))).toEqual(undecided.map(() => true));
});
