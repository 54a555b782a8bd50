// Asks a compiler that is too old to be driven which of some files it finds no error in. It uses only the API of 2.0.
import { createRequire } from "node:module";
import path from "node:path";
import type ts from "@typescript/typescript6";
import { receive, send } from "../../../processes/helper-channel.js";
import type { OlderCompilerRequest } from "./older-compiler.js";

const { folder, tsconfig, words, files } = receive<OlderCompilerRequest>();
const compiler: typeof ts = createRequire(import.meta.url)(folder);
const given = compiler.parseCommandLine(words);
const { config } = compiler.readConfigFile(tsconfig, compiler.sys.readFile);
const parsed = compiler.parseJsonConfigFileContent(
  config,
  compiler.sys,
  path.dirname(tsconfig),
  given.options,
  tsconfig,
);
const program = compiler.createProgram([...parsed.fileNames, ...files], parsed.options);
const clean: string[] = [];
for (const name of given.errors.length > 0 ? [] : files) {
  const file = program.getSourceFile(name);
  if (file && program.getSyntacticDiagnostics(file).length + program.getSemanticDiagnostics(file).length === 0)
    clean.push(name);
}
send({ clean });
