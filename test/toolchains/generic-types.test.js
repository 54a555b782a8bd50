// EQUALS on generic signatures, against what the types do when they are given arguments.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NATIVE, project, SEED, SWEEP, start, TS54, TS60 } from "../helpers.js";
import { onBothKinds } from "./on-compilers.js";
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

async function failures(folder, lines, compiler) {
  folder.write(
    "a.testsuite",
    `/// NORUN\n/// GLOBAL\n${DECLARED}\n${lines.map((line) => `/// PASS\n/// TYPE ${line}\n`).join("")}`,
  );
  const report = await folder.report("--typescript", compiler, "--timeout=20");
  expect(report.cases).toHaveLength(lines.length);
  return report.cases
    .filter(({ outcome }) => outcome !== "passed")
    .map(({ source, problems }) => `${source}\n${problems[0].message}`);
}

test.for(COMPILERS)(
  "on %s, generic signatures that behave differently are not equal, and renamed ones are",
  SWEEP,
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

// test/fixtures/types/bound.testsuite rests on this.
test.for(COMPILERS)("on %s, tsc tells a renamed type parameter from a captured one", SWEEP, async (compiler) => {
  const uses = ["<U>(a: U[]) => U", "<U>(a: T[]) => U"].map(
    (type) => `((g: ${type}) => { const result = g(a); return result; })(null!)`,
  );
  const calls = `const own: T = f(a), first: T = ${uses[0]},\nsecond: T = ${uses[1]};`;
  const { dir } = project({ "oracle.ts": `function f<T>(a: T[]): T { ${calls} return a[0]; }` });
  const { stdout } = await start(dir, ["oracle.ts", "--strict", "--noEmit", "--lib", "es2022"], {
    command: [process.execPath, path.join(compiler, "bin/tsc")],
  }).done;
  expect(stdout.match(/^oracle\.ts\(\d+/gm)).toEqual(["oracle.ts(2"]);
});

onBothKinds("each row of the table of types holds", async (compiler) => {
  const lines = [...SAME.map(([a, b]) => `${a} EQUALS ${b}`), ...DIFFERENT.map(([a, b]) => `${a} NOT EQUALS ${b}`)];
  const undecided = UNDECIDED.map(([a, b]) => `${a} EQUALS ${b}`);
  // The classic compilers show whose modifiers these keep, and can tell.
  if (compiler === NATIVE) undecided.push("<T>() => Rest<T> EQUALS <T>() => Needed<T>");
  const all = [...lines, ...undecided].map((line) => `/// TYPE ${line}\n`);
  const { cases, errors } = await project({
    "a.testsuite": `/// NORUN\n/// OPTIONS --exactOptionalPropertyTypes\n/// GLOBAL\n${DECLARATIONS}
/// PASS\n${all.slice(0, lines.length).join("")}/// PASS\n${all.slice(lines.length).join("")}`,
  }).report("--typescript", compiler, "--timeout=60");
  expect(errors).toEqual([]);
  const [first, second] = cases.map(({ problems }) => problems.map(({ message }) => message));
  expect(first).toEqual([]);
  expect(second).toEqual(undecided.map(() => expect.stringContaining("could not tell")));
});
