import { expect, test } from "vitest";
import { project, SWEEP } from "../helpers.js";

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

test("under Plug'n'Play the run ends with the cause and the cure", async () => {
  const { check } = project({ ".pnp.cjs": "", "node_modules/.cache/a": "", "a.testsuite": "/// PASS\n1;\n" });
  const { status, stderr } = await check();
  expect(stderr).toMatch(/Plug'n'Play.*nodeLinker/);
  expect(status).toBe(3);
});
