// The oracle is plain Node, given the same text as a module.
import { spawnSync } from "node:child_process";
import vm from "node:vm";
import { expect, test } from "vitest";
import { shapeOfMainOnly } from "../../src/runtime/context/main-only.ts";
import { translate } from "../../src/runtime/context/translate-module.ts";

const moduleOf = (body) => `// @ts-ignore\nexport { main };\nfunction main() {\n${body}\n}\n`;

/** Undefined if the text is left to the parser, or V8 refuses what it has become. */
function byShortCut(text) {
  const shape = shapeOfMainOnly(text);
  if (!shape) return undefined;
  let script;
  try {
    script = new vm.Script(translate(text, shape, [], false, []));
  } catch {
    return undefined;
  }
  const steps = script.runInNewContext()([]);
  const [readMain] = steps.next().value;
  steps.next();
  steps.next();
  return `${readMain()()}\n`;
}

function byNode(text) {
  const input = `${text}\nconsole.log(String(main()));`;
  return spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8" }).stdout;
}

test.each([
  " return typeof this + arguments.length + main.name + new.target;",
  " return `a\n b`;",
  " try { undeclared = 1; } catch (error) { return error.name; }",
])("a module that is only a main runs unparsed, as under Node: %j", (body) => {
  expect(byShortCut(moduleOf(body))).toBe(byNode(moduleOf(body)));
});

test.each([
  " const await = 1; return await;",
  " return 1 <!-- 2\n ;",
  " --> 2\n return 1;",
  " return super.toString;",
  " return import.meta.url;",
  " return typeof globalThis;",
  " return 1; }\n (String); function other() {",
  " return 1; }\n return; function other() {",
])("what is not the same in a method is left to the parser: %j", (body) => {
  expect(byShortCut(moduleOf(body))).toBeUndefined();
});
