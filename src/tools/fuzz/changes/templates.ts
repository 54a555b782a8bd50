// What `syntax-changes.ts` puts in. `$0` stands for the code that was there, and `$v` for a fresh name.
import { NUMBERS, OPERATOR_GROUPS } from "./change.js";
import type { Sort } from "./sites.js";

export const ARITHMETIC = ["+", "-", "*", "/", "%", "**", "&", "|", "^", "<<", ">>", ">>>"];

export const BINARY_GROUPS = [
  ...OPERATOR_GROUPS,
  ARITHMETIC,
  ["===", "!==", "==", "!=", "<", "<=", ">", ">="],
  ["&&", "||", "??"],
  ["=", "+=", "-=", "**=", "|=", "&=", "^=", "<<=", ">>=", "||=", "&&=", "??="],
];

export const LITERALS: Record<Sort, string[]> = {
  number: [...NUMBERS, "(-1)", "(-7)", "(-0)", "(-2.5)", "1e21", "1e-7", "0x10", "1_000", "NaN", "Infinity"],
  string: [
    '""',
    '" "',
    '"0"',
    '"a\\nb"',
    "'\"'",
    '"\\\\"',
    '"é"',
    '"😀"',
    '"\\0"',
    '"%s $&"',
    "`${1}`",
    '"]]"',
    '"</x>"',
  ],
  boolean: ["true", "false"],
  array: ["[]", "[0]", "[3, 1, 2]", "[10, 9]"],
  unknown: [],
};

const ANY_VALUE = [
  "(() => ($0))()",
  "(function () { return $0; })()",
  "(($v = $0) => $v)()",
  "[$0][0]",
  "[...[$0]][0]",
  "({ $v: $0 }).$v",
  "({ get $v() { return $0; } }).$v",
  "(({ $v }) => $v)({ $v: $0 })",
  "new (class { $v = $0; })().$v",
  "(Math.PI > 3 ? $0 : $0)",
  "(() => { const [$v = $0] = []; return $v; })()",
  "(class { static #$v = $0; static $v = this.#$v; }).$v",
];

export const VALUE_WRAPPERS: Record<Sort, string[]> = {
  number: [
    "(-($0))",
    "(- -($0))",
    "(+($0))",
    "(~($0))",
    "Math.floor($0)",
    "Math.round($0)",
    "Math.max($0, 2)",
    "Number(`${$0}`)",
    ...ANY_VALUE,
  ],
  string: [
    "`<${$0}>`",
    "($0 + 1)",
    "($0).slice(1)",
    "($0).slice(-2)",
    "($0).repeat(2)",
    "($0).toUpperCase()",
    '($0).split("").join()',
    "($0).trim()",
    ...ANY_VALUE,
  ],
  boolean: ["(!($0))", "(!!($0))", "(($0) && Math.PI < 3)", "(($0) || Math.PI > 3)", ...ANY_VALUE],
  array: [
    "[...$0]",
    "($0).slice(1)",
    "($0).slice(-1)",
    "($0).concat($0)",
    "[...$0].reverse()",
    "[...$0].sort()",
    ...ANY_VALUE,
  ],
  unknown: ANY_VALUE,
};

export const TYPED_VALUE_WRAPPERS = [
  "($0)!",
  "($0 satisfies unknown)",
  "($0 as any)",
  "(<$v,>(value: $v) => value)($0)",
];

export const STATEMENT_WRAPPERS = [
  "{\n$0\n}",
  "for (let $v = 0; $v < 2; $v++) {\n$0\n}",
  "for (const $v of [1, 2]) {\n$0\nconsole.log($v);\n}",
  "for (const $v in { a: 1 }) {\n$0\nconsole.log($v);\n}",
  "do {\n$0\n} while (Math.PI < 3);",
  "while (Math.PI > 3) {\n$0\nbreak;\n}",
  "if (Math.PI > 3) {\n$0\n} else console.log(-1);",
  'try {\n$0\n} finally {\nconsole.log("finally");\n}',
  // The wording of an error is nothing that compilers keep.
  'try {\n$0\nthrow "thrown";\n} catch ($v) {\nconsole.log(typeof $v);\n}',
  "for (let $v = 0; $v < 2; $v++) {\ntry {\n$0\ncontinue;\n} finally {\nconsole.log($v);\n}\n}",
  'console.log((() => {\ntry {\n$0\nreturn 1;\n} finally {\nconsole.log("finally");\n}\n})());',
  'switch (Math.floor(Math.PI)) {\ncase 3: {\n$0\n}\ndefault:\nconsole.log("default");\n}',
  "$v: {\n$0\nbreak $v;\n}",
  "(() => {\n$0\n})();",
  "(class {\nstatic {\n$0\n}\n});",
  "{\nconst $v = [() => {}];\nfor (let index = 0; index < 2; index++) $v.push(() => {\n$0\nconsole.log(index);\n});\nfor (const call of $v) call();\n}",
  "for (const $v of (function* () {\nyield 1;\n$0\nyield 2;\n})()) console.log($v);",
  "$0\n$0",
  "",
];

export const TYPES = [
  "number",
  "string",
  "boolean",
  "unknown",
  "any",
  "never",
  "undefined",
  "object",
  "1",
  '"a"',
  "{}",
];

export const TYPE_WRAPPERS = [
  "($0)[]",
  "readonly ($0)[]",
  "[$0, ($0)?]",
  "($0) | undefined",
  "($0) & {}",
  "keyof ($0)",
  "Partial<$0>",
  "Readonly<$0>",
  "NonNullable<$0>",
  "Awaited<$0>",
  "{ value: $0 }['value']",
  "(($0) extends infer $v ? $v : never)",
  "{ [$v in keyof ($0)]: ($0)[$v] }",
  "(() => $0)",
];

export const MODIFIER_GROUPS = [
  ["const", "let", "var"],
  ["public", "private", "protected", "readonly", "static", "accessor", ""],
  ["async", ""],
];
