import fc from "fast-check";
import { expect, test } from "vitest";
import { checkFixtures } from "../fixture-folders.js";
import { kinds, NATIVE, onEach, project, SEED, SWEEP, TS54, TS60 } from "../helpers.js";
import { onBothKinds } from "./on-compilers.js";

const ALL = [NATIVE, TS54, TS60];

onBothKinds("each fixture gets the outcome that its title names", async (compiler) => {
  const [{ cases, titled }] = await checkFixtures("types", { on: [compiler] });
  const [{ message }] = titled("shows the first difference").problems;
  expect(message).toContain(".user.id: string, expected number");
  expect(message).toMatch(/{ user: { id: string;? };? }/);
  expect(message).not.toMatch(/__failhere|Equals<|'false'|'true'/);
  const untold = cases.filter(({ title }) => title.includes("what cannot be told"));
  expect(untold.map(({ problems }) => problems[0].message.includes("could not tell"))).toEqual([true, true, true]);
});

test.for(ALL)("on %s, an endless type is followed far, and a cut gets a note", SWEEP, async (compiler) => {
  const [{ stderr }] = await checkFixtures("endless-types", { on: [compiler] });
  expect(stderr).toContain("grows without end");
});

test("a bad pattern is a suite error, and a slow one cannot hang the run", async () => {
  const marked = (pattern) => `/// FAIL\nconst /* /// FAIL HERE /${pattern}/ */ a: 1 = "${"a".repeat(60)}";\n`;
  const { errors, cases } = await project({
    "bad.testsuite": marked("("),
    "slow.testsuite": marked("(a+)+!"),
  }).report();
  expect(errors).toMatchObject([{ file: "bad.testsuite", line: 2 }]);
  expect(cases.map(kinds)).not.toEqual([[]]);
  expect(cases).toHaveLength(1);
});

const { type } = fc.letrec((tie) => {
  const inner = tie("type").map((text) => `(${text})`);
  const member = (name) =>
    fc
      .tuple(fc.constantFrom("", "readonly "), fc.constantFrom("", "?"), inner)
      .map(([a, b, c]) => `${a}${name}${b}: ${c}`);
  const object = (...names) => fc.tuple(...names.map(member)).map((members) => `{ ${members.join("; ")} }`);
  const two = (join) => fc.tuple(inner, inner).map(([a, b]) => join(a, b));
  return {
    type: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      fc.constantFrom("1", "number", "string", "any", "unknown", "never", "undefined", "boolean", "[]"),
      object("a"),
      object("a", "b"),
      fc.tuple(object("a"), object("b")).map((parts) => parts.join(" & ")),
      two((a, b) => `${a} | ${b}`),
      two((a, b) => `[${a}, ${b}?]`),
      two((a, b) => `(value: ${a}) => ${b}`),
      inner.map((a) => `${a}[]`),
      inner.map((a) => `[${a}]`),
      inner.map((a) => `<T>(value: T) => [T, ${a}]`),
      inner.map((a) => `Chain<${a}>`),
      object("a", "b").map((a) => `Readonly<${a}>`),
    ),
  };
});

test(
  "EQUALS is reflexive and symmetric, implies the other forms, and is the same on each compiler",
  SWEEP,
  async () => {
    const edits = [
      (text) => text.replace("readonly ", ""),
      (text) => text.replace("?:", ":"),
      (text) => text.replace(/\b(1|number|string)\b/, "any"),
      (text) => text.replace(/\bT\b/g, "U"),
      (text) => text.replace(" } & { ", "; "),
      (text) => `(${text}) | never`,
    ];
    const pairs = fc.sample(
      fc.oneof(fc.tuple(type, type), {
        weight: 4,
        arbitrary: fc.tuple(type, fc.constantFrom(...edits)).map(([a, edit]) => [a, edit(a)]),
      }),
      { seed: SEED, numRuns: Number(process.env.TYPE_PAIRS ?? 150) },
    );
    const questions = [
      "A EQUALS Again",
      "A EQUALS B",
      "B EQUALS A",
      "A NOT EQUALS B",
      "A MATCHES B",
      "A SUBTYPE OF B",
      "B SUBTYPE OF A",
    ];
    const suite = pairs.flatMap(([a, b]) =>
      questions.map((line) => `/// PASS\ntype A = ${a}; type Again = ${a}; type B = ${b};\n/// TYPE ${line}\n`),
    );
    const { cases, compilers } = await project({
      "a.testsuite": `/// GLOBAL\ninterface Chain<T> { value: T; next?: Chain<T> }\n${suite.join("")}`,
    }).report("--no-run", ...onEach(ALL));
    const [first, ...others] = compilers.map((version) => {
      const held = cases.filter(({ compiler }) => compiler === version).map(({ outcome }) => outcome === "passed");
      return pairs.map((pair, index) => ({
        pair,
        held: held.slice(index * questions.length, (index + 1) * questions.length),
      }));
    });
    for (const { pair, held } of first) {
      const [reflexive, equal, reversed, differs, ...implied] = held;
      expect({ pair, reflexive, reversed, differs }).toEqual({
        pair,
        reflexive: true,
        reversed: equal,
        differs: !equal,
      });
      if (equal) expect({ pair, implied }).toEqual({ pair, implied: [true, true, true] });
    }
    const equalCount = first.filter(({ held }) => held[1]).length;
    expect(Math.min(equalCount, pairs.length - equalCount)).toBeGreaterThan(pairs.length / 5);
    const ownAnswers = (all) => all.map(({ pair, held }) => ({ pair, held: held.slice(0, 5) }));
    for (const other of others) expect(ownAnswers(other)).toEqual(ownAnswers(first));
  },
);
