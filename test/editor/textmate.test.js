import fs from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { ROOT } from "../helpers.js";

const read = (...names) => fs.readFileSync(path.join(ROOT, ...names));
const [contribution] = JSON.parse(read("grammar/package.json")).contributes.grammars;

const SAMPLE = `// above
/// COMMENT first words
/// GLOBAL
  class Open {
///fail "a title" skip bug #12
  /// package geo.a import b dontcompile
  call(/* /// FAIL HERE TS2345 "message" */ 1); /// WARN HERE
  /// FAIL HERE TS1
  function inner() {
    /// TYPE Left SUBTYPE OF Right
    /// TYPE Some MATCHES Other
    /// TYPE Long NOT EQUALS {
      readonly member: 1;
    }
    /// ISOLATE
    /// TIMEOUT 60
    /// REPLACE /ms/ "N"
    /// COMPILER mine
    const /* /// TYPE HERE Recorded[] */ list = /* /// FAIL HERE /a\\w+/ IF typescript <5.5 */ [];
    /// OPTIONS --strict
    /// SAME x AS y
    let kept = 2;
  }
  /// <reference lib="dom" />
  // /* /// FAIL HERE */ ignored
  /// OUTPUT
  const printed
  /// EMIT WITHOUT FROM ./patterns
/// MACRO TWICE $param
  return 3;`;

let scopesOf;
beforeAll(async () => {
  await oniguruma.loadWASM(read("node_modules/vscode-oniguruma/release/onig.wasm"));
  const files = {
    [contribution.scopeName]: `grammar/${contribution.path}`,
    "source.ts": "node_modules/tm-grammars/grammars/typescript.json",
  };
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (scope) => files[scope] && JSON.parse(read(files[scope])),
  });
  const grammar = await registry.loadGrammar(contribution.scopeName);
  let state = textmate.INITIAL;
  const lines = SAMPLE.split("\n").map((text) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(text, state);
    state = ruleStack;
    return { text, tokens };
  });
  scopesOf = (needle) => {
    const { text, tokens } = lines.find((line) => line.text.includes(needle));
    return tokens.findLast(({ startIndex }) => startIndex <= text.indexOf(needle)).scopes.join(" ");
  };
});

test.each([
  ["above", "comment.line"],
  ["first words", "comment.line.documentation"],
  ["GLOBAL", "keyword.control.directive"],
  ["class", "meta.embedded.block.typescript meta.class.ts storage.type.class.ts"],
  ['fail "', "source.testsuite meta.directive.testsuite keyword.control.directive"],
  ["a title", "string.quoted"],
  ["skip", "storage.modifier"],
  ["WITHOUT", "storage.modifier"],
  ["FROM", "storage.modifier"],
  ["./patterns", "string.unquoted.path"],
  ["TIMEOUT", "keyword.control.directive"],
  ["REPLACE", "keyword.control.directive"],
  ["#12", "string.unquoted.reference"],
  ["geo.a", "entity.name.namespace"],
  ["dontcompile", "keyword.control.directive"],
  ["call", "entity.name.function.ts"],
  ["FAIL HERE TS2345", "keyword.other.marker"],
  ["TS2345", "constant.other.code"],
  ["message", "string.quoted.double.testsuite"],
  ["WARN HERE", "keyword.other.marker"],
  ["FAIL HERE TS1", "keyword.other.marker"],
  ["SUBTYPE", "keyword.control.directive"],
  ["MATCHES", "keyword.control.directive"],
  ["NOT EQUALS", "keyword.control.directive"],
  ["ISOLATE", "keyword.control.directive"],
  ["COMPILER", "keyword.control.directive"],
  ["TYPE HERE", "keyword.other.marker"],
  ["a\\w+", "string.regexp"],
  ["IF typescript", "keyword"],
  ["--strict", "string.unquoted.setting"],
  ["SAME", "entity.name.function.macro"],
  ["let kept", "meta.block.ts meta.var.expr.ts storage.type.ts"],
  ["reference", "meta.embedded.block.typescript comment.line"],
  ["FAIL HERE */ ignored", "comment.line.double-slash.ts"],
  ["const printed", "markup.raw"],
  ["$param", "variable.parameter"],
  ["return", "keyword.control.flow.ts"],
])("%s is scoped as %s", (needle, scope) => {
  expect(scopesOf(needle)).toContain(scope);
});
