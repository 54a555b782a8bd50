// The sharing rule in process, on outlines from the compiler's parser.
import ts from "typescript-6.0";
import { expect, test } from "vitest";
import {
  filesThatReachOut,
  mayHaveLedToAnother,
  sharingOf,
  whyUnshared,
} from "../../../src/toolchains/typescript/sharing/sharing-rule.ts";
import { outlineOf } from "../../../src/toolchains/typescript/syntax/outline.ts";

function file(role, text, path = `/${role}.ts`) {
  const tree = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
  return { role, path, sections: [{ outline: outlineOf(tree, { text, tsx: false }, ts.SyntaxKind) }] };
}

function sharing({ code = "", global, files = [], uses = [], ...circumstances }) {
  const assembly = {
    global: global === undefined ? undefined : file("global", global),
    files: [file("package", ""), file("package", code), ...files],
    globalNames: uses,
  };
  const usual = { isolated: null, hasTransformers: false, ordersByEncounter: false, hasGlobals: false };
  const verdict = sharingOf(assembly, { ...usual, ...circumstances });
  return verdict.shared ? `shared ${verdict.key}`.trim() : verdict.because;
}

const AUGMENTS = "declare global { const a: 1 }";
const ORDERS = "type UnionToTuple<T> = T;";
const RECURSIVE = "type Loop<T> = T extends [infer H] ? Loop<H> : 0;";
const LONG = `"${"a".repeat(70)}"`;
const DEEP = `let a: Count<${LONG}>;`;
const IMPORT = 'import type { Count } from "count";';

test.each([
  [{}, /^shared$/],
  [{ global: "const a = 1;" }, /^shared$/],
  [{ isolated: "has ISOLATE" }, /^has ISOLATE$/],
  [{ hasTransformers: true }, /transformer/],
  [{ files: [file("file", "export {};")] }, /FILE/],
  [{ code: AUGMENTS }, /declare global/],
  [{ code: 'declare module "a" {}' }, /declare module/],
  [{ code: '/// <reference lib="dom" />\n' }, /reference/],
  [{ code: "// @ts-ignore\n1;" }, /@ts-ignore/],
  [{ global: AUGMENTS }, /^shared \/global.ts$/],
  [{ global: "// @ts-ignore\n1;" }, /^shared \/global.ts$/],
  [{ code: ORDERS }, /^shared$/],
  [{ ordersByEncounter: true }, /^shared$/],
  [{ code: ORDERS, ordersByEncounter: true }, /order of a union/],
  [{ global: ORDERS, ordersByEncounter: true }, /order of a union/],
  [{ global: "", code: ORDERS, ordersByEncounter: true }, /order of a union/],
  [{ global: RECURSIVE }, /^shared$/],
  [{ global: RECURSIVE, uses: ["Loop"] }, /`Loop`/],
  [{ global: `declare global { ${RECURSIVE} }` }, /adds a recursive type/],
  [{ code: DEEP }, /^shared$/],
  [{ code: IMPORT }, /^shared$/],
  [{ code: IMPORT + DEEP }, /long argument/],
  [{ global: IMPORT, code: DEEP }, /long argument/],
  [{ code: DEEP, hasGlobals: true }, /long argument/],
  [{ global: `${IMPORT} type Text = ${LONG};`, uses: ["Text"] }, /long argument/],
])("%j", (given, wanted) => expect(sharing(given)).toMatch(wanted));

test.each([
  ["file", "const a = 1;", true],
  ["file", "export {};", false],
  ["file", 'import a = require("a");', false],
  ["file", "export = 1;", false],
  ["file", `export {}; ${AUGMENTS}`, true],
  ["package", "const a = 1;", false],
  ["package", AUGMENTS, true],
  ["package", '/// <reference lib="dom" />\n', true],
  ["file", "1", false, "/a.json"],
  ["file", "1", true, "/a.json.ts"],
])("whether a %s with %j can change what the sources mean", (role, text, reaches, path) => {
  const own = file(role, text, path);
  if (role === "package") own.sections.push(...file(role, "").sections);
  expect(filesThatReachOut({ files: [own] })).toEqual(reaches ? [own] : []);
});

test.each([
  [{ code: "TS2322", place: {} }, undefined],
  [{ code: "TS2318", place: null }, true],
  [{ code: "TS2589", place: {} }, true],
  [{ code: "TS9999", place: {}, message: "The type is too deep." }, true],
  [{ code: "TS2322", place: {}, dependsOnOrder: true }, false],
])("whether %j in a shared program is of no use, and spoils its neighbours", (diagnostic, spoils) => {
  expect(whyUnshared([{ code: "TS2304", place: {} }, diagnostic])?.spoils).toBe(spoils);
});

test.each([
  ["TS2339", "on type '{ a: any; }'", [true, true]],
  ["TS2339", "on type 'Many'", [false, true]],
  ["TS2322", "to type '{ a: any; }'", [false, true]],
  ["TS7006", "implicitly has an 'any' type", [false, false]],
])("after %s %j, errors without a place are looked for, alone and shared: %j", (code, message, answers) => {
  expect([false, true].map((isShared) => mayHaveLedToAnother({ code, message }, isShared))).toEqual(answers);
});
