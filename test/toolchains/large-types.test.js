// Types of the size that real projects have get their verdict, and do not run into the time limit.
import { expect, test } from "vitest";
import { kinds, NATIVE, project, SWEEP, start, TS60 } from "../helpers.js";

const range = (length) => Array.from({ length }, (_, index) => index);
const union = (kinds, odd) =>
  kinds.map((kind) => `{ inner: { a: 1 }; ${kind === odd ? "readonly " : ""}kind: ${kind} }`).join(" | ");
const KINDS = range(500);
const doubling = (name, leaf) =>
  [
    `type ${name}0<T> = { leaf: T; last: ${leaf} };`,
    ...range(30).map((n) => `type ${name}${n + 1}<T> = { left: ${name}${n}<T>; right: ${name}${n}<T> };`),
  ].join("\n");

const SUITE = `/// OPTIONS --lib es2022,dom
/// GLOBAL
// @ts-ignore
type Lost = Missing;
type Copy<T> = { [K in keyof T]: T[K] };
/// PASS
/// TYPE Copy<{ element: HTMLElement; at: Date }> EQUALS { element: HTMLElement; at: Date }
/// TYPE Omit<HTMLElement, "id"> NOT EQUALS Omit<HTMLElement, "title">
/// PASS
type Rebuilt<T> = { [K in keyof T]: T[K] extends (...all: infer A) => infer R ? (...all: A) => R : T[K] };
type Twin<T> = { [K in keyof T]: T[K] extends (...all: infer A) => infer R ? (...all: A) => R : T[K] };
/// TYPE Rebuilt<CanvasPath> EQUALS Twin<CanvasPath>
/// PASS
/// TYPE ${union(KINDS)} EQUALS ${union(KINDS.toReversed())}
/// PASS
${doubling("A", 1)}
${doubling("B", 1)}
/// TYPE (<T>() => A30<T>) EQUALS (<U>() => B30<U>)
/// PASS
/// TYPE ${union(KINDS)} EQUALS ${union(KINDS.toReversed(), 250)}
/// PASS
${doubling("A", 1)}
${doubling("B", "any")}
/// TYPE (<T>() => A30<T>) EQUALS (<U>() => B30<U>)
/// PASS
type Pair<X, Y> = { x: X; y: Y };
type One = { <T, U>(): [Pair<T, U>, <V>() => Pair<T, V>] };
/// TYPE One EQUALS { <T, U>(): [Pair<T, U>, <V>() => Pair<T, U>] }
/// PASS
/// TYPE { element: HTMLElement; on(event: Event, lost?: Lost): void } NOT EQUALS 1
/// PASS
type Deep<T> = 0 extends 1 & T ? T : T extends object ? { [K in keyof T]: Deep<T[K]> } : T;
type Wide<T> = { ${range(160).map((n) => `k${n}: { a: { b: { c: { d: { e: ${n === 159 ? "T" : "T extends never ? 0 : 0"} } } } } }`)} };
/// TYPE Deep<Wide<any>> EQUALS Deep<Wide<1>>
/// PASS
interface Left<T> { value: T; a: Left<[T]>; b: Left<T[]>; c: Left<{ c: T }> }
interface Right<T> { value: T; a: Right<[T]>; b: Right<T[]>; c: Right<{ c: T }> }
/// TYPE Left<1> EQUALS Right<1>
`;

test.for([NATIVE, TS60])(
  "on %s, the DOM, wide types and types that double at each level or never end are compared",
  SWEEP,
  async (compiler) => {
    const { cases, errors } = await project({ "a.testsuite": SUITE }).report(
      "--no-run",
      "--timeout=60",
      "--typescript",
      compiler,
    );
    expect(errors).toEqual([]);
    expect(cases.map(kinds)).toEqual([[], [], [], [], ...Array(5).fill(["unexpected-diagnostic"]), []]);
    expect(cases[4].problems[0].message).toContain(".kind: not readonly, expected readonly");
    expect(cases[5].problems[0].message).toContain(".last: 1, expected any");
    expect(cases[7].problems[0].message).toContain("could not resolve");
    expect(cases[8].problems[0].message).toContain(".k159.a.b.c.d.e: any, expected 1");
  },
);

test.for([NATIVE, TS60])(
  "on %s, types that recur through a look-up are compared to their end",
  SWEEP,
  async (compiler) => {
    const peel = (name, leaf) => `type ${name}<T, N extends unknown[] = []> = {
  done: ${leaf};
  more: T extends (infer Item)[] ? ${name}<Item, [...N, 1]> : T;
}[N["length"] extends 9 ? "done" : "more"];`;
    const { dir } = project({
      "a.testsuite": `/// GLOBAL
${peel("Peel", "T")}
${peel("Twin", "T")}
${peel("Other", "T[]")}
/// PASS
/// TYPE <T, N extends 1[]>() => Peel<T, N> EQUALS <T, N extends 1[]>() => Twin<T, N>
/// TYPE <T, N extends 1[]>() => Peel<T, N> NOT EQUALS <T, N extends 1[]>() => Other<T, N>
/// TYPE <T, N extends 1[]>() => Peel<T, N> NOT EQUALS <T, N extends 1[]>() => Twin<T[], N>`,
    });
    const { stdout, stderr } = await start(dir, ["check", "--typescript", compiler]).done;
    expect(stdout).toContain("passed: 1\n");
    expect(stdout + stderr).not.toContain("grows without end");
  },
);
