// Whatever a case does with an object that a context hands it, the result is Node's.
import fc from "fast-check";
import { expect, test } from "vitest";
import { outcomes, project, SEED, SWEEP } from "../helpers.js";
import { expectLikeNode } from "./like-node.js";

const HEAD =
  'import assert from "node:assert"; import path from "node:path"; import * as own from "./own.mjs"; import * as util from "node:util";';
const OBJECTS =
  `setTimeout(()=>{},1) setImmediate(()=>{}) setTimeout clearInterval queueMicrotask structuredClone atob console.log process process.versions
  process.nextTick performance Buffer URL URL.prototype new\0URL("http://a.test/b?c=1") new\0URL("http://a.test/?c=1").searchParams new\0URLSearchParams("a=1&b=2").keys()
  new\0TextEncoder() new\0TextEncoder().encode("é") new\0TextDecoder() new\0Event("a") new\0EventTarget() new(class\0extends\0Event{x=1})("a") AbortController crypto
  assert assert.strict assert.throws path own util util.TextEncoder performance.now WebAssembly`
    .split(/\s+/)
    .map((text) => text.replaceAll("\0", " "));
const OPERATIONS = [
  "typeof x",
  "Object.keys(x).length > 0",
  "Reflect.ownKeys(x).length > 1",
  "JSON.stringify(x)?.length > 2",
  "String(x).length > 40",
  "Object.prototype.toString.call(x)",
  "x.constructor?.name",
  "x.name",
  "x.length",
  "x.missing",
  '"name" in x',
  "x instanceof Object",
  "x instanceof Function",
  "Object.getPrototypeOf(x) === Object.prototype",
  "Object.isExtensible(x)",
  "Object.isFrozen(Object.preventExtensions(x))",
  "(x.added = 1, x.added)",
  "delete x.name",
  "({ ...x }).length",
  "[...x].length",
  "(() => { const [a] = x; return [a, [...x].length].join(); })()",
  "typeof structuredClone(x)",
  'Object.hasOwn(x, "toString")',
  "x.hasOwnProperty === Object.prototype.hasOwnProperty",
  "assert.deepStrictEqual(x, {})",
  "assert.notDeepStrictEqual([x], [{}])",
  "assert.strictEqual(x, x)",
  "x.call === (() => {}).call",
  "typeof x()",
  "typeof new x()",
  "+x > 0",
  "util.types.isMap(x)",
  "typeof Object.create(x).href",
  "Object.getOwnPropertyDescriptor(x, 'n')?.writable",
];

const attempt = (code) =>
  `try { console.log(${code}); } catch (e) { console.log(e instanceof TypeError, e.name, e.code); }`;
const program = (body) => ({ "own.mjs": "export let n = 1;", "main.mjs": `${HEAD}\n${body}` });

test("operations on Node's objects give what they give in Node", SWEEP, async () => {
  const pairs = fc.sample(fc.tuple(fc.constantFrom(...OBJECTS), fc.constantFrom(...OPERATIONS)), {
    seed: SEED,
    numRuns: Number(process.env.OPERATIONS ?? 60),
  });
  const programs = pairs.map(([object, operation]) =>
    program(`const x = ${object};\n${attempt(operation.replaceAll("Object.prototype", "Object.getPrototypeOf({})"))}`),
  );
  expect(await expectLikeNode(programs)).toBeGreaterThan(pairs.length / 6);
});

test("node:assert judges the case's values as it would its own", async () => {
  const checks = [
    "assert.deepStrictEqual({ a: [new Map([[1, new Date(0)]])] }, { a: [new Map([[1, new Date(0)]])] })",
    "assert.deepStrictEqual(new (class A {})(), {})",
    'assert.throws(() => { throw new RangeError("a"); }, RangeError)',
    'assert.throws(() => { throw new RangeError("a"); }, { name: "RangeError", message: /a/ })',
    'assert.throws(() => { throw new RangeError("a"); }, (e) => e instanceof Error)',
    'assert.throws(() => { throw new RangeError("a"); }, TypeError)',
    'assert.throws(() => { throw Object.assign(new Error("a"), { code: 1 }); }, Object.assign(new Error("b"), { code: 1 }))',
    'assert.deepStrictEqual(...["a", "b"].map((value) => Object.create(Object.getPrototypeOf(new Error()), { message: { value } })))',
    'assert.deepStrictEqual(new URL("http://a.test"), new URL("http://b.test"))',
    'new URL("no")',
  ];
  expect(await expectLikeNode(checks.map((code) => program(attempt(code))))).toBeGreaterThanOrEqual(4);
});

test("what React uses of Node is as in Node, and needs no process", async () => {
  const uses = [
    "task.run(function () { return [this, arguments.length].join(); })",
    "performance.now() > 0 && performance.now() <= performance.now()",
    'new util.TextEncoder().encode("é").length',
    "(0, task.run)(() => 1)",
    "task.run(1)",
    "task.run(() => null.a)",
    "Object.keys(task).join()",
    "(0, performance.now)() > 0",
    "create()",
  ];
  // A case that names the console's other methods gets a process at once.
  const programs = uses.map((code) => ({
    "main.mjs": `import util from "node:util"; const create = Math.max.constructor("return con" + "sole.createTask")(), task = create("a");\n${attempt(code)}`,
  }));
  expect(await expectLikeNode(programs)).toBe(3);
});

test("nothing that a case is handed leads to the host, so none can change its neighbour", async () => {
  const ways = [
    "setTimeout",
    'new URLSearchParams("a=1").getAll("a")',
    "(() => { try { Buffer.alloc(1); } catch (e) { return e; } })()",
    "(() => { let self; assert.throws(() => { throw 1; }, function () { self = this; return true; }); return self; })()",
    "(() => { let last; (function deep() { try { deep(); } catch {} try { last || atob('YQ'); } catch (e) { last = e; } })(); return last; })()",
  ];
  const spoil = (way) =>
    `const any = Object(${way}); any.constructor.constructor("return this")().atob = () => "spoilt";`;
  const suite = ways.flatMap((way) => [spoil(way), 'assert(atob("YQ") === "a"); assert.deepEqual([1], [1]);']);
  const text = suite
    .map((code) => `/// PASS\n/// FILE main.mjs\nimport assert from "node:assert";\n${code}\n`)
    .join("");
  const report = await project({ "a.testsuite": text }).report("--jobs=1", "--profile");
  expect(outcomes(report)).toEqual(suite.map(() => "passed"));
  expect(Number(/in a process: (\d+)/.exec(report.stderr)[1])).toBeLessThanOrEqual(ways.length);
});

test("chai and node:assert need no process", async () => {
  const suite = `/// PASS\n/// FILE a.mjs\nimport { expect } from "chai"; expect({ a: [1] }).to.deep.equal({ a: [1] }); expect(() => JSON.parse("")).to.throw(SyntaxError);
/// PASS\n/// FILE a.cjs\nconst assert = require("node:assert/strict"); assert.deepEqual([1], [1]); assert.throws(() => JSON.parse(""), /JSON/);\n`;
  const report = await project({ "a.testsuite": suite }, { packages: ["chai"] }).report("--profile");
  expect(outcomes(report)).toEqual(["passed", "passed"]);
  expect(report.stderr).toContain("in a process: 0 of");
});

test("what the language can see without asking a proxy is as in Node", async () => {
  const tagOf = (value) => `Object.prototype.toString.call(${value})`;
  const looks = [
    `[Array.isArray(process.argv), ${tagOf("process.execArgv")}].join()`,
    tagOf('(() => {}).constructor("return this")()'),
    '((query) => (query.append("a", () => 1), query.get("a")))(new URLSearchParams())',
    "[require, require.resolve, module.require].map((each) => String(each).slice(0, 20)).join()",
    'String(Object.getOwnPropertyDescriptor((() => {}).constructor("return this")(), "performance").get)',
    'void setImmediate(() => setImmediate(() => console.log("late")).unref())',
    // The timer is due at once, and still Node ends first.
    '{ setImmediate(() => { setTimeout(() => console.log("late"), 1).unref(); queueMicrotask(() => { for (const end = Date.now() + 5; Date.now() < end; ); }); }); }',
  ];
  const programs = looks.map((code) => ({
    "look.cjs": code.startsWith("{") ? code : `console.log(${code});`,
    "main.cjs": 'require("./look.cjs");',
  }));
  await expectLikeNode(programs);
});

test("the function around a CommonJS dependency has the text that Node gives it", async () => {
  const { cases } = await project({
    "node_modules/look/index.js": "console.log(String(arguments.callee).split(')')[0]);",
    "a.testsuite": '/// PASS\n/// FILE main.cjs\nrequire("look");\n',
  }).report();
  expect(cases[0].output).toBe("function (exports, require, module, __filename, __dirname\n");
});
