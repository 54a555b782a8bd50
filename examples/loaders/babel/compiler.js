// Babel as a compiler module. `data` comes from loader.js.
import path from "node:path";
import babel from "@babel/core";

/** @type {import("failhere").Compile} */
export async function compile({ files: [{ name, text }], folder, data: { options, isExec, mayThrow } }) {
  const settings = {
    filename: path.join(folder, name),
    cwd: folder,
    sourceType: "script",
    babelrc: false,
    configFile: false,
  };
  try {
    const { code } = await babel.transformAsync(text.trimEnd(), { ...settings, ...options });
    return { diagnostics: [], outputs: [{ name: "output.cjs", text: code }], entry: isExec ? "output.cjs" : undefined };
  } catch (error) {
    if (!mayThrow) throw error;
    return { diagnostics: [{ severity: "error", message: error.message }] };
  }
}
