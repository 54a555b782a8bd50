// Module hooks for a compiler module: they tell which files it is made of, and let it be written in TypeScript.
import fs from "node:fs";
import type { LoadHook, ResolveHook } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { API } from "typescript/sync";
import { send } from "../../../processes/helper-channel.js";
import type { ModuleReply } from "./module-messages.js";

const ENTRY = "failhere-compiler:";
const TYPESCRIPT = /\.m?tsx?$/;

let api: API | undefined;

export const resolve: ResolveHook = async (specifier, context, next) => {
  if (specifier.startsWith(ENTRY)) {
    const name = specifier.slice(ENTRY.length);
    const isFile = fs.statSync(name, { throwIfNoEntry: false })?.isFile();
    return next(isFile ? pathToFileURL(name).href : name, {
      ...context,
      parentURL: pathToFileURL(path.resolve("failhere.json")).href,
    });
  }
  if (!specifier.startsWith(".") || !TYPESCRIPT.test(context.parentURL ?? "")) return next(specifier, context);
  const spellings = [
    specifier.replace(/\.(m?)js$/, ".$1ts"),
    specifier.replace(/\.jsx?$/, ".tsx"),
    `${specifier}.ts`,
    `${specifier}/index.ts`,
  ];
  const source = spellings.find((name) =>
    fs.statSync(new URL(name, context.parentURL), { throwIfNoEntry: false })?.isFile(),
  );
  return next(source ?? specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  if (!url.startsWith("file:")) return next(url, context);
  const fileName = fileURLToPath(url);
  send<ModuleReply>({ kind: "loaded", file: fileName });
  if (!TYPESCRIPT.test(fileName)) return next(url, context);
  const typescript = await import("typescript/sync");
  api ??= new typescript.API({ cwd: process.cwd() });
  const compilerOptions = {
    module: typescript.ModuleKind.ESNext,
    target: typescript.ScriptTarget.ES2022,
    inlineSourceMap: true,
  };
  const { outputText, diagnostics = [] } = api.transpileModule(fs.readFileSync(fileName, "utf8"), {
    fileName,
    compilerOptions,
    reportDiagnostics: true,
  });
  if (diagnostics[0]) throw new SyntaxError(`${fileName}: ${diagnostics[0].text}`);
  send<ModuleReply>({ kind: "loaded", file: fileName, code: outputText });
  return { format: "module", source: outputText, shortCircuit: true };
};
