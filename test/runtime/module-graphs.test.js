import fc from "fast-check";
import { expect, test } from "vitest";
import { SEED, SWEEP } from "../helpers.js";
import { expectLikeNode } from "./like-node.js";

const GRAPHS = Number(process.env.GRAPHS ?? 36);
const often = (weight, ...values) => ({ weight, arbitrary: fc.constantFrom(...values) });

const edge = fc.record({
  to: fc.nat(4),
  how: fc.oneof(
    often(6, "named", "namespace", "star", "effect"),
    often(2, "star as", "keys", "package"),
    often(1, "dynamic", "missing"),
  ),
});
const module = fc.record({
  ending: fc.oneof(often(3, "mts", "ts"), often(1, "cts")),
  edges: fc.array(edge, { maxLength: 3 }),
  awaits: fc.oneof(often(9, false), often(1, true)),
  exportsShared: fc.boolean(),
});

/** Under `.cts`, the compiler turns all of these into `require`. */
function statement({ how }, specifier, to, id) {
  return {
    named: `import { value${to} as v${id}, bump${to} as b${id} } from "${specifier}"; try { b${id}(); console.log(v${id}); } catch (e) { console.log(e.name); }`,
    namespace: `import * as n${id} from "${specifier}"; try { console.log(n${id}.shared, "value${to}" in n${id}); } catch (e) { console.log(e.name); }`,
    keys: `import * as n${id} from "${specifier}"; console.log(Object.keys(n${id}).join());`,
    star: `export * from "${specifier}";`,
    "star as": `export * as all from "${specifier}";`,
    effect: `import "${specifier}";`,
    package: `import { which as w${id} } from "box"; console.log(w${id});`,
    dynamic: `import("${specifier}").then((m) => console.log("later", m.value${to}), (e) => console.log(e.name));`,
    missing: `import { shared as s${id} } from "${specifier}"; console.log(typeof s${id});`,
  }[how];
}

const BOX = {
  "node_modules/box/package.json": JSON.stringify({
    name: "box",
    exports: { import: "./in.mjs", require: "./re.cjs" },
  }),
  "node_modules/box/index.js": 'exports.which = "index";',
  "node_modules/box/in.mjs": 'export const which = "import";',
  "node_modules/box/re.cjs": 'exports.which = "require";',
};

function programOf(modules) {
  // Two imports that are under way at once end in no fixed order.
  let mayImport = !modules.some(({ awaits }) => awaits);
  const files = modules.map(({ ending, edges, awaits, exportsShared }, index) => {
    const kept = edges.filter(
      ({ how }, at) => how !== "star as" || edges.findIndex((other) => other.how === how) === at,
    );
    const lines = kept.map((entry, id) => {
      const to = entry.to % modules.length;
      if (entry.how === "dynamic" && !mayImport) return "";
      mayImport &&= entry.how !== "dynamic";
      return statement(entry, `./m${to}.${modules[to].ending.replace("ts", "js")}`, to, id);
    });
    const own = [
      `console.log("m${index}");`,
      awaits && ending !== "cts" && 'await 0; console.log("awake");',
      `export let value${index} = ${index}; export function bump${index}() { value${index}++; }`,
      exportsShared && `export const shared = "of ${index}";`,
    ];
    return [`m${index}.${ending}`, [...lines, ...own].filter(Boolean).join("\n")];
  });
  return { ...(files.some(([, text]) => text.includes('"box"')) && BOX), ...Object.fromEntries(files) };
}

test("generated module graphs run as under plain Node", SWEEP, async () => {
  const graphs = fc.sample(fc.array(module, { minLength: 2, maxLength: 5 }), { seed: SEED, numRuns: GRAPHS });
  expect(await expectLikeNode(graphs.map(programOf))).toBeGreaterThan(0);
});

test("what Node does by itself is left to it", SWEEP, async () => {
  const worker =
    'import { parentPort } from "node:worker_threads"; import { n } from "./n.mjs"; parentPort.postMessage(n);';
  await expectLikeNode([
    {
      "lib.cjs": "console.log(require.main === module);",
      "main.cjs": 'require("./lib.cjs"); console.log(require.main === module, module.id);',
    },
    {
      "main.cjs":
        'console.log(require.main.filename === __filename, require.resolve("./main.cjs") === __filename, process.argv[1] === __filename);',
    },
    {
      "a.cjs": "console.log(1);",
      "main.cjs": 'require("./a.cjs"); delete require.cache[require.resolve("./a.cjs")]; require("./a.cjs");',
    },
    {
      "sub/package.json": '{ "type": "module" }',
      "sub/a.js": "exports.a = 1;",
      "main.mjs": 'import "./sub/a.js";',
    },
    {
      "sub/package.json": '{ "x": { "type": "module" } }',
      "sub/a.js": "exports.a = 1;",
      "main.mjs": 'import { a } from "./sub/a.js"; console.log(a);',
    },
    {
      "sub/package.json": '{ "imports": { "#a": { "node": "./a.mjs", "default": "./b.mjs" } } }',
      "sub/a.mjs": "console.log(1);",
      "sub/b.mjs": "console.log(2);",
      "sub/main.mjs": 'import "#a";',
    },
    { "main.cjs": 'process.on("exit", (code) => console.log("exit", code)); throw new Error("a");' },
    { "main.mjs": 'process.on("uncaughtException", (e, from) => console.log(from)); await 0; throw new Error("a");' },
    { "main.mjs": 'process.on("exit", () => { process.exitCode = 2; });' },
    { "main.mjs": 'process.on("beforeExit", () => console.log("once")); await new Promise(() => {});' },
    {
      "n.mjs": "export const n = 7;",
      "job.mjs": worker,
      "main.mjs":
        'import { Worker } from "node:worker_threads"; new Worker(new URL("./job.mjs", import.meta.url)).on("message", console.log);',
    },
    {
      "job.cjs": "process.send(1, () => process.disconnect());",
      "main.cjs": 'require("node:child_process").fork(__dirname + "/job.cjs").on("message", (n) => console.log(n));',
    },
    {
      "n.mjs": 'console.log("once"); export const n = 7;',
      "a.mjs": 'export * from "./n.mjs";',
      "r.cjs": 'console.log(require("./a.mjs").n);',
      "main.mjs": 'import "./n.mjs"; import "./r.cjs";',
    },
    {
      "a.cjs": "",
      "main.mjs":
        'console.log(import.meta.resolve("./a.cjs") === new URL("./a.cjs", import.meta.url).href, import.meta.resolve("./no.js") === new URL("./no.js", import.meta.url).href);',
    },
    {
      "a.cjs": 'console.log("once"); exports.a = {};',
      "main.mjs":
        'import { a } from "./a.cjs"; import { createRequire } from "node:module"; console.log(a === createRequire(import.meta.url)("./a.cjs").a);',
    },
    {
      "a.mjs": 'console.log("again");',
      "main.mjs":
        'await import(new URL("./a.mjs", import.meta.url)); await import("./a.mjs?" + 2); await import("./a.mjs");',
    },
    { "a.js": "export {};", "main.mjs": 'import "./a";' },
  ]);
});

test("a name that is handed on in a circle links only where it does in Node", async () => {
  const circle = (back, entry) => ({
    "hub.mjs": 'export * from "./back.mjs"; export * from "./own.mjs"; export * from "./other.mjs";',
    "back.mjs": back,
    "other.mjs": back,
    "own.mjs": "export let n = 1;",
    "main.mjs": entry,
  });
  const entries = [
    'import { n } from "./hub.mjs"; console.log(n);',
    'import * as all from "./back.mjs"; console.log(all.n);',
  ];
  const backs = [
    'export { n } from "./hub.mjs";',
    'import { n } from "./hub.mjs"; export { n };',
    'export * from "./hub.mjs";',
  ];
  expect(await expectLikeNode(backs.flatMap((back) => entries.map((entry) => circle(back, entry))))).toBe(2);
});

test("NODE_OPTIONS holds", async () => {
  const env = {
    NODE_OPTIONS:
      "--unhandled-rejections=none --import=data:text/javascript,Object.prototype.seen=undefined;delete(Object.prototype.seen);Math.mark=1",
  };
  await expectLikeNode([{ "main.mjs": "console.log(Math.mark);" }, { "main.cjs": "Promise.reject(1);" }], { env });
});
