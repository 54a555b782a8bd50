// The same cases as suites, and as modules for tsc.
import { OPTIONS } from "./jobs.js";

const CASES_PER_FILE = 20;
const ASSERT = "declare function assert(condition: unknown, message?: string): asserts condition;";

const indent = (code) => code.replace(/^/gm, "  ");
const lastLine = (testCase, marker = "") => (testCase.fails ? testCase.bad.replace("‸", marker) : testCase.good);

function suiteCase(testCase) {
  const packages = testCase.library
    ? ["/// package lib", "/// TOPLEVEL", testCase.library, "/// package app import lib"]
    : [];
  const code = [...packages, testCase.setUp, lastLine(testCase, "/* /// FAIL HERE */ ")].join("\n");
  return `/// ${testCase.fails ? "FAIL" : "PASS"}\n${indent(code)}\n`;
}

/** The cases as the modules that they are: one for each package, and one for GLOBAL. */
function asModules(name, global, cases) {
  const names = [...global.matchAll(/^(?:class|function|type|const|declare function|import \{) (\w+)/gm)].map(
    (match) => match[1],
  );
  const files = global ? { [`${name}.ts`]: `${global}\nexport { ${names.join(", ")} };` } : {};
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

export function workloadFiles({ count, makeCase, global = "", settings = "" }) {
  const config = { compilerOptions: OPTIONS };
  const files = { "suites/tsconfig.json": config, "modules/tsconfig.json": config };
  for (let start = 0; start < count; start += CASES_PER_FILE) {
    const name = `s${String(start / CASES_PER_FILE).padStart(4, "0")}`;
    const cases = Array.from({ length: Math.min(CASES_PER_FILE, count - start) }, (_, index) =>
      makeCase(start + index),
    );
    files[`suites/${name}.testsuite`] =
      `${settings}${global && `/// GLOBAL\n${indent(global)}\n\n`}${cases.map(suiteCase).join("\n")}`;
    for (const [file, text] of Object.entries(asModules(name, global, cases))) files[`modules/${file}`] = text;
  }
  return files;
}
