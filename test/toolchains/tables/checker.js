// A classic checker in process, with the declarations that the tables of types refer to.
import ts from "typescript-6.0";
import { ClassicTypeReader } from "../../../src/toolchains/typescript/classic/classic-types.ts";
import { GROWTH } from "../../../src/toolchains/typescript/types/growth-budget.ts";
import { DECLARATIONS, OPTIONS } from "./type-rows.js";

// The real limits take seconds to reach. The fixtures in endless-types have them.
Object.assign(GROWTH, { deepest: 48, instances: 60 });

const MORE = `
declare class Api { sound: 1; gone: Gone; }
interface Far { a: { b: { c: Gone } }; list: Gone[]; call(a: Gone): 1; result(): Gone; all: { [key: string]: Gone }; fine: 1 }
interface Buried { fine: 1; a: { b: { c: Gone } } }
interface Outer { inner: { a: Far } }
type L1<T> = { n: L1<[T]> };
type L2<T, X> = { n: L2<[T], X> };
interface RingA { link: LinkA; tail: 1 }
interface RingB { link: LinkB; tail: 2 }
interface LinkA { ring: RingA }
interface LinkB { ring: RingB }
type JoinedPair = { a: 1 } & { b: 2 };
type PlainPair = { a: 1; b: 2 };
type PlainTwin = { a: 1; b: 2 };
interface Spends { of: Gone }
type Peel<T, N extends 1[]> = { done: T; more: T extends (infer I)[] ? Peel<I, [...N, 1]> : T }[N["length"] extends 9 ? "done" : "more"];
type PeelToo<T, N extends 1[]> = { done: T; more: T extends (infer I)[] ? PeelToo<I, [...N, 1]> : T }[N["length"] extends 9 ? "done" : "more"];
interface Flow<T> { map<U>(f: (t: T) => U): Flow<U>; zip<U>(o: Flow<U>): Flow<[T, U]> }
interface FlowToo<T> extends Flow<T> { map<U>(f: (t: T) => U): FlowToo<U> }
interface Maps<T, X> { map<U, V>(f: (t: T) => U): Maps<U, X> }
interface MapsToo<T> { map<U, V>(f: (t: T) => U): MapsToo<U> }
type Wide1<T> = { a: Wide1<[T]>; b: Wide1<T[]> };
type Wide2<T, X> = { a: Wide2<[T], X>; b: Wide2<T[], X> };
type Steady = { n: Steady };
type Shrinks<T> = T extends [1, ...infer R] ? { n: Shrinks<R> } : 0;
type ShrinksToo<T, X> = T extends [1, ...infer R] ? { n: ShrinksToo<R, X> } : 0;
declare class Two<A, B> { private a; open: 1; }
declare class TwoOnes extends Two<1, 1> {}
declare class OneTwo extends Two<1, 2> {}
interface Shows<T> { "a#b": 1 }
interface ShowsOne extends Shows<1> {}
interface ShowsTwo extends Shows<2> {}
interface OnLiteral extends PlainPair, Tag<3>, OnTag {}
interface OnTag extends Tag<4> {}
declare class Fixed<T> extends Box<1[]> {}
interface Empty<T> {}
type Back<T, All> = { next: Back<[T], All>; v: T };`;

const compilerOptions = { ...OPTIONS, lib: ["lib.es5.d.ts"], target: ts.ScriptTarget.ES2022, types: [] };
const host = ts.createCompilerHost(compilerOptions);
const libraries = new Map();

export const PRELUDE = `${DECLARATIONS}${MORE}\nexport {};\n`;

export function programOf(text) {
  const getSourceFile = (name, how) => {
    if (name === "/a.ts") return ts.createSourceFile(name, text, how);
    return libraries.get(name) ?? libraries.set(name, host.getSourceFile(name, how)).get(name);
  };
  return ts.createProgram(["/a.ts"], compilerOptions, { ...host, getSourceFile });
}

/** Replaces each key of the table by what `read` makes of its types, which " ~ " separates. They may use T, U and S. */
export async function readTable(table, read) {
  const rows = Object.keys(table).map((key) => `[${key.split(" ~ ")}]`);
  const program = programOf(`${PRELUDE}function scope<T, U, S extends string>(all: [[T, U, S], ${rows}]) {}`);
  const checker = program.getTypeChecker();
  const [parameter] = program.getSourceFile("/a.ts").statements.at(-1).parameters;
  const [[T, U, S], ...all] = checker
    .getTypeArguments(checker.getTypeAtLocation(parameter))
    .map((row) => checker.getTypeArguments(row));
  const reader = new ClassicTypeReader(ts, checker, parameter);
  const show = (types) => types.map((type) => (type ? checker.typeToString(type) : "?")).join(", ");
  const results = {};
  for (const [index, key] of Object.keys(table).entries())
    results[key] = await read({ reader, show, T, U, S }, ...all[index]);
  return results;
}
