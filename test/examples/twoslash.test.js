// twoslash itself is the oracle for what its notations mean.
import Module, { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { project, ROOT, TS59 } from "../helpers.js";

const BODIES = [
  "const fine = 1;",
  'const n: number = "x";',
  'const n: number = "x";\n// ---cut---\nmissing;',
  'const fine = 1;\n// ---cut-start---\nconst n: number = "x";\n// ---cut-end---\nfine;',
  'const fine = 1;\n// ---cut-after---\nconst n: number = "x";',
  "function f(a) { return a; }\nconst s: string = null;",
  'const first: string = ["a"][0];',
  '// @filename: one.ts\nexport const one = 1;\n// @filename: main.ts\nimport { one } from "./one";\n// ---cut---\nconst s: string = one;',
  'import { two } from "./lib/two";\ntwo;\n// @filename: lib/two.ts\nexport const two = 2;',
  "// @filename: one.ts\nconst one = 1;\n// @filename: main.ts\none;",
];
const HEADS = [
  "",
  "// @errors: 2322",
  "// @errors: 2304 2322",
  "// @noErrors",
  "// @noErrors: 2322",
  "// @strict: false",
  "// @noUncheckedIndexedAccess\n// @errors: 2322",
];

/** twoslash needs a compiler with the classic API, which the package named `typescript` here is not. */
function loadTwoslash() {
  const require = createRequire(import.meta.url);
  const [name, exports] = [require.resolve("typescript"), require(TS59)];
  require.cache[name] = Object.assign(new Module(name), { exports, loaded: true });
  return require("twoslash").createTwoslasher({
    tsModule: exports,
    tsLibDirectory: `${TS59}/lib`,
    vfsRoot: path.resolve(ROOT),
    compilerOptions: { types: [], lib: ["lib.es2020.d.ts"] },
  });
}

test("a block passes where twoslash accepts it and every listed error occurs", { tags: ["sweep"] }, async () => {
  const twoslash = loadTwoslash();
  const blocks = HEADS.flatMap((head) => BODIES.map((body) => `${head}\n${body}`.trim()));
  const wanted = blocks.map((block) => {
    try {
      twoslash(block, "ts");
    } catch (error) {
      if (!/not marked as being expected/.test(error.message)) throw error;
      return "failed";
    }
    // Without the cuts, so that it lists the errors in all of the code.
    const codes = twoslash(block.replace(/\/\/ ---cut.*/g, ""), "ts").errors.map(({ code }) => code);
    const listed = /@errors: (.*)/.exec(block)?.[1].split(" ") ?? [];
    return listed.every((code) => codes.includes(Number(code))) ? "passed" : "failed";
  });
  const pages = blocks.map((block, index) => [`docs/${100 + index}.md`, `\`\`\`ts twoslash\n${block}\n\`\`\`\n`]);
  const tsconfig = {
    compilerOptions: { strict: true, target: "esnext", module: "preserve", lib: ["es2020"], types: [] },
  };
  const { cases } = await project({ "tsconfig.json": tsconfig, ...Object.fromEntries(pages) }).report("--examples");
  expect(new Set(wanted).size).toBe(2);
  expect(cases.map(({ outcome }, index) => `${outcome}: ${blocks[index]}`)).toEqual(
    wanted.map((outcome, index) => `${outcome}: ${blocks[index]}`),
  );
});
