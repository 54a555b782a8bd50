// Writes the same cases for each tool that is timed.
import fs from "node:fs";
import path from "node:path";

const CASES_PER_FILE = 20;
const OPTIONS = {
  strict: true,
  target: "es2022",
  module: "esnext",
  moduleResolution: "bundler",
  lib: ["es2023", "esnext.disposable"],
  types: [],
  skipLibCheck: true,
};
const ASSERT = "declare function assert(condition: unknown, message?: string): asserts condition;";

const indent = (code) => code.replace(/^/gm, "  ");
const lastLine = (testCase, marker = "") => (testCase.fails ? testCase.bad.replace("‸", marker) : testCase.good);

function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), typeof text === "string" ? text : JSON.stringify(text));
  }
}

function suiteCase(testCase) {
  const packages = testCase.library
    ? ["/// package lib", "/// TOPLEVEL", testCase.library, "/// package app import lib"]
    : [];
  const code = [...packages, testCase.setUp, lastLine(testCase, "/* /// FAIL HERE */ ")].join("\n");
  return `/// ${testCase.fails ? "FAIL" : "PASS"}\n${indent(code)}\n`;
}

/** A file of cases as functions. `expectError` wraps a line that has an error. */
function asFunctions(head, global, cases, expectError) {
  const functions = cases.map((testCase, index) => {
    const last = testCase.fails ? expectError(lastLine(testCase)) : testCase.good;
    return `export function case${index}() {\n${[testCase.library ?? "", testCase.setUp, last].join("\n")}\n}`;
  });
  return [head, global, ASSERT, ...functions].join("\n");
}

/** The cases as the modules that they are: one for each package, and one for GLOBAL. */
function asModules(name, global, cases) {
  const names = [...global.matchAll(/^(?:class|function|type|const|declare function|import \{) (\w+)/gm)].map(
    (match) => match[1],
  );
  const files = { [`${name}.ts`]: `${global}\nexport { ${names.join(", ")} };` };
  for (const [index, testCase] of cases.entries()) {
    const code = `${testCase.setUp}\n${lastLine(testCase)}`;
    const used = names.filter((word) => new RegExp(`\\b${word}\\b`).test(code));
    const imports = used.length > 0 ? [`import { ${used.join(", ")} } from "./${name}.js";`] : [];
    if (testCase.library) {
      files[`${name}-${index}-lib.ts`] = `export ${testCase.library}`;
      imports.push(`import { ${testCase.exports} } from "./${name}-${index}-lib.js";`);
    }
    files[`${name}-${index}.ts`] = [...imports, ASSERT, `export function main() {\n${code}\n}`].join("\n");
  }
  return files;
}

/** Fills `folder` with suites/, modules/ and joined/ (for tsc), tsd/ and tstyche/. */
export function writeWorkload(folder, { count, makeCase, global, settings = "" }) {
  const config = { compilerOptions: OPTIONS };
  const files = {};
  for (const tool of ["suites", "modules", "joined", "tstyche"]) files[`${tool}/tsconfig.json`] = config;
  files["tsd/package.json"] = { types: "index.d.ts", tsd: { directory: "test-d", ...config } };
  files["tsd/index.d.ts"] = "export {};";
  for (let start = 0; start < count; start += CASES_PER_FILE) {
    const name = `s${String(start / CASES_PER_FILE).padStart(4, "0")}`;
    const cases = Array.from({ length: Math.min(CASES_PER_FILE, count - start) }, (_, index) =>
      makeCase(start + index),
    );
    files[`suites/${name}.testsuite`] =
      `${settings}/// GLOBAL\n${indent(global)}\n\n${cases.map(suiteCase).join("\n")}`;
    if (count > 5000) continue;
    for (const [file, text] of Object.entries(asModules(name, global, cases))) files[`modules/${file}`] = text;
    files[`joined/${name}.ts`] = asFunctions("", global, cases, String);
    files[`tsd/test-d/${name}.ts`] = asFunctions(
      'import { expectError } from "tsd";',
      global,
      cases,
      (line) => `expectError(${line.slice(0, -1)});`,
    );
    files[`tstyche/${name}.tst.ts`] = asFunctions("", global, cases, (line) => `// @ts-expect-error!\n${line}`);
  }
  write(folder, files);
}
