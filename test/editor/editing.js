import { onTestFinished } from "vitest";
import { CLI, NATIVE, project } from "../helpers.js";
import { startEditor } from "./lsp-client.js";

/** A project with a language server that ends with the test. */
export async function editing(files = {}, { compiler = NATIVE, trusted = true, config, packages, capabilities } = {}) {
  const folder = project({ "failhere.json": { typescript: [compiler], ...config }, ...files }, { packages });
  const editor = await startEditor(CLI, folder.dir, { trusted }, capabilities);
  onTestFinished(() => editor.child.kill());
  return { ...folder, ...editor };
}

export const some = (diagnostics) => diagnostics.length > 0;
export const none = (diagnostics) => diagnostics.length === 0;
