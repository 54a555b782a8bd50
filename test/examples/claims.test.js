// Which comments of an example are claims, how values are compared, and which errors a block may have.
import { expect, test } from "vitest";
import { claimModule, REPORT_MARK } from "../../src/reader/examples/cases/claim-module.ts";
import { review } from "../../src/reader/examples/cases/review.ts";
import { claimsIn } from "../../src/reader/examples/reading/claims.ts";
import { parseCode, placesIn } from "../../src/reader/examples/reading/syntax.ts";
import { Source } from "../../src/support/source.ts";

/** Gives a value's claim as "code = claim", a type's as "code : claim", and a ? for each that is unchecked. */
function claimsOf(text) {
  const { program, comments } = parseCode(text, "a.ts");
  const { values, types, unchecked } = claimsIn(text, placesIn(program), comments);
  const code = ({ start, end }) => text.slice(start, end);
  for (const claim of values) expect(code(claim).replaceAll("//", "  ")).toBe(claim.text);
  return [
    ...values.map(({ subject, text }) => `${code(subject)} = ${text.replace(/\s+/g, " ")}`),
    ...types.map(({ subject, text }) => `${code(subject.node)} : ${text}`),
    ..."?".repeat(unchecked),
  ].join("; ");
}

test.each([
  ...["1", "-1", "NaN", "`a`", "[1, , 2]", "{ a: [null] }", "(1)", "/a/", "1n"].map((text) => [
    `f(); //=> ${text}`,
    `f() = ${text}`,
  ]),
  ...[
    "a",
    "!1",
    "-a",
    "`${a}`",
    "[1, a]",
    "{ a }",
    "{ a: b, c: 1 }",
    "{ [1]: 1 }",
    "{ a() {} }",
    "{ ...{} }",
    "an error",
    "",
  ].map((text) => [`f(); //=> ${text}`, "?"]),
  ["f(); //=> 1; // why", "f() = 1"],
  ["f(); //=> 1 // why", "f() = 1"],
  ["f(); //=> '['\n// prose", "f() = '['"],
  ["f(); //=> /[(]/\n// prose", "f() = /[(]/"],
  ["f(); //=> [\n// 1]\n// prose", "f() = [ 1]"],
  ["f(); /*=> 1 */", "?"],
  ["g(f() //=> 1\n);", "?"],
  ["type A = B; //=> 1 // why", "A : 1"],
  ["type A = B; //=> {", "?"],
  ["const abc = 1;\n//    ^? 1 // why", "abc : 1"],
  ["const abc = 1;\n//    ^? { (a): 1 }", "abc : { (a): 1 }"],
  ["const abc = 1;\n//    ^? 1\nlet b;", "abc : 1"],
  ["f();\n//=>\n// [\n//   1,\n// ]\n// prose", "f() = [ 1, ]"],
  ["f();\n//=> [\n\n// ]", "?"],
  ["f();\n//=> a\n// + 1", "?"],
  ["f(); /* => 1 */ // -> 1", "?; ?"],
  ["/* a */ f(); // prose\n//=> 1", "f() = 1"],
  ["//=> 1\nf();", "?"],
  ["const a = 1, b = f(); //=> 1", "b = 1"],
  ["const [a] = f(); //=> [1]", "f() = [1]"],
  ["function g() { return f(); //=> 1\n}", "f() = 1"],
  ["function g() { return; //=> 1\n}", "?"],
  ["console.log(a); //=> 1", "a = 1"],
  ["console.table(a); //=> 1", "console.table(a) = 1"],
  ["console['log'](a); //=> 1", "console['log'](a) = 1"],
  ["other.log(a); //=> 1", "other.log(a) = 1"],
  ["a.b.log(a); //=> 1", "a.b.log(a) = 1"],
  ["console.log(a, b); //=> 1", "?"],
  ["console.log(...a); //=> 1", "?"],
  ["p.then((a) => console.log(a)); //=> 1", "a = 1"],
  ["f(console.log(a)); //=> 1", "f(console.log(a)) = 1"],
  ["p.then(() => { f(); }); //=> 1", "p.then(() => { f(); }) = 1"],
  ["p.then((a) => console.log(a)); // $ExpectType P", "p.then((a) => console.log(a)) : P"],
  ["type A = B; //=> 1 | 2", "A : 1 | 2"],
  ["type A = B; //=> a b", "?"],
  ["type A = B; //=> 1; let c", "?"],
  ["type A = B; //=> readonly C", "?"],
  ["e();\n// $ExpectType 1\nexport const a = f();\ng();", "a : 1"],
  ["// $ExpectType 1\nif (a) f();", "?"],
  ["const abc = 1;\n// prose\n//      ^? const abc: 1", "abc : 1"],
  ["const abc = 1;\n//    ^? 1", "abc : 1"],
  ["const abc = 1;\n//       ^? 1", "?"],
  ["const abc = 1;\n//   ^? 1", "?"],
  ["const abc = 1;\n//    ^? no type", "?"],
  ["a;\n//                  ^? 1\nbelow;", "?"],
  ["a.fun();\n//^? (method) A.fun(a: { (b): 1 }): 2", "fun : (a: { (b): 1 }) => 2"],
  ["a.fun();\n//^? function fun<T>(a: T): T", "fun : <T>(a: T) => T"],
  ["a.fun();\n//^? function fun(a): no type", "?"],
])("%j claims %s", (text, claims) => expect(claimsOf(text)).toBe(claims));

/** Gives what the module tells when one subject, which has these claims, is reached with the values in turn. */
function told(claims, values) {
  const [exports, reports] = [{}, []];
  const error = (line) => reports.push(JSON.parse(line.slice(REPORT_MARK.length)));
  new Function("exports", "console", claimModule([[...claims.entries()]], true, false))(exports, { error });
  for (const value of values) expect(exports.claim(0, value)).toBe(value);
  return reports;
}

class Point {
  x = 1;
}
const circle = [];
circle.push(circle);
const twice = [1];

test.each([
  ["1", 1, true, "1"],
  ['"1"', 1, false, "1"],
  ["1", "1", false, '"1"'],
  ["1", 1n, false, "1n"],
  ["0", -0, false, "-0"],
  ["/a/", /a/, true, "/a/"],
  ["null", undefined, false, "undefined"],
  ["[[1], [1]]", [twice, twice], true, "[[1], [1]]"],
  ["{ b: 2, a: 1 }", { a: 1, b: 2 }, true, "{ a: 1, b: 2 }"],
  ["{ a: 1, b: 2 }", { b: 2, a: 1 }, true, "{ b: 2, a: 1 }"],
  ["{}", { "a b": 1 }, false, '{ "a b": 1 }'],
  ["{}", {}, true, "{}"],
  ["{}", Object.create(null), true, "{}"],
  ["{ x: 1 }", new Point(), true, "{ x: 1 }"],
  ["{}", Object.defineProperty({}, Symbol(), { value: 1 }), true, "{}"],
])("the claim %s of %o holds: %s", (claim, value, holds, shown) =>
  expect(told([claim], [value])).toEqual([{ index: 0, holds, shown, isLiteral: true }]),
);

test("no claim holds of a value that no literal can stand for", () => {
  const values = {
    "Symbol(a)": Symbol("a"),
    "[[Circular]]": circle,
    "[Map]": Object.assign(new Map(), { a: 1 }),
    "[Empty]": new (class Empty {})(),
    "[Object]": Object.defineProperty({ [Symbol()]: 1 }, Symbol(), { value: 1 }),
  };
  for (const [shown, value] of Object.entries(values))
    expect(told(["new Map()"], [value])).toEqual([{ index: 0, holds: false, shown, isLiteral: false }]);
});

test("claims take the values in turn, and the last takes all the rest", () => {
  const reports = told(["1", "2"], [1, 2, 2, 3, 4]).map(({ index, holds, shown }) => `${index} ${holds} ${shown}`);
  expect(reports).toEqual(["0 true 1", "1 true 2", "1 false 3"]);
});

const CASE = { start: 10, end: 50, expectations: [], settings: {} };
const NOTHING = { ownPackage: {}, claims: [], typeClaims: [], unchecked: 0, errors: [], ignored: [], unreported: [] };
const reviewed = (promises, evidence, testCase) =>
  review(
    "a.md",
    new Source(" ".repeat(99)),
    { ...CASE, ...testCase },
    { ...NOTHING, ...promises },
    { diagnostics: [], mistakes: [], run: null, ...evidence },
  );
const error = (more) => ({ severity: "error", code: "TS1", message: "", owner: "case", at: 10, ...more });
const listed = (...codes) => ({ errors: codes.map((code) => ({ code, at: 0 })) });

test.each([
  [{}, {}, 1, 0],
  [listed("TS1"), {}, 0, 0],
  [listed("TS2"), {}, 1, 1],
  [listed("TS1", "TS2"), {}, 0, 1],
  ...[{ at: 9 }, { at: 50 }, { owner: "import" }, { piece: "generated" }, { severity: "warning" }].map((more) => [
    listed("TS1"),
    more,
    1,
    1,
  ]),
  [{ ignored: "all" }, {}, 0, 0],
  [{ ignored: "all" }, { owner: "import", at: null }, 1, 0],
  [{ ignored: ["TS1"] }, {}, 0, 0],
  [{ ignored: ["TS2"] }, {}, 1, 0],
  [
    {
      unreported: [
        { start: 0, end: 5 },
        { start: 10, end: 11 },
      ],
    },
    {},
    0,
    0,
  ],
  [{ unreported: [{ start: 10, end: 11 }], ...listed("TS1") }, {}, 0, 1],
  [{ unreported: [{ start: 0, end: 10 }] }, { at: null }, 1, 0],
  [{ placeholders: { specifiers: [{ start: 10, end: 11 }], callbackParameters: [] } }, {}, 0, 0],
  [{ placeholders: { specifiers: [{ start: 11, end: 12 }], callbackParameters: [] } }, {}, 1, 0],
  [listed("TS1"), { at: null }, 0, 0],
])("under %j, an error with %j leaves %d, and %d are missing", (promises, more, left, missing) => {
  const { evidence, findings } = reviewed(promises, { diagnostics: [error(more)] });
  expect([evidence.diagnostics.length, findings.length]).toEqual([left, missing]);
});

test("an error above the block is another's, and a compiler that has failed misses none", () => {
  const diagnostics = [error({ at: 3 }), error({ at: 3, owner: "global" })];
  expect(reviewed({}, { diagnostics }).evidence.diagnostics).toEqual([
    error({ owner: "import", at: null, elsewhere: { file: "a.md", line: 1, column: 4 } }),
    diagnostics[1],
  ]);
  expect(reviewed(listed("TS1"), { failure: {} }).findings).toEqual([]);
});

test("only the block's own mistakes count, and a claimed type is rewritten without blanks", () => {
  const mistake = (at, fix = { text: " T " }, kind = "type-mismatch") => ({ kind, at, fix });
  const kept = [mistake(30), mistake(20, "none"), mistake(20, undefined, "near-directive")];
  const typeClaims = [
    { start: 0, end: 1 },
    { start: 20, end: 21 },
  ];
  const { evidence } = reviewed({ typeClaims }, { mistakes: [mistake(3), mistake(20), ...kept] });
  expect(evidence.mistakes).toEqual([mistake(20, { text: "T" }), ...kept]);
});

const says = (...all) =>
  all.map((own) => `${REPORT_MARK}${JSON.stringify({ index: 0, holds: false, isLiteral: true, ...own })}\n`).join("");
const expecting = (...all) => ({ expectations: all.map((need) => ({ needs: [need] })) });

test.each([
  ["clean", says({ holds: true }), {}, undefined],
  ["clean", "", {}, "a claim is never reached"],
  ["exception", "", {}, undefined],
  ["exception", "", expecting("run", "unclean end"), "a claim is never reached"],
  ["exit", "", expecting("process"), "a claim is never reached"],
  ["exception", says({ shown: '"*/"' }), {}, { start: 20, end: 21, text: '"*\\/"' }],
  ["clean", says({ holds: true }, { shown: "2" }), {}, "a claim is reached with several values"],
  ["clean", says({ shown: "undefined" }), {}, expect.stringContaining("is undefined")],
  ["clean", says({ shown: "[Map]", isLiteral: false }), {}, expect.stringContaining("no literal")],
])("a claim after a run that ends %s: %#", (kind, reports, testCase, fix) => {
  const run = { ending: { kind }, stderr: `${reports}own\n` };
  const { findings, evidence, uncheckedClaims } = reviewed(
    { claims: [{ start: 20, end: 21, text: "1" }] },
    { run },
    testCase,
  );
  expect([findings.map((finding) => finding.fix), evidence.run.stderr, uncheckedClaims]).toEqual([
    fix ? [fix] : [],
    "own\n",
    0,
  ]);
});

test.each([
  [{ shown: "2" }, "The value is 2, not [ 1].\n--update rewrites it."],
  [{ shown: "[Promise]", isLiteral: false }, "The value is [Promise], not [ 1].\nIs an await missing?"],
  [{ shown: "a".repeat(500), isLiteral: false }, `The value is ${"a".repeat(500)}, not [ 1].`],
  [{ shown: "a".repeat(501), isLiteral: false }, `The value is ${"a".repeat(500)}…, not [ 1].`],
])("a wrong claim is marked on its first line, and says what the value is: %#", (report, message) => {
  const run = { ending: { kind: "clean" }, stderr: says(report) };
  const { findings } = reviewed({ claims: [{ start: 20, end: 26, text: "[\n  1]" }] }, { run });
  expect(findings).toMatchObject([{ at: 20, length: 1, message }]);
});

test("the module of a saved case throws on a wrong claim, and on one that is never reached", () => {
  const [exports, atExit] = [{}, []];
  const standIn = { ...process, on: (_, listener) => atExit.push(listener) };
  new Function("exports", "process", claimModule([[[0, "1"]]], true, true))(exports, standIn);
  expect(() => atExit[0](0)).toThrow("never reached");
  expect(() => exports.claim(0, 2)).toThrow("The value is 2");
});

test("claims that a run would have compared count as unchecked, unless the block has NORUN", () => {
  const promises = { claims: [{}, {}], unchecked: 1 };
  const counts = [{ noRun: false }, { noRun: true }].map(
    (settings) => reviewed(promises, {}, { settings, ...expecting("run") }).uncheckedClaims,
  );
  expect(counts).toEqual([4, 1]);
  expect(reviewed(promises, {}, expecting("process")).findings).toEqual([]);
});
