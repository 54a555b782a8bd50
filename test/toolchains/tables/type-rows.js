// One row for each way in which two types can differ, or seem to. types.test.js beside this file puts them to a classic
// checker in process, and ../generic-types.test.js to each compiler through the command.

export const OPTIONS = { strict: true, exactOptionalPropertyTypes: true };

export const DECLARATIONS = `enum Level { Low = "low", High = "high" }
enum Other { Low = "low", Top = "top" }
declare const low: "low", lowMember: Level.Low, first: unique symbol, second: unique symbol;
declare class Box<T> { private value; }
declare class Texts extends Box<string> {}
declare class Words extends Box<string> {}
declare class Loose extends Box<any> {}
declare class Sub<T> extends Box<T> {}
declare class Deep<A, B> extends Sub<B> {}
declare class Lists<T> extends Box<T[]> {}
declare class Hash<T> { #private; }
declare class Ones extends Hash<1> {}
declare class Twos extends Hash<2> {}
declare class Metres { private unit; }
declare class Feet { private unit; }
declare class Guarded { protected unit: any; }
declare class Made { constructor(); }
declare class Kept { private constructor(); }
declare abstract class Drawn { abstract draw(): void; }
declare abstract class Painted { draw(): void; }
declare abstract class Sketched { abstract draw(): void; }
declare abstract class Sized { abstract size: 1; }
declare const sized: Sized;
const spread = { ...sized };
interface Tag<T> { tag: 1 }
interface Marked<T> { mark: T }
interface OnOne extends Marked<1> { tag: 1 }
interface Chain<T> { value: T; next: Chain<T> }
interface Cell<R, W> { get a(): R; set a(v: R | W) }
interface Compares { same(other: this): boolean }
interface AlsoCompares { same(other: this): boolean }
interface ComparesNamed { same(other: ComparesNamed): boolean }
interface Inherits extends AlsoCompares {}
interface Swaps { swap(a: this, b: Swaps): void }
interface SwapsBack { swap(a: SwapsBack, b: this): void }
interface Fluent { next(): this; maybe?(): this }
interface FluentNamed { next(): FluentNamed; maybe?(): FluentNamed }
interface Many { all(): this[] }
interface ManyNamed { all(): ManyNamed[] }
interface Holds { self: this | null }
interface HoldsNamed { self: HoldsNamed | null }
interface Called { (other: this): void }
interface CalledNamed { (other: CalledNamed): void }
interface Indexed { [key: string]: this }
interface IndexedNamed { [key: string]: IndexedNamed }
interface Bound { of<T extends this>(): T }
interface BoundNamed { of<T extends BoundNamed>(): T }
type Getters<T> = { [K in keyof T as \`get\${K & string}\`]: T[K] };
type Setters<T> = { [K in keyof T as \`set\${K & string}\`]: T[K] };
type Flags<T extends unknown[]> = { [K in keyof T]: boolean };
type Keeps<T, K extends keyof T> = { [P in K]: 1 };
type Whole<T extends [unknown]> = T[0] extends 1 ? 1 : 0;
type Each<T, All> = T extends 1 ? [T, All] : 0;
type InUnion<T, All> = T extends 1 ? [T] | { a: All } : 0;
type InUnionSwapped<T, All> = T extends 1 ? [All] | { a: T } : 0;
type InUnionTurned<T, All> = T extends 1 ? { a: All } | [T] : 0;
type InBoth<T, All> = T extends 1 ? { a: T } & { b: All } : 0;
type InBothSwapped<T, All> = T extends 1 ? { a: All } & { b: T } : 0;
type Tagged<T, All> = T extends 1 ? { k: 1; v: T } | { k: 2; v: All } : 0;
type TaggedSwapped<T, All> = T extends 1 ? { k: 1; v: All } | { k: 2; v: T } : 0;
type Keyed<T, All> = T extends {} ? keyof T | All[] : 0;
type KeyedSwapped<T, All> = T extends {} ? keyof All | T[] : 0;
type Chooses<T, F> = T extends 1 ? (F extends true ? [T] : 2) : 0;
type Limited<T, L> = T extends [infer X extends L] ? X : 0;
type LimitedToList<T, L> = T extends [infer X extends L[]] ? X : 0;
type LimitedToo<T, L> = T extends [infer X extends L] ? X : 0;
type FirstText<T> = T extends [infer X extends string] ? X : 0;
type KeyOf<T> = T extends null ? 0 : T extends { key: infer K extends keyof T } ? K : 0;
type Rest<T> = { [K in keyof Omit<T, "a">]: T[K] };
type RestToo<T> = { [K in keyof Omit<T, "a">]: T[K] };
type Needed<T> = { [K in keyof Required<Omit<T, "a">>]: T[K] };
type LimitedToEither<T, L> = T extends [infer X extends L | 0] ? X : 0;
type LimitedBelow<T, L> = T extends null ? 0 : T extends [infer X extends L] ? X : 0;
type W<T> = { a: T };
type G1<T> = { l: W<G1<[T]>>; r: W<G1<T[]>>; v: T };
type G2<T> = { l: W<G2<[T]>>; r: W<G2<T[]>>; v: T };
type G3<T, X> = { l: W<G3<[T], X>>; r: W<G3<T[], X>>; v: T extends [1[]][] ? X : T };
type Nest<N, Leaf, A extends 0[] = []> = { in: A["length"] extends N ? Leaf : Nest<N, Leaf, [...A, 0]> };
type Rev1<T, A extends unknown[] = []> = T extends [infer H, ...infer R] ? Rev1<R, [H, ...A]> : A;
type Rev2<T, A extends unknown[] = []> = T extends [infer H, ...infer R] ? Rev2<R, [H, ...A]> : A;
type Meet<T, U> = (T & U) | 0;
type MeetTurned<T, U> = (U & T) | 0;
type Later<T, Z> = Z extends 1 ? keyof T : 0;
type LaterToo<T, Z> = Z extends 1 ? keyof T : 0;
type Choose<T, Which> = T extends [infer U, infer V] ? [U[], Which extends 1 ? U : V] : 0;
type Splits1<L, R extends unknown[] = []> = [L, R] | (L extends [...infer H, infer T] ? Splits1<H, [T, ...R]> : never);
type Splits2<L, R extends unknown[] = []> = [L, R] | (L extends [...infer H, infer T] ? Splits2<H, [T, ...R]> : never);
type FilledWith<T, U> = { [K in keyof T]: U } | null;
type FilledWithOwn<T, U> = { [K in keyof T]: T } | null;
type FilledWithToo<U, T> = { [K in keyof T]: U } | null;
type Digits<X extends number> = \`\${X}\`;
type AnyText<X extends string> = \`\${X}\`;
type Kinds<V> = { k: 1; v: V } | { k: 2 } | { k: 3 } | { k: 4; w: 1 } | { k: 5 };
interface Ring1 { next: { back: Ring1 }; z: 1 }
interface Ring2 { next: { back: Ring2 }; z: 2 }`;

const rows = (text) => text.split("\n").map((line) => line.split("  ~  "));

export const DIFFERENT = rows(String.raw`any  ~  unknown
1  ~  "1"
1  ~  2
"a"  ~  "b"
Level.Low  ~  "low"
Level.Low  ~  Other.Low
typeof first  ~  typeof second
"\uD800"  ~  "\uD801"
"\uD800"  ~  "\uFFFD"
{ "\uD800": 1 }  ~  { "\uD801": 1 }
${"`\\uD800${string}`  ~  `\\uD801${string}`"}
${"`a${string}`  ~  `a${number}`"}
Uppercase<string>  ~  Lowercase<string>
1 | 2  ~  1 | 2 | 3
1 | 2  ~  1
1 | 2 | 3  ~  1 | 4 | 5
{ a: 1 } | 2  ~  { a: 2 } | 2
{ a: 1 } | { a: 1 } | 2  ~  { a: 1 } | { a: 2 } | 2
Kinds<1>  ~  { k: 1; v: 2 } | { k: 2 } | { k: 3 } | { k: 4; w: 1 } | { k: 5 }
{ a: 1 } & { b: 2 }  ~  { a: 1; b: 2 }
{ a: 1 } & { b: 2 }  ~  { a: 1 } & { b: 3 }
string & { a: 1 }  ~  number & { a: 1 }
(() => 1) & (() => 2)  ~  (() => 2) & (() => 1)
readonly [1]  ~  [1]
[1]  ~  [1, 1]
[1, 2]  ~  [1, 3]
[1?]  ~  [1 | undefined]
[1, ...1[]]  ~  [1, 1]
[number?]  ~  [(number | undefined)?]
[never?]  ~  [undefined?]
[1]  ~  1[]
readonly 1[]  ~  1[]
1[]  ~  2[]
Tag<1>  ~  Tag<2>
Cell<1, 2>  ~  Cell<1, 3>
{ a: 1 }  ~  { b: 1 }
{ a: 1 }  ~  { a: 1; b: 1 }
{ a: 1; b: 1 }  ~  { a: 1; b: 2 }
{ a?: 1 }  ~  { a: 1 }
{ a?: 1 }  ~  { a?: 1 | undefined }
{ readonly a: 1 }  ~  { a: 1 }
{ get a(): 1; set a(v: 1 | 2) }  ~  { a: 1 }
{ get a(): 1; set a(v: 1 | 2) }  ~  { a: 1 | 2 }
{ [first]: 1 }  ~  { [second]: 1 }
{ [Level.Low]: 1 }  ~  { low: 1 }
{ [Level.Low]: 1 }  ~  { [low]: 1 }
{ [Level.Low]: 1 }  ~  { [Other.Low]: 1 }
Record<Level, 1>  ~  { low: 1; high: 1 }
{ [K in Level as K]: 1 }  ~  { low: 1; high: 1 }
{ [key: string]: 1 }  ~  { [key: number]: 1 }
{ [key: string]: 1 }  ~  { [key: string]: 2 }
{ [key: string]: 1 }  ~  { readonly [key: string]: 1 }
{ [key: string]: 1 }  ~  { [key: string]: 1; [key: symbol]: 1 }
Metres  ~  Feet
Guarded  ~  { unit: any }
Loose  ~  Texts
Deep<string, 1>  ~  Texts
Ones  ~  Twos
typeof Made  ~  typeof Kept
Drawn  ~  Painted
Sized  ~  { size: 1 }
Ring1  ~  Ring2
[Ring1 | Ring2, Ring1["next"]]  ~  [Ring2 | { next: Ring1["next"]; z: 1 }, Ring2["next"]]
Compares  ~  ComparesNamed
Inherits  ~  ComparesNamed
Compares  ~  { same(other: Compares): boolean }
Swaps  ~  SwapsBack
Many  ~  ManyNamed
Holds  ~  HoldsNamed
Called  ~  CalledNamed
Indexed  ~  IndexedNamed
Bound  ~  BoundNamed
() => 1  ~  () => 2
() => 1  ~  new () => 1
new () => 1  ~  new () => 2
new () => 1  ~  abstract new () => 1
{ (): 1 }  ~  { (): 1; (a: 1): 1 }
{ (a: 1): 1; (a: 2): 2 }  ~  { (a: 1): 1; (a: 2): 3 }
(a: 1) => 1  ~  (a: 2) => 1
(a: 1) => 1  ~  (a: 1, b: 1) => 1
(a?: 1) => 1  ~  (a: 1 | undefined) => 1
(...all: 1[]) => 1  ~  (all: 1[]) => 1
(...all: [1]) => 1  ~  (...all: [2]) => 1
(...all: 1[]) => 1  ~  (...all: 2[]) => 1
(a: 1, ...all: [1]) => 1  ~  (a: 2, b: 1) => 1
(a: 1, ...all: 1[]) => 1  ~  (a: 2, ...all: 1[]) => 1
(this: 1) => 1  ~  () => 1
(this: 1) => 1  ~  (this: 2) => 1
(a: unknown) => a is 1  ~  (a: unknown) => boolean
(a: unknown) => a is 1  ~  (a: unknown) => a is 2
(a: unknown, b: unknown) => a is 1  ~  (a: unknown, b: unknown) => b is 1
(a: unknown) => asserts a  ~  (a: unknown) => void
<T>() => 1  ~  () => 1
<const T>() => T  ~  <T>() => T
<T extends 1>() => T  ~  <T>() => T
<T extends 1>() => T  ~  <T extends 2>() => T
<T = 1>() => T  ~  <T = 2>() => T
<T = unknown>() => T  ~  <T>() => T
(...all: readonly 1[]) => 1  ~  (...all: 1[]) => 1
(...all: readonly [1, 2]) => 1  ~  (...all: [1, 2]) => 1
(a: 1, ...all: readonly [2]) => 1  ~  (a: 1, b: 2) => 1
new (...all: ReadonlyArray<1>) => 1  ~  new (...all: 1[]) => 1
<T>() => (T extends { a: infer A } | [infer B, infer C, infer D, infer E] ? [A, 1] : 0)  ~  <T>() => (T extends { a: infer A } | [infer B, infer C, infer D, infer E] ? [A, 2] : 0)
<T>() => (T extends [infer A, infer B, infer C, infer D, infer E] ? A : 0)  ~  <T>() => (T extends [infer A, infer B, infer C, infer D, infer E, 1] ? A : 0)
<T, U>() => T  ~  <T, U>() => U
<T>() => <U>() => T  ~  <T>() => <U>() => U
<T extends any[]>(...all: T) => 1  ~  <T extends any[]>(...all: T[]) => 1
<T, U>() => keyof T  ~  <T, U>() => keyof U
<T extends [1, 2]>() => T[0]  ~  <T extends [1, 2]>() => T[1]
<T>(a: NoInfer<T[]>) => T  ~  <T>(a: T[]) => T
<T, U>(a: NoInfer<T>) => 1  ~  <T, U>(a: NoInfer<U>) => 1
<T>() => Getters<T>  ~  <T>() => Setters<T>
<T>() => { [K in keyof T]: [T[K]] }  ~  <T>() => { [K in keyof T as K]: [T[K]] }
<T>() => { [K in keyof T]: 1 }  ~  <T>() => { [K in keyof T]: 2 }
<T>() => { [K in keyof T]: 1 }  ~  <T>() => { readonly [K in keyof T]: 1 }
<T>() => { [K in keyof T]-?: 1 }  ~  <T>() => { [K in keyof T]: 1 }
<T>() => { readonly [K in keyof T]: 1 }  ~  <T>() => { -readonly [K in keyof T]: 1 }
<T>() => { [K in keyof T]?: 1 }  ~  <T>() => { [K in keyof T]?: 1 | undefined }
<T>() => { [K in keyof T]: 1 }  ~  <T>() => Record<keyof T, 1>
<T>() => { [K in keyof T]: 1 }  ~  <T>() => {}
<S extends string, R extends string>() => Record<S, 1>  ~  <S extends string, R extends string>() => Record<R, 1>
<S extends string>() => Record<S | "a", 1>  ~  <S extends string>() => { a: 1 }
<T>() => Record<T extends 1 ? "a" : "a", 1>  ~  <T>() => { a: 1 }
<S extends string>() => { [K in "a" as S]: 1 }  ~  <S extends string>() => { [K in "a" as S]: 2 }
<K extends "a">() => Keeps<{ a?: 1 }, K>  ~  <K extends "a">() => Keeps<{ a: 1 }, K>
<K extends "a">() => Keeps<{ a?: 1 }, K>  ~  <K extends "a">() => Record<K, 1>
<T>() => (T extends 1 ? 1 : 0)  ~  <T>() => (T extends 2 ? 1 : 0)
<T>() => (T extends 1 ? 1 : 0)  ~  <T>() => (T extends 1 ? 1 : 2)
<T>() => (T extends 1 ? 1 : 0)  ~  <T>() => Whole<[T]>
<T>() => (T extends [infer X extends 1] ? X : 0)  ~  <T>() => (T extends [infer X] ? X : 0)
<T>() => (T extends [infer X, infer Y] ? X : 0)  ~  <T>() => (T extends [infer X, infer Y] ? Y : 0)
<T>() => Each<T, T>  ~  <T>() => (T extends 1 ? [T, T] : 0)
<T>() => InUnion<T, T>  ~  <T>() => InUnionSwapped<T, T>
<T>() => InUnion<T, T>  ~  <T>() => (T extends 1 ? [T] | { a: T } : 0)
<T>() => InBoth<T, T>  ~  <T>() => InBothSwapped<T, T>
<T>() => Tagged<T, T>  ~  <T>() => TaggedSwapped<T, T>
<T>() => Keyed<T, T>  ~  <T>() => KeyedSwapped<T, T>
Meet<() => 1, () => 2>  ~  MeetTurned<() => 1, () => 2>
<Z>() => Later<Record<string, 1>, Z>  ~  <Z>() => LaterToo<{ [key: string]: 1 }, Z>
<T>() => Choose<T, 1>  ~  <T>() => Choose<T, 2>
<T, U>() => Splits1<T>  ~  <T, U>() => Splits2<U>
<T>() => FilledWith<T, T>  ~  <T>() => FilledWithOwn<T, T>
<T>() => (T extends Digits<infer X> ? X : 0)  ~  <T>() => (T extends AnyText<infer X> ? X : 0)
<T>() => (T extends [infer A, infer B, infer C, infer D, infer E] ? [A, B, C, D, E] : 0)  ~  <T>() => (T extends [infer E, infer D, infer C, infer B, infer A] ? [A, B, C, D, E] : 0)
(a: 1, ...all: any) => 1  ~  (a: 2, ...all: any) => 1
(...all: never) => 1  ~  (...all: never[]) => 1
(...all: Tag<1> & 1[]) => 1  ~  (...all: 1[]) => 1
(...all: RegExpMatchArray) => 1  ~  (...all: string[]) => 1
<T extends 1[]>(a: 1, ...all: T) => 1  ~  <T extends 1[]>(a: 2, ...all: T) => 1
{ [key: string]: 1; [key: symbol]: 1 }  ~  { [key: string]: 1; [key: symbol]: 2 }
ThisType<1>  ~  {}
<T>() => (T extends [infer A, 1] ? 1 : 0)  ~  <T>() => (T extends [infer A, infer B] ? 1 : 0)
<T>() => (T extends [infer A extends 1, infer B extends 1] ? 1 : 0)  ~  <T>() => (T extends [infer A extends 1, infer B extends 2] ? 1 : 0)
<T>() => (T extends { a: infer A } | { b: infer B } ? A : 0)  ~  <T>() => (T extends { a: infer A } | { b: infer B } ? B : 0)
<T>() => (T extends { a: infer A } | [infer B, infer C, infer D] ? A : 0)  ~  <T>() => (T extends { a: infer A } | [infer B, infer C, infer D] ? B : 0)
<T, U>() => [{ a: T }, <V>() => { b: T; c: V }]  ~  <T, U>() => [{ a: T }, <V>() => { b: U; c: V }]
G1<1>  ~  G3<1, 2>
G1<1>  ~  G2<2>
Nest<40, string>  ~  Nest<40, number>`);

export const SAME = rows(String.raw`1 | { a: 1 }  ~  { a: 1 } | 1
{ a: 1 } | { a: 1 }  ~  { a: 1 }
Kinds<1>  ~  { k: 5 } | { k: 4; w: 1 } | { k: 3 } | { k: 2 } | { k: 1; v: 1 }
{ a: 1 } & { b: 2 }  ~  { b: 2 } & { a: 1 }
{ a: 1 } & { a: 1 }  ~  { a: 1 }
{ a: 1 } & { a: 2 }  ~  never
["\uD800", { "\uD800": {} }]  ~  ["\ud800", { '\u{d800}': {} }]
[{}, 1?]  ~  [a: {}, b?: 1]
{ a?: 1 }["a"]  ~  1 | undefined
Partial<{ a: 1 }>  ~  { a?: 1 }
Record<string, {}>  ~  { [key: string]: {} }
{ [key: string]: 1; [key: symbol]: 2 }  ~  { [key: symbol]: 2; [key: string]: 1 }
Record<Level, 1>  ~  { [lowMember]: 1; [Level.High]: 1 }
Record<Other, 1>  ~  { [Other.Low]: 1; [Other.Top]: 1 }
Partial<{ [low]: 1 }>  ~  { low?: 1 }
Cell<1, 2>  ~  { get a(): 1; set a(v: 1 | 2) }
Chain<1>  ~  { value: 1; next: Chain<1> }
Tag<{}>  ~  Tag<{}>
OnOne  ~  { mark: 1; tag: 1 }
Texts  ~  Words
Deep<1, string>  ~  Texts
Drawn  ~  Sketched
Pick<Sized, "size">  ~  { size: 1 }
typeof spread  ~  { size: 1 }
Compares  ~  AlsoCompares
Compares  ~  Inherits
Fluent  ~  FluentNamed
{ m(a: 1): 1 }  ~  { m: (b: 1) => 1 }
(this: unknown) => 1  ~  () => 1
{ get a(): 1; set a(v: 1) }  ~  { a: 1 }
(...all: readonly 1[]) => 1  ~  (...rest: ReadonlyArray<1>) => 1
<T = unknown>() => T  ~  <U = unknown>() => U
(...all: [1, 2?]) => 1  ~  (a: 1, b?: 2) => 1
(...all: any) => 1  ~  (...all: any[]) => 1
(...all: [1, ...2[]]) => 1  ~  (a: 1, ...all: 2[]) => 1
<T extends unknown>(a: T) => T[]  ~  <U>(b: U) => U[]
NoInfer<{ a: 1 }> | 2  ~  2 | { a: 1 }
<T>(a: NoInfer<T[]>) => T  ~  <U>(a: NoInfer<U[]>) => U
<T>() => Getters<T>  ~  ${"<T>() => { [K in keyof T as `get${K & string}`]: T[K] }"}
<T extends unknown[]>() => Flags<T>  ~  <U extends unknown[]>() => Flags<U>
<T>() => Partial<T>  ~  <U>() => { [P in keyof U]?: U[P] }
<T, K extends keyof T>() => Pick<T, K>  ~  <T, K extends keyof T>() => { [P in K]: T[P] }
<S extends string>() => Record<S, 1>  ~  <S extends string>() => { [P in S]: 1 }
<T>() => Record<"a", T>  ~  <T>() => { a: T }
<T>() => Each<T, 2>  ~  <T>() => (T extends 1 ? [T, 2] : 0)
<T>() => InUnion<T, T>  ~  <T>() => InUnionTurned<T, T>
<T>() => Tagged<T, 3>  ~  <T>() => (T extends 1 ? { k: 2; v: 3 } | { k: 1; v: T } : 0)
<T>() => Chooses<T, true>  ~  <T>() => (T extends 1 ? [T] : 0)
<T>() => (T extends { a: infer X; b: infer Y } ? [X, Y] : 0)  ~  <T>() => (T extends { b: infer Y; a: infer X } ? [X, Y] : 0)
<T>() => FirstText<T>  ~  <T>() => (T extends [infer X extends string] ? X : 0)
<T>() => Limited<T, 1>  ~  <U>() => Limited<U, 1>
<T>() => Limited<T, 1>  ~  <T>() => (T extends [infer X extends 1] ? X : 0)
<T, U>() => Limited<T, U>  ~  <T, U>() => (T extends [infer X extends U] ? X : 0)
<T>() => LimitedToList<T, 1>  ~  <T>() => LimitedToo<T, 1[]>
<T>() => KeyOf<T>  ~  <T>() => (T extends null ? 0 : T extends { key: infer K extends keyof T } ? K : 0)
<T>() => Rest<T>  ~  <T>() => { [K in keyof Omit<T, "a">]: T[K] }
<T>() => Rest<T>  ~  <T>() => RestToo<T>
<T>() => Rev1<T>  ~  <T>() => Rev2<T>
<T>() => FilledWith<T, T>  ~  <T>() => FilledWithToo<T, T>
<T>() => (T extends { a: infer A; b: infer B; c: infer C; d: infer D; e: infer E } ? [A, B, C, D, E] : 0)  ~  <T>() => (T extends { e: infer V; d: infer W; c: infer X; b: infer Y; a: infer Z } ? [Z, Y, X, W, V] : 0)
<T>() => Splits1<T>  ~  <T>() => Splits2<T>
<T>() => (T extends { a: infer A } | { b: infer B } | { c: infer C } | { d: infer D } ? [A, B, C, D] : 0)  ~  <T>() => (T extends { d: infer W } | { c: infer X } | { b: infer Y } | { a: infer Z } ? [Z, Y, X, W] : 0)
<T>() => (T extends { a: infer A } | [infer B, infer C, infer D, infer E] ? [A, B, C, D, E] : 0)  ~  <T>() => (T extends { a: infer V } | [infer W, infer X, infer Y, infer Z] ? [V, W, X, Y, Z] : 0)
<T>() => (T extends [infer A extends 1, infer B extends 2] ? 1 : 0)  ~  <T>() => (T extends [infer X extends 1, infer Y extends 2] ? 1 : 0)
NoInfer<{ a: 1 }>  ~  { a: 1 }
(a: 1, ...all: any) => 1  ~  (a: 1, ...all: any[]) => 1
G1<1>  ~  G2<1>`);

/** Neither EQUALS nor NOT EQUALS holds. */
export const UNDECIDED = rows(`<T>() => Limited<T, 1>  ~  <T>() => Limited<T, 2>
<T>() => LimitedToList<T, 1>  ~  <T>() => LimitedToList<T, 2>
<T>() => Limited<T, 1>  ~  <T>() => LimitedToo<T, 2>
<T>() => Limited<T, 1>  ~  <T>() => (T extends [infer X extends 2] ? X : 0)
<T>() => LimitedToEither<T, 1>  ~  <T>() => LimitedToEither<T, 2>
<T>() => LimitedBelow<T, 1>  ~  <T>() => (T extends null ? 0 : T extends [infer X extends 2] ? X : 0)
<T>() => (T extends { a: infer A } | { b: infer B } | { c: infer C } | { d: infer D } | { e: infer E } ? [A, B, C, D, E] : 0)  ~  <T>() => (T extends { e: infer V } | { d: infer W } | { c: infer X } | { b: infer Y } | { a: infer Z } ? [Z, Y, X, W, V] : 0)
<T>() => (T extends { a: infer A } | { a: infer B } | [infer C, infer D, infer E] ? A : 0)  ~  <T>() => (T extends { a: infer A } | { a: infer B } | [infer C, infer D, infer E] ? B : 0)
Lists<1>  ~  Sub<1[]>`);
