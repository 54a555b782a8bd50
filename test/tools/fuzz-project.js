// A project for the tests of `fuzz`, with a compiler of JavaScript that is right and one that a test can break.
import { fuzz } from "../../dist/index.js";
import { project } from "../helpers.js";

/** Gives a compiler of JavaScript, whose `compile` starts with these statements. */
export const compiler = (statements = "") => `export async function compile({ files: [{ text }, ...others] }) {
  ${statements}
  return { diagnostics: [], entry: "m.mjs", outputs: [{ name: "m.mjs", text }, ...others] };
}`;
export const compilers = {
  plain: { extension: ".js", module: "./plain.mjs" },
  mine: { extension: ".js", module: "./mine.mjs" },
};
export const SUMS = "/// PASS\nconst a = 7, b = 4;\nconsole.log(a + b, b - a);\n";
export const WRONG_REMAINDER = 'text = text.replaceAll("%", "*");';

/** `search` calls the library, and adds the `notes` to its result. */
export function two(statements, cases = SUMS, files = {}) {
  const made = project({
    "failhere.json": { compilers },
    "plain.mjs": compiler(),
    "mine.mjs": compiler(statements),
    "a.testsuite": `/// COMPILER plain, mine\n/// AGREE OUTPUT\n${cases}`,
    ...files,
  });
  const search = async (options) => {
    const notes = [];
    const log = (note) => notes.push(note);
    return { ...(await fuzz({ cwd: made.dir, compilers, seed: 1, maxTime: 280, jobs: 1, log, ...options })), notes };
  };
  return { ...made, search };
}
