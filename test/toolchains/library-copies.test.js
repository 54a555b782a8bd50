// EQUALS on a real library: each export against that of a copy, and against a copy in which a leaf has been changed.
// LIBRARY names another folder of sources than zod's.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import ts from "typescript-6.0";
import { expect, test } from "vitest";
import { NATIVE, project, ROOT, SEED, SWEEP, start, TS54, TS60 } from "../helpers.js";

const LIBRARY = process.env.LIBRARY ?? path.join(ROOT, "node_modules/zod/src/v4/core");
const compilerOptions = {
  strict: true,
  target: "es2022",
  module: "esnext",
  moduleResolution: "bundler",
  lib: ["esnext", "dom"],
  types: [],
  skipLibCheck: true,
};
const OTHER_LEAF = { string: "number", number: "string", boolean: "string" };

const parse = (name, text) => ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
const has = (node, kind) => node.modifiers?.some((modifier) => modifier.kind === kind);
function descendants(node, found = []) {
  found.push(node);
  ts.forEachChild(node, (child) => void descendants(child, found));
  return found;
}

/** The sources, unchecked. An exported type gets a function that returns it, so that all exports are values. */
function readLibrary() {
  const names = fs.readdirSync(LIBRARY, { recursive: true }).filter((name) => /^(?!.*test).*(?<!\.d)\.ts$/.test(name));
  return names.sort().map((name) => {
    const text = `// @ts-nocheck\n${fs.readFileSync(path.join(LIBRARY, name), "utf8")}\n`;
    const exported = new Map();
    let probes = "";
    for (const node of parse(name, text).statements.filter((each) => has(each, ts.SyntaxKind.ExportKeyword))) {
      const isType = ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
      const own = (node.name ?? node.declarationList?.declarations[0].name)?.text;
      const value = isType ? `type_${own}` : own;
      if (!own || has(node, ts.SyntaxKind.DefaultKeyword) || ts.isModuleDeclaration(node) || exported.has(value))
        continue;
      exported.set(value, node);
      const list = (write) => (node.typeParameters ? `<${node.typeParameters.map(write).join(", ")}>` : "");
      const declared = list((parameter) => text.slice(parameter.name.getStart(), parameter.end));
      if (isType) probes += `export declare function ${value}${declared}(): ${own}${list((each) => each.name.text)};\n`;
    }
    return { name: `${path.basename(LIBRARY)}/${name.replaceAll(path.sep, "/")}`, text: text + probes, exported };
  });
}

/** In each export that has one, a `string`, `number` or `boolean` becomes another. */
function withLeavesChanged({ text, exported }) {
  const picks = fc.sample(fc.nat(), { seed: SEED, numRuns: exported.size });
  return [...exported.values()].reduceRight((changed, node, index) => {
    const leaves = descendants(node).filter((each) => ts.isTypeNode(each) && Object.hasOwn(OTHER_LEAF, each.getText()));
    const leaf = leaves[picks[index] % leaves.length];
    return leaf ? changed.slice(0, leaf.getStart()) + OTHER_LEAF[leaf.getText()] + changed.slice(leaf.end) : changed;
  }, text);
}

/** Says whether an export's declaration leads, through any names, to something that is equal only to itself. */
function nominalityIn(folder, files) {
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, folder.dir);
  const program = ts.createProgram(
    files.map(({ name }) => folder.at("original", name)),
    options,
  );
  const checker = program.getTypeChecker();
  const isNominal = (node) =>
    ts.isPrivateIdentifier(node) ||
    ts.isEnumDeclaration(node) ||
    [ts.SyntaxKind.PrivateKeyword, ts.SyntaxKind.ProtectedKeyword].includes(node.kind) ||
    (ts.isVariableDeclaration(node) && checker.getTypeAtLocation(node.name).flags & ts.TypeFlags.UniqueESSymbol);
  const known = new Map();
  const read = (declaration) => {
    // A function that declares its result shows nothing of its body.
    const hidden = declaration.type && declaration.body;
    const nodes = descendants(declaration).filter((node) => !hidden || node.end <= hidden.pos);
    const leadsTo = nodes.filter(ts.isIdentifier).flatMap((node) => {
      const symbol = checker.getSymbolAtLocation(node);
      return (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
    });
    const isOwn = (node) => !ts.isSourceFile(node) && node.getSourceFile().fileName.includes("/original/");
    return known.set(declaration, { isNominal: nodes.some(isNominal), leadsTo: leadsTo.filter(isOwn) });
  };
  return (name, value) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(folder.at("original", name)));
    const reached = new Set(checker.tryGetMemberInModuleExports(value, module).declarations);
    for (const declaration of reached) {
      const found = known.get(declaration) ?? read(declaration).get(declaration);
      if (found.isNominal) return true;
      for (const next of found.leadsTo) reached.add(next);
    }
    return false;
  };
}

test("an export equals that of a copy, and not one that tsc can tell from it", SWEEP, async () => {
  const files = readLibrary();
  const folder = project({ "tsconfig.json": { compilerOptions, files: [] } }, { packages: ["type-fest"] });
  for (const file of files)
    for (const copy of ["original", "copy", "changed"])
      folder.write(`${copy}/${file.name}`, copy === "changed" ? withLeavesChanged(file) : file.text);
  const isNominal = nominalityIn(folder, files);
  const exports = files
    .flatMap(({ name, exported }) => [...exported.keys()].map((value) => ({ name, value })))
    .filter(({ name, value }) => !isNominal(name, value));
  const typeIn = (copy, { name, value }) => `typeof import("./${copy}/${name.replace(/ts$/, "js")}").${value}`;

  const lines = exports.flatMap((each, index) =>
    ["copy", "changed"].map(
      (copy) => `export const ${copy}${index}: Same<${typeIn("original", each)}, ${typeIn(copy, each)}> = true;`,
    ),
  );
  folder.write("oracle.ts", `${lines.join("\n")}\ntype Same<A, B> = [A, B] extends [B, A] ? true : false;`);
  folder.write("oracle.json", { compilerOptions, files: ["oracle.ts"] });
  const command = [process.execPath, path.join(NATIVE, "bin/tsc")];
  const { stdout } = await start(folder.dir, ["-p", "oracle.json", "--noEmit"], { command }).done;
  const differs = (line) => stdout.includes(`oracle.ts(${line},`);
  const apart = exports.filter((_, index) => !differs(2 * index + 1) && differs(2 * index + 2));
  expect(exports.length).toBeGreaterThan(100);
  expect(apart.length).toBeGreaterThan(20);

  const assertions = [
    ...exports.map((each) => `${typeIn("original", each)} EQUALS ${typeIn("copy", each)}`),
    ...apart.map((each) => `${typeIn("original", each)} NOT EQUALS ${typeIn("changed", each)}`),
  ];
  // One case, since each that fails would be compiled again.
  folder.write("a.testsuite", `/// NORUN\n/// PASS\n${assertions.map((line) => `/// TYPE ${line}\n`).join("")}`);
  const failures = {};
  for (const compiler of [NATIVE, TS54, TS60]) {
    const { cases } = await folder.report("--typescript", compiler, "--timeout=250", "--no-cache");
    failures[path.basename(compiler)] = cases[0].problems.map(
      ({ line, message }) => `${assertions[line - 3]}: ${message.slice(0, 300)}`,
    );
  }
  expect(failures, `${exports.length} exports, ${apart.length} changed`).toEqual({
    typescript: [],
    "typescript-5.4": [],
    "typescript-6.0": [],
  });
});
