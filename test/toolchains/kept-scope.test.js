import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NATIVE, onCompilers, outcomes, project, SEED, SWEEP, TS54, TS59, verdicts } from "../helpers.js";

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
  const report = (...flags) => folder.report("--typescript", compiler, "--profile", ...flags);
  const look = async (...flags) => {
    const result = await report(...flags);
    return `${outcomes(result)}${result.stderr.includes("the global files of a project") ? ", kept" : ""}`;
  };
  const warm = async () => {
    for (let run = 0; run < 3; run++) if ((await look()) === "passed, kept") return;
    throw new Error("Nothing is kept.");
  };
  return { ...folder, set, report, look, warm };
}

onCompilers(
  [NATIVE, TS59],
  "global files are kept through edits to cases and bodies, and no further",
  async (compiler) => {
    const { look, set } = monorepo(compiler);
    // The native compiler records only in a run that has the sources of an earlier one.
    if (compiler === NATIVE) expect(await look()).toBe("passed");
    expect(await look()).toBe("passed");
    set(...replaced("app/src/a.testsuite", " m:", " n:"));
    set(...replaced("lib/main.ts", "return 1", "return 2"));
    expect([await look(), await look("--no-cache")]).toEqual(["passed, kept", "passed"]);
    set(...EDITS["a package that was missing"]);
    expect(await look()).toBe("failed");
  },
);

for (const [name, compiler] of Object.entries({ native: NATIVE, 5.4: TS54, 5.9: TS59 }))
  test(`on ${name}, no edit that brings in a global is missed`, { ...SWEEP, timeout: 600_000 }, async () => {
    const { look, set, warm } = monorepo(compiler);
    for (const [title, [file, content]] of Object.entries(EDITS)) {
      await warm();
      set(file, content);
      expect(await look(), title).toBe("failed");
      set(file, FILES[file]);
    }
  });

test("after any series of edits to a monorepo, the report is that of --no-cache", {
  ...SWEEP,
  timeout: 600_000,
}, async () => {
  const { report, set } = monorepo(NATIVE);
  const steps = fc.sample(fc.tuple(fc.constantFrom(...Object.values(EDITS)), fc.nat(3)), {
    seed: SEED,
    numRuns: Number(process.env.EDITS ?? 6),
  });
  for (const [[file, content], stays] of steps)
    for (const next of stays === 0 ? [content] : [content, FILES[file]]) {
      set(file, next);
      const plain = verdicts(await report("--no-cache"));
      for (let run = 0; run < 3; run++) expect(verdicts(await report()), file).toEqual(plain);
    }
});

test("a case sees a referenced project as it is now, with its large declarations sent once", SWEEP, async () => {
  const { look, set } = monorepo(NATIVE);
  const library = (type) => `/** ${"-".repeat(200_000)} */ export const value: ${type} = null!;`;
  const alone = '/// PASS\n/// ISOLATE\n/// NORUN\nimport { value } from "../../lib/main";\nconst n: number = value;\n';
  set("app/src/a.testsuite", `${alone}/// FILE own.d.ts\n${MARK}\n${alone}${FILES["app/src/a.testsuite"]}`);
  set("lib/main.ts", library("number"));
  const seen = [await look(), await look(), await look()];
  set("lib/main.ts", library("string"));
  expect([...seen, await look()]).toEqual([
    ...Array(2).fill("passed,passed,passed"),
    "passed,passed,passed, kept",
    "failed,failed,passed",
  ]);
});
