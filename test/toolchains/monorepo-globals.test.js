import fs from "node:fs";
import { expect, test } from "vitest";
import { NATIVE, outcomes, project, SWEEP, TS54, TS59 } from "../helpers.js";

const compilerOptions = {
  strict: true,
  module: "esnext",
  moduleResolution: "bundler",
  lib: ["es2022"],
  jsx: "react-jsx",
};
const MARK = "declare const mark: 1;";
const MARKING = `declare global { ${MARK.replace("declare ", "")} } export declare const x: 1;`;
const PLAIN = "export declare const x: 1;";

/** The case passes while `mark` is no global. It imports none of the files that could make it one. */
const FILES = {
  "package.json": { type: "module" },
  "app/tsconfig.json": {
    compilerOptions: { ...compilerOptions, types: ["*"] },
    include: ["src"],
    references: [{ path: "../lib" }],
  },
  "app/src/a.testsuite": "/// FAIL\nconst m: 1 = /* /// FAIL HERE */ mark;\n",
  "app/src/other.ts": `/// <reference path="../later.d.ts" />
    import "absent"; import "plain"; import "linked"; import "../../lib/main";
    export function load(): void { /* import("marking"); */ }`,
  "app/src/module.ts": `${MARK} export {};`,
  "app/src/view.tsx": `${MARK} function view(): unknown { return <b />; }`,
  "lib/tsconfig.json": {
    compilerOptions: { ...compilerOptions, composite: true, types: [], paths: { maker: ["../vendor/maker.d.ts"] } },
  },
  "lib/main.ts": 'import { made } from "maker"; export const value = made; export function one(): number { return 1; }',
  "vendor/maker.d.ts": "export const made: 1;",
  "node_modules/marking/index.d.ts": `${MARKING} export interface Marked { a: 1 }`,
  "node_modules/plain/package.json": { types: "one.d.ts" },
  "node_modules/plain/one.d.ts": PLAIN,
  "node_modules/plain/two.d.ts": MARKING,
  "node_modules/@types/first/index.d.ts": PLAIN,
  "store/one/index.d.ts": PLAIN,
  "store/two/index.d.ts": MARKING,
};
const replaced = (name, from, to) => [name, FILES[name].replace(from, to)];

/** Each makes `mark` a global, and leaves the projects' lists of files as they are. */
const EDITS = {
  "a new import": replaced("app/src/other.ts", "absent", "marking"),
  "an import in a body": replaced("app/src/other.ts", /\/\* (.*) \*\//, "   $1   "),
  "a module that becomes a script": replaced("app/src/module.ts", "export", "      "),
  "a body that loses its JSX": replaced("app/src/view.tsx", "<b />", "12345"),
  "a package that was missing": ["node_modules/absent/index.d.ts", MARKING],
  "a nearer package": ["app/node_modules/plain/index.d.ts", MARKING],
  "a package's manifest": ["node_modules/plain/package.json", { types: "two.d.ts" }],
  "a package's declarations": ["node_modules/plain/one.d.ts", MARKING],
  "a file that was referred to in vain": ["app/later.d.ts", MARK],
  "a new package of types": ["node_modules/@types/second/index.d.ts", MARK],
  "a link that leads elsewhere": ["node_modules/linked", "store/two"],
  "a referenced source": replaced("lib/main.ts", "import", 'import "marking"; import'),
  "what only a referenced project finds": ["vendor/maker.d.ts", 'export const made: import("marking").Marked;'],
};

function monorepo(compiler) {
  const folder = project(FILES);
  // Before 6.0, it is the absence of `types` that brings in all of @types.
  if (compiler !== NATIVE) folder.write("app/tsconfig.json", { ...FILES["app/tsconfig.json"], compilerOptions });
  const set = (name, content) => {
    fs.rmSync(folder.at(name), { force: true });
    if (name === "node_modules/linked") return folder.link(name, folder.at(content ?? "store/one"));
    if (content === undefined) {
      const parent = folder.at(name, "..");
      return folder.list(`${name}/..`).length === 0 && fs.rmSync(parent, { recursive: true, force: true });
    }
    folder.write(name, content);
    fs.utimesSync(folder.at(name), 1000, 1000);
  };
  set("node_modules/linked");
  const look = async () => String(outcomes(await folder.report("--typescript", compiler)));
  return { set, look };
}

for (const [name, compiler] of Object.entries({ native: NATIVE, 5.4: TS54, 5.9: TS59 }))
  test(`on ${name}, no edit that brings in a global is missed`, { ...SWEEP, timeout: 600_000 }, async () => {
    const { look, set } = monorepo(compiler);
    for (const [title, [file, content]] of Object.entries(EDITS)) {
      expect(await look(), `before ${title}`).toBe("passed");
      set(file, content);
      expect(await look(), title).toBe("failed");
      set(file, FILES[file]);
    }
  });

test("a case sees a referenced project as it is now, with its large declarations sent once", SWEEP, async () => {
  const { look, set } = monorepo(NATIVE);
  const library = (type) => `/** ${"-".repeat(200_000)} */ export const value: ${type} = null!;`;
  const alone = '/// PASS\n/// ISOLATE\n/// NORUN\nimport { value } from "../../lib/main";\nconst n: number = value;\n';
  set("app/src/a.testsuite", `${alone}/// FILE own.d.ts\n${MARK}\n${alone}${FILES["app/src/a.testsuite"]}`);
  set("lib/main.ts", library("number"));
  const seen = [await look(), await look()];
  set("lib/main.ts", library("string"));
  expect([...seen, await look()]).toEqual([...Array(2).fill("passed,passed,passed"), "failed,failed,passed"]);
});
