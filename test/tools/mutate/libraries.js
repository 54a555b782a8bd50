// Small packages with many kinds of declaration, and suites that test a few of them.

export const DECLARED = {
  "package.json": { name: "demo", type: "module", exports: { types: "./index.d.ts", default: "./index.js" } },
  "index.d.ts": `import type { Codec } from "./codec.js";
export type { Codec };

type Payload<Events, Name extends keyof Events> = Events[Name] extends undefined ? [] : [data: Events[Name]];
interface Hidden { readonly id: number }
type NeverReached = { a: string };

export type Level =
  | "info" // the usual
  | "warn";
export type Frozen<T> = { readonly [K in keyof T]-?: T[K] };
export type Element<T> = T extends readonly (infer E)[] ? E : never;
export interface Options<T extends object = { a: 1 }> {
  readonly retries: number
  label?: string;
  extra: T;
  [Symbol.iterator](): Iterator<Hidden>;
}
export interface Callable {
  (text: string): number;
  (count: number): string;
  readonly [key: string]: unknown;
}
export declare function open(path: string, level?: Level): Options;
export declare function parse(text: string): Codec<string>;
export declare function parse(bytes: Uint8Array): Codec<number>;
export declare function isText(value: unknown): value is string;
export declare const version: string;
export declare namespace tools {
  type Size = 1 | 2;
  function measure(size: Size): void;
}
export default class Emitter<Events> {
  static readonly limit: number;
  constructor(name: string);
  private secret: string;
  get size(): number;
  emit<Name extends keyof Events>(name: Name, ...payload: Payload<Events, Name>): this;
  isEmpty(): this is { size: 0 };
}
`,
  "codec.d.ts": "export interface Codec<T> {\n  decode(text: string): T;\n}\nexport type NotPublished = { a: 1 };\n",
  "a.testsuite": `/// NORUN
/// PASS "open"
  import { open, type Options, type Level } from "./index.js";
  /// TYPE typeof open EQUALS (path: string, level?: Level) => Options
/// FAIL "retries is read-only"
  import { open } from "./index.js";
  open("a")./* /// FAIL HERE TS2540 */retries = 1;
/// PASS "parse"
  import { parse, isText } from "./index.js";
  const /* /// TYPE HERE string */ text = parse("a").decode("b");
  const value: unknown = text;
  if (isText(value)) value.trim();
/// FAIL "emit"
  import Emitter from "./index.js";
  new Emitter<{ a: number }>("e").emit("a", /* /// FAIL HERE */ "one");
`,
};

export const WRITTEN_IN_TYPESCRIPT = {
  "package.json": {
    name: "demo",
    type: "module",
    exports: { ".": "./dist/index.js", "./extras/*": "./dist/extras/*.js" },
  },
  "tsconfig.json": {
    compilerOptions: {
      strict: true,
      module: "nodenext",
      lib: ["es2022"],
      types: [],
      outDir: "dist",
      rootDir: "src",
      noUnusedLocals: true,
    },
    include: ["src"],
  },
  "src/index.ts": `import { Stack } from "./stack.js";
export function pick(key: string): string;
export function pick(key: number): number;
export function pick(key: string | number): string | number {
  const local: readonly string[] = [];
  return local[0] ?? key;
}
export const twice = (n: number, { by }: { by: number } = { by: 2 }) => n * by;
export async function load(path: string) {
  return path.length;
}
export function makeStack() {
  return new Stack<string>(3);
}
export const limits = { most: 3 };
`,
  "src/stack.ts": `export class Stack<T> {
  #items: T[] = [];
  constructor(readonly capacity: number) {}
  push(item: T): boolean {
    return this.#items.push(item) <= this.capacity;
  }
}
export function internal(flag: boolean): boolean {
  return flag;
}
`,
  "src/extras/round.ts": "export const round = (n: number): number => Math.round(n);\n",
  "a.testsuite": `/// PASS "pick"
  import { pick, makeStack } from "demo";
  const /* /// TYPE HERE number */ picked = pick(1);
  throw new Error("a case is never run");
/// FAIL "push"
  import { makeStack } from "./src/index.js";
  makeStack().push(/* /// FAIL HERE */ 1);
`,
};

export const COMMON_JS = {
  "package.json": { name: "demo", main: "lib.js" },
  "tsconfig.json": { compilerOptions: { strict: true, module: "nodenext", lib: ["es2022"], types: [] } },
  "lib.d.ts": `declare function logger(options: logger.Options): string;
declare namespace logger {
  type Level = "a" | "b";
  interface Options { level: Level }
}
export = logger;
`,
  "a.testsuite": '/// NORUN\n/// PASS\n  import logger from "./lib.js";\n  logger({ level: "a" });\n',
};

/** The suites see the library through the declarations that are built of it. */
export const REFERENCED = {
  "package.json": { name: "demo", type: "module", types: "lib/dist/index.d.ts" },
  "tsconfig.json": {
    compilerOptions: { strict: true, module: "nodenext", lib: ["es2022"], types: [] },
    include: ["*.ts"],
    references: [{ path: "lib" }],
  },
  "main.ts": "export {};\n",
  "lib/tsconfig.json": {
    compilerOptions: { strict: true, composite: true, module: "nodenext", lib: ["es2022"], types: [], outDir: "dist" },
  },
  "lib/index.ts": "export function size(text: string): number {\n  return text.length;\n}\n",
  "a.testsuite":
    '/// PASS\n  import { size } from "./lib/index.js";\n  const /* /// TYPE HERE number */ n = size("a");\n',
};

/** The mutants of a JSON report, each with its `file` and the `text` that this has with the change. */
export function mutantsOf(json) {
  return Object.entries(JSON.parse(json).files).flatMap(([file, { source, mutants }]) => {
    const offset = ({ line, column }) =>
      source
        .split("\n")
        .slice(0, line - 1)
        .join("\n").length +
      Math.min(1, line - 1) +
      column -
      1;
    return mutants.map((mutant) => {
      const { location, replacement } = mutant;
      return {
        ...mutant,
        file,
        text: source.slice(0, offset(location.start)) + replacement + source.slice(offset(location.end)),
      };
    });
  });
}
