// The oracle for runs: plain `node`, on what `tsc` emits.
import path from "node:path";
import { expect } from "vitest";
import { NATIVE, project, runIn, start } from "../helpers.js";

const COMPILER_OPTIONS = { module: "nodenext", target: "es2022", lib: ["es2022"], types: [], allowJs: true };

/**
 * Each program is a set of files, of which the last is the entry. They are run from disk, and as the FILEs of a case
 * in the default way and with --isolate. No case expects any output, so a context's wrong pass is not tried again.
 * Gives the number of cases that a context has served.
 */
export async function expectLikeNode(programs, { env, packages } = {}) {
  const folder = project({ "package.json": { type: "module" } }, { packages });
  const node = (cwd, ...args) => start(folder.at(cwd), args, { env, command: [process.execPath] }).done;
  const unchecked = (name, text) => (/\.[cm]?ts$/.test(name) ? `// @ts-nocheck\n${text}` : text);
  const sources = [];
  const cases = programs.map((files, index) => {
    const entries = Object.entries(files).map(([name, text]) => [name, unchecked(name, text)]);
    for (const [name, text] of entries) folder.write(`oracle/${index}/${name}`, text);
    sources.push(...entries.filter(([name]) => /ts$/.test(name)).map(([name]) => `${index}/${name}`));
    return `/// PASS\n${entries.map(([name, text]) => `/// FILE ${name}\n${text}\n`).join("")}`;
  });
  folder.write("oracle/tsconfig.json", { compilerOptions: { ...COMPILER_OPTIONS, allowJs: false }, files: sources });
  folder.write("cases/tsconfig.json", { compilerOptions: COMPILER_OPTIONS, files: [] });
  folder.write("cases/a.testsuite", cases.join(""));
  if (sources.length > 0) expect((await node("oracle", path.join(NATIVE, "bin/tsc"))).stdout).toBe("");

  const wanted = [];
  for (const [index, files] of programs.entries()) {
    const { status, stdout } = await node(`oracle/${index}`, Object.keys(files).at(-1).replace(/ts$/, "js"));
    wanted.push({ files, outcome: status === 0 ? "passed" : "failed", output: stdout });
  }
  let inContexts;
  for (const flags of [[], ["--isolate"]]) {
    const { stdout, stderr } = await runIn(folder.dir, ["check", "cases", "--reporter=json", "--profile", ...flags], {
      env,
    });
    const { cases: results, errors } = JSON.parse(stdout);
    expect(errors).toEqual([]);
    for (const [index, { outcome, output, diagnostics, problems }] of results.entries()) {
      expect(diagnostics, cases[index]).toEqual([]);
      expect({ files: programs[index], outcome, output }, `${flags} ${cases[index]} ${problems[0]?.message}`).toEqual(
        wanted[index],
      );
    }
    expect(results).toHaveLength(programs.length);
    inContexts ??= programs.length - Number(/Run alone, in a process: (\d+) of/.exec(stderr)[1]);
  }
  return inContexts;
}
