import { expect, test } from "vitest";
import { checkFixtures } from "../fixture-folders.js";
import { NATIVE, onCompilers, outcomes, project, TS59 } from "../helpers.js";

const fence = (info, text) => `\`\`\`${info}\n${text}\n\`\`\`\n`;
const indented = (text) => text.replace(/^(?=.)/gm, "    ");
const library = (files) =>
  project({
    "package.json": {
      name: "demo",
      type: "module",
      exports: { types: "./dist/index.d.ts", default: "./dist/index.js" },
    },
    "tsconfig.json": {
      compilerOptions: {
        strict: true,
        noUnusedLocals: true,
        verbatimModuleSyntax: true,
        module: "nodenext",
        target: "es2022",
        lib: ["es2022"],
        types: [],
      },
      include: ["src"],
    },
    "src/index.ts": 'export * from "./half.js";\nexport interface Point { x: number }\n',
    "src/half.ts": "export const half = (n: number) => n / 2;\n",
    ...files,
  });

/** Each row is the blocks of a page, as [what must come of it, fence, code, what stands above the fence]. */
async function expectRows(rows, compiler) {
  const pages = rows.map((row) =>
    row.map(([, info, code, above = ""]) => `Text\n\n${above}${fence(info, code)}`).join("\n"),
  );
  const { report } = library(Object.fromEntries(pages.map((page, index) => [`docs/${100 + index}.md`, page])));
  const { cases, errors } = await report("--examples", "--typescript", compiler);
  expect(errors).toEqual([]);
  const seen = cases.map(({ outcome, problems, uncheckedClaims }) =>
    [outcome, ...problems.map(({ message }) => message), uncheckedClaims && `unchecked ${uncheckedClaims}`]
      .filter(Boolean)
      .join(": "),
  );
  expect(seen).toEqual(
    rows.flat().map(([wanted]) => (typeof wanted === "string" ? wanted : expect.stringMatching(wanted))),
  );
}

const CLAIMS = [
  [
    [
      "passed",
      "js",
      "const p = { b: [half(4)], a: null }; //=> {a: null, b: [2]}\nconsole.log(p.b);\n// => [\n//   2,\n// ];",
    ],
    [
      /^failed: The value is 2, not 3.*is "2", not 2.*never reached/s,
      "ts",
      'half(4) // => 3\n"2" //=> 2\nif (half(0)) half(4); //=> 2',
    ],
    [
      /^failed: The value is \[Map\].*\{ a: undefined \}.*await/s,
      "js",
      "new Map([[1, 2]]); //=> {}\n({ a: undefined }); //=> {}\nPromise.resolve(1); //=> 1",
    ],
    ["passed: unchecked 2", "ts", 'throw new Error("it ran"); //=> an error\nconsole.log(1, 2); //=> 1'],
    [
      "passed",
      "ts",
      'type X = Point["x"];\n//=> number\nconst words = "a b".split(" ");\n//    ^? const words: string[]\nwords.length; // $ExpectType number',
    ],
    [/^failed: .*number/s, "ts", "type Y = Point; //=> number"],
  ],
  [
    [/^failed: The value is 2/, "ts", "half(4); //  =>  3"],
    [/^failed: The value is 2/, "ts", "half(4); //\t=> 3"],
    ...["// -> 3", "// --> 3", "// ==> 3", "// → 3", "// ⇒ 3", "/* => 3 */", "// $ExpectError"].map((claim) => [
      "passed: unchecked 1",
      "ts",
      `half(4); ${claim}`,
    ]),
    ["passed", "ts", "half(4); // a -> b"],
  ],
];
const NAMES = [
  [
    ["passed", "ts", "let count = 1;\nconst read = () => count;"],
    ["passed", "js", "count = half(8);\nread(); //=> 4"],
    [
      "passed: unchecked 1",
      "ts",
      "// @noErrors\nconst text: string = 1;",
      "<!--\n/// PASS\n/// THROWS\n/// TOPLEVEL\n-->\n",
    ],
    ["passed", "ts", 'const read = () => "gone";\nthrow new Error("it ran");', "<!-- /// NORUN -->\n"],
    ["passed: unchecked 1", "ts", "read(); //=> 0"],
    ["passed", "ts", 'import { half } from "demo";\n[4].map((read) => half(read)); //=> [2]'],
    [/^failed: .*TS2345.*Cannot find name 'third'/s, "js", 'const f = (n) => half("4");\nthird(9);'],
  ],
];
const KINDS_OF_BLOCK = [
  [
    ["passed", "js", "const log = [];\nawait null;\nlog.push(1);"],
    ["passed", "mts", "await null;\nconst size = log.push(2);"],
    ["passed", "ts", "[size, log]; //=> [2, [1, 2]]"],
  ],
  [
    ["passed", "cjs", "const two = 2;\nmodule.exports = { two };"],
    ["passed", "cjs", "two + 1; //=> 3"],
    [/^failed: The value is 2/, "mjs", "two; //=> 3"],
    [/^failed: .*TS2322/, "cts", "const text: string = 2;"],
    [/^failed: .*TS2339/, "jsx", "const view = <p>{(1).nothing}</p>;"],
  ],
  [
    [/^failed: .*TS2322/, "ts", 'const wrong: number = "";\ninterface Box { size: number }'],
    [/^failed: Expected an error/, "ts", "const box: Box = { size: wrong };", "<!-- /// FAIL -->\n"],
    ["skipped", "js", "const client = connect(...);", "<!-- /// PASS skip -->\n"],
    ["passed: unchecked 1", "js", "client.get(); //=> 1"],
  ],
  [
    ["passed", "js", "shared + 1; //=> 2", "<!--\n/// GLOBAL\nconst shared = 1;\n-->\n"],
    ["passed", "ts", "shared + 1; //=> 2"],
    ["passed", "js", "[1, 2].forEach((n) => console.log(n));\n//=> 1\n//=> 2"],
    [/^failed: The value is 2/, "js", "for (const n of [1, 2]) {\n  n; //=> 1\n}"],
    [
      "passed",
      "js",
      'const text = "a";\ntext.length;\n// ^? const text: "a"\nhalf(2);\n//^? const half: (n: number) => number',
    ],
    [/^failed: .*string/s, "js", "const n = half(2);\n//    ^? const n: string"],
    [
      /^failed: .*never reached/s,
      "ts",
      'throw new Error("x");\nhalf(2); //=> 1',
      "<!--\n/// PASS\n/// THROWS x\n/// OPTIONS --allowUnreachableCode\n-->\n",
    ],
    [
      "passed",
      "ts twoslash",
      '// @errors: 2322\n// @filename: a.json\n{ "a": 1 }\n// @filename: b.ts\nconst b: string = 1;',
    ],
    [/^failed: @errors lists TS2345/, "ts twoslash", "// @errors: 2322 2345\nconst b: string = 1;"],
  ],
];

test.each([NATIVE, TS59])("claims are compared, and blocks of every kind see each other, on %s", (compiler) =>
  expectRows([...CLAIMS, ...NAMES, ...KINDS_OF_BLOCK], compiler),
);

test("placeholders, the notations of sites, and each value of a claim", async () => {
  const [{ titled, stderr }] = await checkFixtures("examples", { on: [NATIVE, TS59], args: ["--examples"] });
  expect(["its block is not run", "takes its names"].map((title) => titled(title).uncheckedClaims)).toEqual([1, 1]);
  expect(stderr).toContain("2 blocks were passed over");
  expect(stderr).toMatch(/"placeholders": \["fetchData", .*"half", "absent-package-too", "fetchDate", "missing"\]\n$/);
});

test("no part of a doc comment's example is dropped in silence", async () => {
  const [right, wrong] = ["half(4); //=> 2", "half(4); //=> 3"];
  const comments = [
    `Halves. @example ${wrong}`,
    `@example\n${wrong}\n${fence("ts", right)}`,
    `@example\nSome prose.\n${fence("sh", "ls")}${wrong}`,
    `@example\nconst sealed = (..._: unknown[]) => {};\n@sealed\nclass A {}\n${wrong}`,
    "Reads the `tag @example x` of a comment.",
    `@example <caption>A long\ncaption</caption>\n${wrong}`,
    `@example\n<caption>\nBelow\n</caption> ${wrong}`,
    `@example <caption>Short</caption> ${wrong}`,
    `Usage:\n${fence("ts", wrong)}${fence("sh", "ls")}`,
    `@example \`${wrong}\``,
    ["typescriptreact", "diff-ts", "{code-block} js", "es6", "json"]
      .map((info) => `@example\n${fence(info, wrong)}`)
      .join(""),
  ];
  const source = comments.map((text, index) => `/**\n${text}\n*/\nexport const a${index} = 1;\n`).join("");
  const { cases, stderr } = await library({
    "src/a.ts": source,
    "src/b.ts": Buffer.from(`\ufeff/** @example half(b); //=> 3 */\nexport const b = 4;\n`, "utf16le"),
    "src/c.ts": `/**\n${fence("", wrong)}*/\nexport const c = 1;\n`,
  }).report("--examples");
  expect(stderr).toContain("6 blocks were passed over");
  const failure = expect.stringContaining("The value is 2, not 3");
  expect(cases.map(({ title, problems }) => [title, problems[0]?.message])).toEqual([
    ["a0", failure],
    ["a1", failure],
    ["a1", undefined],
    ["a2", failure],
    ...["a3", "a5", "a6", "a7", "a9", "b"].map((title) => [title, failure]),
  ]);
});

test("the flag takes pages and doc comments, in every fence that shows, and the key adds them to the suites", async () => {
  const one = fence("js", "1;");
  const { report, write } = library({
    "README.md": `!!! note\n${indented(one)}\n=== "Tab"\n\n${indented(one)}\n[^1]: Text\n\n${indented(one)}\n<details>\n${one}</details>\n\nText\n\n${indented(one)}`,
    "docs/a.mdx": `<Tabs>\n  <TabItem value="a">\n${indented(one)}  </TabItem>\n</Tabs>\n\n{/*\n${one}*/}\n\n{/* /// FAIL */}\n${one}`,
    "src/a.js":
      'const text = "/** @example 1 */";\n/** @example text; */\nexport function first() {}\n/**\n\t@example A title\n\t```\n\t@dec class A {}\n\t```\n\t@example\n\t```sh\n\tls\n\t```\n*/\nexport class Second {}\n',
    "dist/a.js": "/** @example 1; */",
    "CHANGELOG.md": one,
    "a.testsuite": "/// PASS\n",
  });
  const listed = async (...args) =>
    (await report("--list", ...args)).cases.map(
      ({ file, line, expect, title }) => `${file}:${line} ${title ?? expect}`,
    );
  const examples = [
    "README.md:2 pass",
    "README.md:8 pass",
    "README.md:14 pass",
    "README.md:19 pass",
    "docs/a.mdx:3 pass",
    "docs/a.mdx:15 fail",
    "src/a.js:2 first",
    "src/a.js:6 Second",
  ];
  write("failhere.json", { examples: true, paths: ["a.testsuite"] });
  expect(await listed("--examples")).toEqual(examples);
  expect(await listed()).toEqual(
    [...examples, "a.testsuite:1 pass"].sort(
      (a, b) => Number(a.split(":")[0] > b.split(":")[0]) - Number(a.split(":")[0] < b.split(":")[0]),
    ),
  );
});

onCompilers([NATIVE, TS59], "--update rewrites the claims of a doc comment, and no other byte", async (compiler) => {
  const source = (a, b, c) =>
    `const secret = "*\\/";\n/**\n * @example\n *   twice(2) // => ${a} // four\n *   type T = ReturnType<typeof twice>; //=> ${b}\n *   [secret, half(2)];\n *   //=> ${c}\n * @see half\n */\nexport const twice = (n: number) => n * 2 + secret.length * 0;\n`.replaceAll(
      "\n",
      "\r\n",
    );
  const { report, read } = library({ "src/twice.ts": source("5", "string", "[\n *   //   1,\n *   // ]") });
  const before = await report("--examples", "--typescript", compiler);
  expect(before.cases[0].problems.map(({ line, column }) => `${line}:${column}`).sort()).toEqual([
    "4:21",
    "5:46",
    "7:11",
  ]);
  expect(outcomes(await report("--examples", "--update", "--typescript", compiler))).toEqual(["passed"]);
  expect(read("src/twice.ts")).toBe(source("4", "number", '["*\\/", 1]'));
});

test("in a declaration file, only a block that says ts must annotate", { tags: ["sweep"] }, async () => {
  const example = (info) => `@example\n${fence(info, "const same = (n) => n;")}`;
  const { report } = project({ "index.d.ts": `/**\n${example("")}${example("ts")}*/\nexport const a: 1;\n` });
  expect(outcomes(await report("--examples"))).toEqual(["passed", "failed"]);
});

test("a saved example is an ordinary suite that fails alike", { tags: ["sweep"] }, async () => {
  const blocks = ["const a = half(4);", "a; //=> 3", "if (a < 0) a; //=> 2", "half(a.nothing);"];
  const { report } = library({
    "README.md": blocks.map((code) => fence("js", code)).join("") + fence("ts", "type T = Point; //=> 1"),
  });
  const { cases } = await report("--examples");
  const saved = await report(...cases.slice(1).map(({ savedTo }) => `${savedTo}/case.testsuite`));
  expect(saved.cases.map(({ problems }) => problems[0]?.message)).toEqual(
    [/The value is 2/, /never reached/, /'nothing'/, /Point/].map((pattern) => expect.stringMatching(pattern)),
  );
});

test("the package's name never means a published copy", async () => {
  const copy = "export declare const twice: (n: number) => number;";
  const imports = [
    '{ half } from "demo"',
    '{ twice } from "demo"',
    '{ twice } from "demo/old"',
    '{ one } from "demo/parts/one"',
  ];
  const { report } = library({
    "package.json": {
      name: "demo",
      type: "module",
      exports: { ".": { import: "./dist/index.mjs", require: "./lib/index.cjs" }, "./parts/*": "./dist/parts/*.js" },
    },
    "lib/index.cjs": 'module.exports = require("../dist/index.cjs");',
    "src/parts/one.ts": "export const one = 1;",
    "node_modules/demo/package.json": { name: "demo", type: "module", exports: { ".": "./a.js", "./old": "./a.js" } },
    "node_modules/demo/a.d.ts": copy,
    "README.md": imports.map((text) => fence("ts", `import ${text};`)).join(""),
  });
  expect(outcomes(await report("--examples"))).toEqual(["passed", "failed", "failed", "passed"]);
});

test("--update leaves a claim whose value is undefined, and rewrites a long one", async () => {
  const long = (last) => `//=> [\n${"//   1,\n".repeat(4999)}//   ${last},\n// ]`;
  const page = (claim) => fence("js", "[1].forEach(half); //=> [0.5]") + fence("js", `Array(5000).fill(1);\n${claim}`);
  const { report, read } = library({ "README.md": page(long(2)) });
  expect(outcomes(await report("--examples", "--update"))).toEqual(["failed", "passed"]);
  expect(read("README.md")).toBe(page(`//=> [${Array(5000).fill(1).join(", ")}]`));
});
