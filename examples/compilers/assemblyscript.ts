// AssemblyScript as a compiler module: a case becomes WebAssembly, which a small entry then starts.
import asc from "assemblyscript/asc";
import type { Compile, CompileOutput } from "failhere";

const ERROR = 3;
const WARNING = 2;

const entryFor = (binary: Uint8Array): string => `
const { instance } = await WebAssembly.instantiate(Buffer.from("${Buffer.from(binary).toString("base64")}", "base64"), {
  env: { print: (value) => console.log(value), abort: () => { throw new Error("abort"); } },
});
instance.exports.main();
`;

export const compile: Compile = async ({ files, options }) => {
  const diagnostics: CompileOutput["diagnostics"] = [];
  const outputs: NonNullable<CompileOutput["outputs"]> = [];
  const { error } = await asc.main([files[0].name, "--outFile", "main.wasm", "--runtime", "stub", ...options], {
    stderr: asc.createMemoryStream(),
    listFiles: () => [],
    readFile: (name) => files.find((file) => file.name === name)?.text ?? null,
    writeFile: (_name, binary) => void outputs.push({ name: "main.mjs", text: entryFor(binary as Uint8Array) }),
    reportDiagnostic: ({ category, code, message, range }) => {
      if (!range || (category !== ERROR && category !== WARNING)) return;
      const severity = category === ERROR ? "error" : "warning";
      const file = range.source.normalizedPath;
      diagnostics.push({ file, offset: range.start, severity, code: `${code < 1000 ? "AS" : "TS"}${code}`, message });
    },
  });
  if (error && diagnostics.length === 0) throw error;
  return { diagnostics, outputs, entry: outputs[0]?.name };
};
