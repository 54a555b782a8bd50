import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { CLI, ENV, project, ROOT, SWEEP } from "../helpers.js";

const manual = fs.readFileSync(path.join(ROOT, "docs/reference/reduce-and-bisect.md"), "utf8");
const [script, commands] = [...manual.split("bisect.sh`")[1].matchAll(/```sh\n(.*?)```/gs)].map(([, text]) => text);

const compiler = (code) =>
  `export const compile = ({ files: [{ text }] }) => ({ diagnostics: [], entry: "m.mjs", outputs: [{ name: "m.mjs", text: ${code} }] });`;
const [RIGHT, WRONG] = [compiler("text"), compiler('text.replace("%", "*")')];

test.skipIf(process.platform === "win32")(
  "the manual's recipe for git bisect skips commits that do not build or load",
  SWEEP,
  () => {
    const { dir, write, link } = project({
      ".gitignore": "built.mjs\nnode_modules\ntemp\n",
      "package.json": { scripts: { build: "cp source.mjs built.mjs && ! grep -q UNBUILDABLE source.mjs" } },
      "failhere.json": { compilers: { mine: { extension: ".js", module: "./built.mjs" } } },
    });
    link("node_modules/.bin/failhere", CLI);
    const shell = (line) => execFileSync("sh", ["-ec", line], { cwd: dir, env: ENV, encoding: "utf8", stdio: "pipe" });
    shell("git init -q && git config user.name test && git config user.email test@example.com");
    const history = [
      RIGHT,
      RIGHT,
      RIGHT,
      `${WRONG} // UNBUILDABLE`,
      `import "./lost.mjs"; ${RIGHT}`,
      RIGHT,
      WRONG,
      WRONG,
    ];
    for (const [index, source] of history.entries()) {
      write("source.mjs", `${source}\n// ${index}\n`);
      shell(`git add . && git commit -qm "Change ${index}"${index === 0 ? " && git tag v1.0.0" : ""}`);
    }
    write("bisect.sh", script);
    write("sane.testsuite", "/// COMPILER mine\n/// PASS\n1;\n");
    write("broken.testsuite", "/// COMPILER mine\n/// PASS\nconsole.log(7 % 4);\n/// OUTPUT\n3\n");
    expect(shell(commands)).toMatch(/is the first '?bad'? commit\n(.*\n)+ +Change 6\n/);
    const statusAt = (back) => shell(`git checkout -q ${back}; sh bisect.sh >&2 || echo $?; git checkout -q -`).trim();
    expect(["HEAD~4", "HEAD~3"].map(statusAt)).toEqual(["125", "125"]);
  },
);
