// Lowers a test of test262 with esbuild, and has it run after its harness. `data` comes from loader.js.
import { transform } from "esbuild";

/** The harness has to be a script, and so has a test that is no module. An error is thrown again with its type's name. */
function host(harness, start) {
  return `import { runInThisContext as run } from "node:vm";
    globalThis.print = console.log;
    try {
      ${harness.map(({ text }) => `run(${JSON.stringify(text)});`).join("\n")}
      ${start};
    } catch (error) {
      throw \`threw \${error?.constructor?.name}: \${error?.message}\`;
    }`;
}

/** @type {import("failhere").Compile} */
export async function compile({ files: [test, ...harness], data: { mode } }) {
  const text = (mode === "strict" ? '"use strict";' : "") + test.text + (mode === "module" ? "\nexport {};" : "");
  const { code, errors } = await transform(text, { target: "es2018" }).catch((error) => {
    if (!error.errors) throw error;
    return error;
  });
  if (errors)
    return {
      diagnostics: errors.map(({ text: message }) => ({ severity: "error", file: test.name, offset: 0, message })),
    };
  const start = mode === "module" ? 'await import("./test.mjs")' : `run(${JSON.stringify(code)})`;
  const outputs = [
    { name: "host.mjs", text: host(harness, start) },
    { name: "test.mjs", text: code },
  ];
  return { diagnostics: [], outputs, entry: "host.mjs" };
}
