// The usual way to test a transformer: a new program and an emit for each case. Its argument is a folder of modules.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript-6.0";

const folder = process.argv[2];
const { compilerOptions } = JSON.parse(fs.readFileSync(path.join(folder, "tsconfig.json"), "utf8"));
const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, folder);
const source = fs.readFileSync(new URL("../suites/transformers/nameof.ts", import.meta.url), "utf8");
const { outputText } = ts.transpileModule(source, { compilerOptions: { module: "commonjs", esModuleInterop: true } });
const exports = {};
new Function("exports", "require", outputText)(exports, () => ts);

let transformed = 0;
for (const name of fs.readdirSync(folder).filter((file) => /-\d+\.ts$/.test(file))) {
  const program = ts.createProgram([path.join(folder, name)], options);
  if (ts.getPreEmitDiagnostics(program).length > 0) throw new Error(`${name} has errors`);
  const before = [exports.default(program, {}, { addDiagnostic() {} })];
  program.emit(undefined, (_file, text) => (transformed += Number(text.includes('"PI" === "PI"'))), undefined, false, {
    before,
  });
}
console.log(`transformed: ${transformed}`);
