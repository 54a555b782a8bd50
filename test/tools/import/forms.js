// The inputs of the oracle: every form that the tools document, and the kinds of type that each is tried on.

/** What the kinds below refer to. */
export const PRELUDE = `export interface Id<T> { kind: T }
export interface Phantom<T> { id: string }
export declare class Secret { private a: 1 }
export declare class Open { a: 1 }
`;

/** A type, a type that is near it, and a change of the first that a library might suffer. */
export const KINDS = [
  ["string", "number", "string | undefined"],
  ['"a"', "string", '"a" | "b"'],
  ["{ a: 1 }", "{ readonly a: 1 }", "{}"],
  ["{ a: 1; b: 2 }", "{ a: 1 }", "{ a: 1; b?: 2 }"],
  ["{ a: 1 } & { b: 3 }", "{ a: 1; b: 2 }", "{ a: 1 } & { b: 2 }"],
  ['Id<"user">', 'Id<"order">', "Id<string>"],
  ['Phantom<"user"> & { b: 1 }', 'Phantom<"order">', 'Phantom<"user">'],
  ["(key: string) => string", "(key: number) => string", "{ (key: number): undefined; (key: string): string }"],
  ["(key: number) => string", "Function", "Function"],
  ["Promise<string>", "PromiseLike<string>", "Promise<Promise<string>>"],
  ["string[]", "readonly string[]", "string[] | number[]"],
  ["new (key: string) => Open", "abstract new (key: string) => Open", "new (key?: number) => Open"],
  ["Open", "Secret", "Secret"],
  ["{ a?: 1 }", "{}", "Record<string, 1>"],
  // The long form goes on.
  ['string & { brand: "a" }', "string", "string"],
  ["{ a(): void }", "{ a: () => void }", "{ a: () => void }"],
  ["[1, 2]", "[1, 2?]", "readonly [1, 2]"],
  ["boolean", "true", "true"],
  ["null", "undefined", "void"],
  ["{ a: any }", "{ a: unknown }", "{ a: unknown }"],
  ["<T>(key: T) => T", "(key: string) => string", "<const T>(key: T) => T"],
  ["(key: unknown) => key is string", "(key: unknown) => boolean", "(key: unknown) => boolean"],
  ["Record<string, 1>", "{ [key: string]: 1 }", "{ [key: number]: 1 }"],
  ["Set<string>", "ReadonlySet<string>", "Set<any>"],
  ["{ get a(): 1; set a(value: 1 | 2) }", "{ a: 1 }", "{ set a(value: 1) }"],
  ["unknown", "{} | null | undefined", "{}"],
  ["bigint", "symbol", "symbol"],
];
export const USUAL_KINDS = 14;

/** The declarations of one kind. `$` stands for its number. `T` and `v` change; `Was` and `Near` do not. */
const declarations = (type, [was, near]) => `export type T$ = ${type};
export type Was$ = ${was};
export type Near$ = ${near};
export declare const v$: T$;
export declare const was$: Was$;
export declare function get$(): T$;
export declare function take$(value: T$): void;
export declare const owner$: { ${type === was ? "/** @deprecated */" : ""} old: T$; ${type === was ? "" : "/** @deprecated */"} fresh: T$ };
`;
export const NAMES = ["type T$", "type Was$", "type Near$", "v$", "was$", "get$", "take$", "owner$"];

const changed = (typeOf) => (kind) => declarations(typeOf(kind), kind).replaceAll(" /** @dep", "\n/** @dep");
/** The versions of the library. The first is the one that is imported. */
export const LIBRARIES = {
  unchanged: changed(([was]) => was),
  any: changed(() => "any"),
  never: changed(() => "never"),
  near: changed(([, near]) => near),
  damaged: changed(([, , damaged]) => damaged),
};

const andNegated = (forms) => forms.flatMap((form) => [form, form.replace(/\.to[A-Z]/, ".not$&")]);
const expecting = (form) => `// @ts-expect-error\n${form}`;

const TSD = [
  ...["expectType", "expectNotType", "expectAssignable", "expectNotAssignable"].flatMap((name) => [
    `${name}<Was$>(v$);`,
    `${name}<Near$>(get$());`,
    `${name}<T$>({ a: 1, b: 2 });`,
    `${name}<T$>("a" as T$);`,
  ]),
  "expectNotType<any>(v$);",
  "expectNotAssignable<T$>(new Set());",
  'expectNotAssignable<T$>({ a: 1, z: take$("a") });',
  "expectNever(v$);",
  "expectError(take$(1));",
  "expectError(v$.a);",
  'expectError(v$["z"]);',
  "expectError<T$>({ a: 1, b: 2 });",
  "expectError(take$((expectType<Was$>(v$), 1)));",
  "expectError(((_: () => void, n: 1) => {})(() => { expectType<Was$>(v$); }, 2));",
  "expectDeprecated(owner$.old);",
  "expectDeprecated(owner$.old.toString);",
  "expectNotDeprecated(owner$.fresh);",
  expecting("expectType<Near$>(v$);"),
  expecting("expectType<Near$>(take$(1));"),
  expecting("expectAssignable<T$>({ a: 1, b: 2 });"),
  expecting("expectNotType<void>(take$(1));"),
];

const TSTYCHE = [
  ...andNegated([
    ...["toBe", "toBeAssignableTo", "toBeAssignableFrom"].flatMap((matcher) => [
      `expect(v$).type.${matcher}<Was$>();`,
      `expect<T$>().type.${matcher}<Near$>();`,
      `expect<T$>().type.${matcher}({ a: 1, b: 2 });`,
    ]),
    "expect(get$()).type.toBe<T$>();",
    "expect(v$).type.toBe<any>();",
    "expect(was$).type.toBe(get$());",
    'expect("a" as T$).type.toBe<T$>();',
    'expect(v$).type.toBeCallableWith("a");',
    "expect<T$>().type.toBeCallableWith(1);",
    "expect(take$).type.toBeCallableWith(v$);",
    'expect(v$.a).type.toBeCallableWith(take$("a"));',
    'expect(v$).type.toBeConstructableWith("a");',
    'expect(v$).type.toHaveProperty("a");',
    "expect<T$>().type.toHaveProperty(0);",
    'expect<T$>().type.toHaveProperty("length");',
    "expect(v$.a).type.toRaiseError();",
  ]),
  "expect(take$(1)).type.toRaiseError(2345);",
  `expect(take$(1)).type.toRaiseError("parameter of type 'string'");`,
  "expect(take$(1)).type.toRaiseError(/type 'string'\\.$/);",
  "expect<Id<_>>().type.not.toBeInstantiableWith<[T$]>();",
  "expect(v$).type.toBeString();",
  "// @ts-expect-error\ntake$(1);",
  "// @ts-expect-error!\ntake$(1);",
  "// @ts-expect-error: to parameter of type 'string' -- a remark\ntake$(1);",
  "// @ts-expect-error Argument of ... 'string'.\ntake$(1);",
  "// @ts-expect-error Argument of\ntake$(1), take$(2);",
];

const KEYWORDS =
  "Any Unknown Never Function Object Array Number String Boolean Void Symbol Null Undefined Nullable BigInt";
const EXPECT_TYPE = [
  ...andNegated([
    ...["toEqualTypeOf", "toExtend", "toMatchTypeOf"].flatMap((matcher) => [
      `expectTypeOf(v$).${matcher}<Was$>();`,
      `expectTypeOf<T$>().${matcher}<Near$>();`,
    ]),
    "expectTypeOf(get$()).toEqualTypeOf(was$);",
    'expectTypeOf("a" as T$).toEqualTypeOf<T$>();',
    "expectTypeOf(v$).toMatchObjectType<{ a: 1 }>();",
    'expectTypeOf(v$).toHaveProperty("a");',
    ...KEYWORDS.split(" ").map((word) => `expectTypeOf<T$>().toBe${word}();`),
  ]),
  "expectTypeOf(v$).branded.toEqualTypeOf<Near$>();",
  'expectTypeOf(v$).toBeCallableWith("a");',
  'expectTypeOf(v$).toBeConstructibleWith("a");',
  ...["returns", "parameter(0)", "resolves", "items", "guards", "asserts", "thisParameter"].map(
    (step) => `expectTypeOf(v$).${step}.toEqualTypeOf<string>();`,
  ),
  "expectTypeOf(v$).returns.not.toBeNumber();",
  "expectTypeOf(v$).parameters.toEqualTypeOf<[string]>();",
  "expectTypeOf(v$).constructorParameters.toEqualTypeOf<[string]>();",
  "expectTypeOf(v$).instance.toBeObject();",
  "expectTypeOf(get$).returns.resolves.toBeString();",
  'expectTypeOf(v$).toHaveProperty("a").toEqualTypeOf<1>();',
  "expectTypeOf<T$>().extract<string>().toBeString();",
  "expectTypeOf<T$>().exclude<undefined>().toEqualTypeOf<Was$>();",
  'expectTypeOf<T$>().pick<"a">().toEqualTypeOf<{ a: 1 }>();',
  'expectTypeOf<T$>().omit<"b">().toEqualTypeOf<{ a: 1 }>();',
  "expectTypeOf(v$).map((value) => [value]).toBeArray();",
  expecting("expectTypeOf<T$>().toEqualTypeOf<Near$>();"),
  expecting("expectTypeOf<T$>().not.toEqualTypeOf<Was$>();"),
  expecting("expectTypeOf(v$).toBeString();"),
  "assertType<Was$>(v$);",
  expecting("assertType<T$>({ a: 1, b: 2 });"),
  "type A$ = Expect<Equal<T$, Was$>>;",
  "type A$ = Expect<Equal<T$, Near$>>;",
  expecting("type A$ = Expect<Equal<T$, Near$>>;"),
];

/** For each tool, the ending of its files, what they start with, and its forms. */
export const TOOLS = {
  tsd: {
    ending: "test-d.ts",
    head: 'import { expectAssignable, expectDeprecated, expectError, expectNever, expectNotAssignable, expectNotDeprecated, expectNotType, expectType } from "tsd";',
    forms: TSD,
  },
  tstyche: {
    ending: "tst.ts",
    head: 'import { type _, expect } from "tstyche";\nimport type { Id } from "../lib.js";',
    forms: TSTYCHE,
  },
  "expect-type": {
    ending: "test-d.ts",
    head: `import { expectTypeOf } from "expect-type";
import { assertType } from "vitest";
type Expect<T extends true> = T;
type Equal<X, Y> = (<T>() => T extends X ? 1 : 2) extends <T>() => T extends Y ? 1 : 2 ? true : false;`,
    forms: EXPECT_TYPE,
  },
};
