// vitest's `expect`, `vi` and `expectTypeOf` in a context, against plain Node.
import { chai, expect, test } from "vitest";
import { SWEEP } from "../helpers.js";
import { expectLikeNode } from "./like-node.js";

const HEAD = `import { expect, expectTypeOf, vi } from "vitest";
class Point { constructor(x) { this.x = x; } }
const throwing = () => { throw new RangeError("too far"); };
const [early, twice, once, never, later] = [vi.fn(), vi.fn((n) => n * 2), vi.fn(), vi.fn(), vi.fn(async (n) => n)];
early(); twice(1); twice(2); once("a");
async function attempt(work) {
  try { console.log("holds", String(await work()).slice(0, 40)); }
  catch (error) { console.log(error.name, JSON.stringify([error.message, error.actual, error.expected, error.diff])); }
}`;

/** For matchers of one meaning: a subject, arguments for which they hold, and a subject or arguments for which they do not. */
const MATCHERS = [
  ["toBe", "1", "1", "'1'"],
  ["toEqual", "[new Map([[1, new Set([/a/])]]), new Date(0)]", "[new Map([[1, new Set([/a/])]]), new Date(0)]", "[]"],
  ["toEqual", "new Error('a', { cause: 1 })", "new Error('a', { cause: 1 })", "new TypeError('a')"],
  ["toEqual", "new Uint8Array([1]).buffer", "new Uint8Array([1]).buffer", "new Uint8Array([2]).buffer"],
  [
    "toEqual",
    "[1, 'ab', throwing]",
    "[expect.closeTo(1), expect.stringMatching(/b/), expect.anything()]",
    "[expect.any(String)]",
  ],
  [
    "toEqual",
    "{ a: [1, 2] }",
    "expect.objectContaining({ a: expect.arrayContaining([2]) })",
    "expect.not.objectContaining({})",
  ],
  ["toStrictEqual", "new Point(1)", "new Point(1)", "{ x: 1 }"],
  ["toMatchObject", "{ a: 1, b: 2 }", "{ a: 1 }", "{ c: 1 }"],
  ["toMatch", "'abc'", "/b/", "'d'"],
  ["toContain", "[1, 2]", "1", "3"],
  ["toContainEqual", "[{ a: 1 }]", "{ a: 1 }", "{ a: 2 }"],
  ["toBeTruthy toBeDefined", "1", "", { subject: "undefined" }],
  ["toBeFalsy toBeUndefined toBeNullable", "undefined", "", { subject: "1" }],
  ["toBeNull", "null", "", { subject: "0" }],
  ["toBeNaN", "NaN", "", { subject: "0" }],
  ["toBeGreaterThan toBeGreaterThanOrEqual", "2", "1", "3"],
  ["toBeLessThan toBeLessThanOrEqual", "2", "3", "1"],
  ["toBeCloseTo", "0.1 + 0.2", "0.3", "0.4"],
  ["toBeTypeOf", "1", "'number'", "'string'"],
  ["toBeInstanceOf", "[]", "Array", "Point"],
  ["toHaveLength", "'ab'", "2", "3"],
  ["toHaveProperty", "{ a: { b: 1 } }", "'a.b', 1", "'a.c'"],
  ["toSatisfy", "1", "(n) => n === 1", "(n) => n === 2"],
  ["toBeOneOf", "1", "[1, 2]", "[3]"],
  ["toThrow toThrowError", "throwing", "RangeError", "'too near'"],
  ["toHaveBeenCalled toBeCalled toHaveBeenCalledOnce toHaveReturned toReturn", "once", "", { subject: "never" }],
  ["toHaveBeenCalledTimes toBeCalledTimes toHaveReturnedTimes toReturnTimes", "twice", "2", "1"],
  ["toHaveBeenCalledWith toBeCalledWith toHaveBeenLastCalledWith", "twice", "2", "3"],
  ["toHaveBeenCalledExactlyOnceWith", "once", "'a'", "'b'"],
  ["toHaveBeenNthCalledWith", "twice", "1, 1", "1, 2"],
  ["toHaveBeenCalledBefore", "twice", "once", "early"],
  ["toHaveBeenCalledAfter", "twice", "early", "once"],
  ["toHaveReturnedWith toReturnWith toHaveLastReturnedWith", "twice", "4", "5"],
  ["toHaveNthReturnedWith", "twice", "1, 2", "1, 4"],
  ["toHaveResolved", "later", "", { subject: "never" }],
  ["toHaveResolvedTimes toHaveResolvedWith toHaveLastResolvedWith", "later", "1", "2"],
  ["toHaveNthResolvedWith", "later", "1, 1", "1, 2"],
  // Outside vitest's runner, these always throw.
  ["toMatchSnapshot toMatchInlineSnapshot", "1", "'1'", "'2'"],
  ["toThrowErrorMatchingSnapshot toThrowErrorMatchingInlineSnapshot", "throwing", "", "'2'"],
];

// Some names are deprecated, which the checker must not see.
const callsOf = ([names, subject, good, bad]) =>
  names
    .split(" ")
    .flatMap((name) =>
      ["", ".not"].flatMap((not) => [
        `expect(${subject})${not}[String("${name}")](${good})`,
        `expect(${bad.subject ?? subject})${not}[String("${name}")](${bad.subject ? good : bad})`,
      ]),
    );

const program = (expressions) => ({
  "main.mjs": `${HEAD}\nlater(1).then(async () => {\n${expressions.map((code) => `await attempt(async () => ${code});`).join("\n")}\n});`,
});
const likeNode = (lists) => expectLikeNode(lists.map(program), { packages: ["vitest"] });

test("a case that uses vitest's expect runs in a context", async () => {
  expect(await likeNode([callsOf(MATCHERS[0])])).toBe(1);
});

test("each of vitest's matchers holds and fails in a context as under Node", SWEEP, async () => {
  const installed = Object.getOwnPropertyNames(chai.Assertion.prototype).filter((name) => /^to[A-Z]/.test(name));
  // That one leaves a promise rejected, and is among those of the next test.
  const covered = [...MATCHERS.flatMap(([names]) => names.split(" ")), "toMatchFileSnapshot"];
  expect(new Set(covered)).toEqual(new Set(installed));
  const calls = MATCHERS.map(callsOf);
  const groups = Array.from({ length: Math.ceil(calls.length / 5) }, (_, n) => calls.slice(n * 5, n * 5 + 5).flat());
  const others = [
    ["expect(later(1)).resolves.toBe(1)", "expect(later(1)).resolves.toBe(2)", "expect(later(1)).rejects.toThrow()"],
    ["(expect.extend({ toBeOdd: (n) => ({ pass: n % 2 === 1, message: () => 'even' }) }), expect(2).toBeOdd())"],
    ["expectTypeOf(1).toEqualTypeOf()", "expect.unreachable()", "expect(1).to.be.a('string')"],
    ["{ const o = { f: () => 1 }; vi.spyOn(o, 'f').mockReturnValueOnce(2); return [o.f(), o.f()]; }"],
  ];
  expect(await likeNode([...groups, ...others])).toBe(groups.length + others.length);
});

test("what vitest does to Node's own objects comes out as under Node", SWEEP, async () => {
  await likeNode(
    [
      "expect(new URL('http://a/')).toEqual(new URL('http://b/'))",
      "expect(Buffer.from('a')).toStrictEqual(new Uint8Array([97]))",
      "expect(new TextEncoder().encode('a')).toStrictEqual(new Uint8Array([97]))",
      "expect(structuredClone({ a: [1] })).toStrictEqual({ a: [1] })",
      "expect(() => new URL('')).toThrow(TypeError)",
      "expect(setTimeout).toBeInstanceOf(Object)",
      "{ vi.useFakeTimers(); const f = vi.fn(); setTimeout(f, 5000); vi.runAllTimers(); vi.useRealTimers(); return f.mock.calls.length; }",
      "{ vi.setSystemTime(0); return Date.now(); }",
      "{ vi.stubGlobal('fetch', 1); return fetch; }",
      "{ vi.stubEnv('STUBBED', 'a'); return process.env.STUBBED; }",
      "{ vi.spyOn(process, 'cwd').mockReturnValue('a'); return process.cwd(); }",
      "expect(1).toMatchFileSnapshot('a')",
      "vi.waitFor(() => 1)",
      "[process.argv.includes('--color'), process.argv.indexOf('-a'), performance.now.bind(performance).name]",
      "process.argv.includes(process.execPath)",
    ].map((code) => [code]),
  );
});
