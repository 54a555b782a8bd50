import { expect, test } from "vitest";
import { NATIVE, onCompilers, outcomes, project, SWEEP, TS59 } from "../helpers.js";

const config = (options) => ({
  compilerOptions: {
    strict: true,
    target: "es2022",
    module: "esnext",
    moduleResolution: "bundler",
    types: [],
    ...options,
  },
  include: ["src"],
});
const AMBIENT = `declare module "*.css"; declare module "*.scss"; declare module "*?inline"; declare module "*?worker";
interface ImportMeta { env: Record<string, unknown>; glob(pattern: string): unknown }`;
const messageOf = (result) => result.problems.map(({ message }) => message).join("\n");

/** With `one` for its only export. */
const typed = (stem, code, ending = ".js") => ({
  [`node_modules/${stem}${ending}`]: code,
  [`node_modules/${stem}.d.ts`]: "export declare const one: string;",
});
const OLD_PACKAGES = {
  "node_modules/old/package.json": { name: "old" },
  ...typed("old/part", 'exports.one = "part";'),
  ...typed("old/folder/index", 'exports.one = "folder";'),
  ...typed("old/modern", 'export const one = "modern";', ".mjs"),
  "node_modules/old/proxy/package.json": { main: "../lib/inner.js", types: "../lib/inner.d.ts" },
  ...typed("old/lib/inner", 'exports.one = "proxy";'),
  "node_modules/only/package.json": { name: "only", module: "esm.mjs", types: "esm.d.ts" },
  ...typed("only/esm", 'export const one = "module";', ".mjs"),
};
const SPECIFIERS = ["old/part", "old/folder", "old/modern", "old/proxy", "only"];

const ASSETS = {
  "src/a.png": Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 0xff, 0xfe]),
  "src/a.ico": Buffer.from([0, 0, 1]),
  "src/a.woff2": Buffer.from([1, 2, 0xf0]),
  "src/a.txt": "é",
  "src/a.svg": '<svg fill="#fff" width="10%">\n  <path d="M0 0"/>\n</svg>\n',
  "src/text.svg": "<svg><text>a  b</text></svg>",
  "src/a.css": ".a { color: red }",
  "src/a.module.css": `@value gap: 4px; /* .note */ .big, #top > .with-dash:not(.no) { margin: .5em; color: #abc; animation: spin 1s }
    @keyframes spin { 50.5% { top: 0 } } :global(.out) .in { top: 0 } :global .all .these :local(.own) { top: 0 }
    @keyframes :global(fade) { to { top: 0 } } .sm\\:wide { top: 0 } @media (width > 1.5em) { .narrow { top: 0 } }`,
};

test("assets, CSS modules and subpaths are what Vite makes of them", SWEEP, async () => {
  const inlined = Object.keys(ASSETS).filter((file) => !file.includes(".module."));
  const entry = [
    ...inlined.map((file, index) => `import a${index} from "./${file.slice(4)}?inline";`),
    ...SPECIFIERS.map((name, index) => `import { one as p${index} } from "${name}";`),
    'import names from "./a.module.css";',
    `export default [${inlined.map((_, index) => `a${index}`)}, ${SPECIFIERS.map((_, index) => `p${index}`)}, Object.keys(names).sort()];`,
  ];
  const { dir, at, report } = project({
    ...ASSETS,
    ...OLD_PACKAGES,
    "package.json": { type: "module" },
    "tsconfig.json": config(),
    "src/env.d.ts": AMBIENT,
    "src/entry.ts": entry.join("\n"),
    "a.testsuite": '/// PASS\nimport all from "./src/entry";\nconsole.log(JSON.stringify(all));\n',
  });
  const { build } = await import("vite");
  const lib = { entry: at("src/entry.ts"), formats: ["es"], cssFileName: "style" };
  const [{ output }] = await build({ root: dir, logLevel: "silent", build: { lib, write: false, minify: false } });
  const theirs = await import(`data:text/javascript;base64,${Buffer.from(output[0].code).toString("base64")}`);
  for (const flags of [[], ["--isolate"]]) {
    const [result] = (await report(...flags)).cases;
    expect(result.problems).toEqual([]);
    expect(JSON.parse(result.output)).toEqual(theirs.default);
  }
});

test("what only a bundler can do fails by its name, and satisfies no THROWS", async () => {
  const { report } = project({
    "tsconfig.json": config(),
    "failhere.json": { define: { "import.meta.env.MODE": "staging" } },
    "src/env.d.ts": AMBIENT,
    "src/job.ts": "export {};",
    "src/pages.ts": 'export const pages = import.meta.glob("./*.ts");\nexport type Page = string;',
    "src/a.module.css": ".a { top: 0 } .b { composes: a }",
    "src/a.module.scss": "$gap: 1px; // .not\n.a { .b { top: $gap } }",
    "a.testsuite": [
      '/// PASS\nimport Job from "./src/job?worker";\nnew Job();\n/// THROWS',
      '/// PASS\nimport "./src/pages";\n/// THROWS',
      '/// PASS\nimport "./src/a.module.css";\n/// THROWS',
      '/// PASS\nimport type { Page } from "./src/pages";\nconst page: Page = "";',
      '/// PASS\nimport names from "./src/a.module.scss";\nassert(Object.keys(names).join() === "a,b");',
      '/// PASS\nconsole.log(JSON.stringify(import.meta.env));\n/// OUTPUT\n{"MODE":"staging","DEV":true,"PROD":false}\n',
    ].join("\n"),
  });
  const result = await report();
  expect(outcomes(result)).toEqual(["failed", "failed", "failed", "passed", "passed", "passed"]);
  for (const [index, feature] of ["?worker", "import.meta.glob", "composes"].entries())
    expect(messageOf(result.cases[index])).toContain(`does not support \`${feature}\``);
});

const NODE_TYPES = { packages: ["@types/node", "undici-types"] };
const asking = (name) =>
  `new Promise((done, fail) => new Worker(new URL("${name}", import.meta.url)).on("message", done).on("error", fail))`;
const WORKER = 'import { Worker } from "node:worker_threads";';
const job = (value) => `import { parentPort } from "node:worker_threads";\nparentPort?.postMessage(${value});\n`;

onCompilers([NATIVE, TS59], "a source that a URL names is checked and runs, in a worker too", async (compiler) => {
  const { report } = project(
    {
      "package.json": { type: "module" },
      "tsconfig.json": config({ module: "nodenext", moduleResolution: "nodenext", types: ["node"], lib: ["es2022"] }),
      "src/ask.ts": `${WORKER}\nexport const ask = () => ${asking("./outer.js")};`,
      "src/outer.ts": `${WORKER}\n${job(`await ${asking("./inner.ts")}`)}`,
      "src/inner.ts": `import { answer } from "./answer.js";\n${job("answer")}`,
      "src/answer.ts": "export const answer: number = 42;",
      "src/wrong.ts": `const n: number = "";\n${job("42")}`,
      "same.cjs": "module.exports = () => () => (file) => file;",
      "a.testsuite": [
        '/// PASS\nimport { ask } from "./src/ask.js";\nassert((await ask()) === 42);',
        `/// PASS\n${WORKER}\nassert((await ${asking("./src/inner.js")}) === 42);`,
        `/// PASS\n${WORKER}\nawait ${asking("./src/wrong.js")};`,
        '/// PASS "a source as data"\nassert(new URL("./src/wrong.ts", import.meta.url));\n',
      ].join("\n"),
    },
    NODE_TYPES,
  );
  const result = await report("--typescript", compiler, ...(compiler === TS59 ? ["--transformer", "./same.cjs"] : []));
  expect(outcomes(result)).toEqual(["passed", "passed", "failed", "passed"]);
  expect(messageOf(result.cases[2])).toContain("src/wrong.ts:1:7");
});

onCompilers([NATIVE, TS59], "jsconfig.json is a config, with its own defaults", async (compiler) => {
  const { report, write } = project({
    "package.json": { type: "module" },
    "jsconfig.json": config(),
    "src/label.js": "/** @param {number} n */\nexport const label = (n) => String(n);\n",
    "a.testsuite": '/// FAIL\nimport { label } from "./src/label.js";\nlabel(/* /// FAIL HERE */ "1");\n',
  });
  expect(await report("--typescript", compiler)).toMatchObject({ status: 0, tsconfigs: ["jsconfig.json"] });
  write("tsconfig.json", config());
  expect(await report("--typescript", compiler)).toMatchObject({ status: 2, tsconfigs: ["tsconfig.json"] });
});

test("under Plug'n'Play the run ends with the cause and the cure", async () => {
  const { check } = project({ ".pnp.cjs": "", "node_modules/.cache/a": "", "a.testsuite": "/// PASS\n1;\n" });
  const { status, stderr } = await check();
  expect(stderr).toMatch(/Plug'n'Play.*nodeLinker/);
  expect(status).toBe(3);
});
