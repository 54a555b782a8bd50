// Other compilers, the editor, and `reduce`.
import { spawnSync } from "node:child_process";
import { startEditor } from "../../test/editor/lsp-client.js";
import { bare, cli, failhere, mebibytes, OPTIONS, ratioRow, row, SLOW_ROUNDS, times, verdict, write } from "../jobs.js";
import { median, sideBySide, treeMemory } from "../measure.js";

const SAY = `export const compile = ({ files: [{ text }] }) => ({
  diagnostics: [],
  outputs: [{ name: "main.mjs", text: text.replace(/say (\\w+)/g, 'console.log("$1");') }],
  entry: "main.mjs",
});`;

const SWITCH_CRASH = `export default (program, config, { ts }) => (context) => (file) => {
  const visit = (node) => {
    if (ts.isSwitchStatement(node)) throw new Error("no switch");
    return ts.visitEachChild(node, visit, context);
  };
  return visit(file);
};`;

/** 80 functions that call each other, with `fault` in the middle one. */
function tangle(fault) {
  const functions = times(
    80,
    (n) =>
      `  function step${n}(value: number): number {\n${n === 40 ? `    ${fault}\n` : ""}    return value > ${n} ? step${(n + 1) % 80}(value - 1) + step${(n * 7 + 3) % 80}(value - 2) : ${n};\n  }\n`,
  );
  return `/// PASS\n${times(7, (n) => `  assert(step${n * 9}(3) >= 0);\n`).join("")}  /// TOPLEVEL\n${functions.join("")}`;
}

async function timed(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export const groups = {
  async gcc() {
    const compile = ["gcc", "-o", "$out", "$files"];
    const body = (n, marker) =>
      n % 2 === 0 ? `int n = ${n};\nif (n * 2 != ${2 * n}) return 1;` : `int n = ${marker}missing${n};`;
    const cwd = write("gcc", {
      "failhere.json": {
        compilers: {
          c: { extension: ".c", main: "int main(void) {\n  $main\n  return 0;\n}", compile, run: ["$out"] },
        },
      },
      "a.testsuite": `/// COMPILER c\n${times(400, (n) => `/// ${n % 2 ? "FAIL" : "PASS"}\n${body(n, "/* /// FAIL HERE */ ")}\n`).join("")}`,
      ...Object.fromEntries(
        times(400, (n) => [`bare/${n}/main.c`, `int main(void) {\n${body(n, "")}\nreturn 0;\n}\n`]),
      ),
      "bare.json": times(400, (n) => ({ cwd: `bare/${n}`, steps: [["gcc", "-o", "./out", "main.c"], ["./out"]] })),
    });
    const results = await sideBySide(
      { ours: failhere(cwd, 400, "a.testsuite", "--jobs", "2"), bare: bare(cwd, 200) },
      SLOW_ROUNDS,
    );
    ratioRow("400 C cases, half of which run", results.ours, "the same commands", results.bare, 1.1);
  },

  async module() {
    const cwd = write("module", {
      "failhere.json": { compilers: { say: { extension: ".say", module: "./say.mjs" } } },
      "say.mjs": SAY,
      "empty.mjs": "",
      "a.testsuite": `/// COMPILER say\n${times(2000, (n) => `/// PASS\nsay word${n}\n/// OUTPUT\nword${n}\n`).join("")}`,
      "bare.json": times(200, () => ({ cwd: ".", steps: [[process.execPath, "empty.mjs"]] })),
    });
    const results = await sideBySide(
      { ours: failhere(cwd, 2000, "a.testsuite", "--jobs", "2"), bare: bare(cwd, 200) },
      SLOW_ROUNDS,
    );
    ratioRow("2,000 cases of a compiler module, all run", results.ours, "200 empty `node`s", results.bare, 1);
  },

  async editor() {
    const cases = times(
      500,
      (n) =>
        `/// PASS\n  const value${n} = z.object({ id${n}: z.number() }).parse(${n});\n  const copy${n}: number = value${n}.id${n};\n`,
    );
    const cwd = write("editor", { "tsconfig.json": { compilerOptions: OPTIONS } });
    const { child, open } = await startEditor(cli, cwd);
    try {
      const document = open("a.testsuite", `/// GLOBAL\n  import { z } from "zod";\n${cases.join("")}`);
      await document.diagnostics();
      const [verdicts, hovers, memory] = [[], [], []];
      for (let edit = 0; edit < 1000; edit++) {
        const n = (Math.floor(edit / 2) * 37) % 500;
        const [from, to] = edit % 2 === 0 ? ["number", "string"] : ["string", "number"];
        verdicts.push(
          await timed(async () => {
            document.replace(`copy${n}: ${from}`, `copy${n}: ${to}`);
            if ((await document.diagnostics()).length !== 1 - (edit % 2)) throw new Error("Wrong verdict");
          }),
        );
        if (edit % 10 === 0)
          hovers.push(
            await timed(async () => {
              if (!(await document.ask("hover", `= val‸ue${n}.`)).contents.value.includes(`id${n}: number`))
                throw new Error("Wrong hover");
            }),
          );
        memory.push(treeMemory(child.pid));
      }
      row(
        "Editor: the verdict after an edit among 500 zod cases",
        `${median(verdicts).toFixed(0)} ms`,
        "",
        "",
        verdict("100 ms", median(verdicts) <= 100),
      );
      row("Editor: a hover", `${median(hovers).toFixed(0)} ms`, "", "", verdict("50 ms", median(hovers) <= 50));
      const [early, late] = [Math.max(...memory.slice(100, 300)), Math.max(...memory.slice(800))];
      row(
        "Editor: memory over edits 800 to 1,000",
        mebibytes(late),
        `edits 100 to 300 ${mebibytes(early)}`,
        `${(late / early).toFixed(2)}x`,
        verdict("1.2x", late <= 1.2 * early),
      );
    } finally {
      child.kill();
    }
  },

  async reduce() {
    const cwd = write("reduce", {
      "error.testsuite": tangle("const label: string = value;"),
      "crash.testsuite": `/// TRANSFORMER ./crash.mjs\n${tangle("switch (value) { case 1: return 2; default: break; }")}`,
      "crash.mjs": SWITCH_CRASH,
    });
    for (const [label, file, compiler, kept, most] of [
      ["a bad assignment, on 7.1", "error", "typescript", ": string", 15],
      ["a `switch` that crashes a transformer, on 6.0", "crash", "typescript-6.0", "switch", 60],
    ]) {
      let stdout;
      const ms = await timed(
        () =>
          ({ stdout } = spawnSync(
            process.execPath,
            [cli, "reduce", `${file}.testsuite`, "--tsconfig", "none", "--typescript", compiler, "--no-cache"],
            { cwd, encoding: "utf8" },
          )),
      );
      if (!stdout.includes(kept)) throw new Error(`Wrong result from reduce:\n${stdout}`);
      row(
        `\`reduce\`: 250 lines around ${label}`,
        `${(ms / 1000).toFixed(1)} s, ${stdout.length} characters`,
        "",
        "",
        verdict(`${most} s, 260 characters`, ms <= most * 1000 && stdout.length < 260),
      );
    }
  },
};
