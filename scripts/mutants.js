// npm run test:mutants [-- target ...] [--sample N] [--tables-only]
//
// Plants small faults in the code that decides a verdict, one at a time, and lists those that no test notices.
// All the faults are written into one copy of the checkout, each behind a test of FAILHERE_MUTANT. So the copy is built
// once, and a fault is switched on in the tests and in the commands that they spawn alike.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import ts from "typescript-6.0";

const TYPESCRIPT = "src/toolchains/typescript";

/**
 * A target is a folder or a file, or a name for its `paths`. The `tables` run in process. Only a fault that survives them
 * gets the slower tests, which spawn the command.
 */
const TARGETS = {
  "src/verdict": { tables: ["test/verdict/tables"], commands: ["test/verdict"] },
  "src/expectations": { tables: ["test/verdict/tables"], commands: ["test/verdict"] },
  "src/run": { tables: ["test/run/second-try.test.js"], commands: ["test/run/", "test/cli/command.test.js"] },
  "src/tools/baseline": { tables: [], commands: ["test/tools/baseline.test.js", "test/run/known-bugs.test.js"] },
  gates: {
    paths: ["src/cli/report-files.ts", "src/report/merge.ts", "src/run/select.ts"],
    tables: [],
    commands: ["test/run/gates.test.js", "test/report/reports.test.js"],
  },
  claims: {
    paths: ["reading/claims.ts", "cases/claim-module.ts", "cases/review.ts"].map(
      (name) => `src/reader/examples/${name}`,
    ),
    tables: [],
    commands: ["test/examples/examples.test.js"],
  },
  [`${TYPESCRIPT}/types`]: {
    tables: ["test/toolchains/tables/types.test.js", "test/toolchains/tables/type-parts.test.js"],
    commands: ["test/toolchains/types.test.js", "test/toolchains/generic-types.test.js"],
  },
  [`${TYPESCRIPT}/sharing`]: {
    tables: ["test/toolchains/tables/sharing.test.js"],
    commands: ["test/toolchains/sharing.test.js"],
  },
  [`${TYPESCRIPT}/cache`]: {
    tables: ["test/toolchains/tables/cache.test.js"],
    commands: ["test/toolchains/cache.test.js", "test/toolchains/cache-edits.test.js"],
  },
  "src/runtime/plans/assert.ts": { tables: ["test/runtime/assert.test.js"], commands: [] },
};

const OTHER_OPERATOR = { "<": "<=", "<=": "<", ">": ">=", ">=": ">", "+": "-", "-": "+" };
const OTHER_METHOD = { some: "every", every: "some", startsWith: "includes", endsWith: "includes", min: "max" };

/** What the expression could be instead, by a slip. */
function slipsOf(node) {
  const { parent } = node;
  const operatorOf = (other) => (ts.isBinaryExpression(other) ? other.operatorToken.getText() : undefined);
  const operator = operatorOf(node);
  const slips = [];
  if ((ts.isIfStatement(parent) && parent.expression === node) || parent.condition === node)
    slips.push("true", "false");
  else if (operatorOf(parent) === "&&" && parent.left === node) slips.push("true");
  else if (operatorOf(parent) === "&&" && parent.right === node) slips.push("true");
  else if (operatorOf(parent) === "||" && parent.operatorToken !== node) slips.push("false");
  else if (operator === "===" || operator === "!==") slips.push("true", "false");
  if (operator === "??") slips.push(node.left.getText());
  if (operator in OTHER_OPERATOR)
    slips.push(`${node.left.getText()} ${OTHER_OPERATOR[operator]} ${node.right.getText()}`);
  if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
    const { expression: owner, name } = node.expression;
    const given = node.arguments.map((argument) => argument.getText()).join(", ");
    if (Object.hasOwn(OTHER_METHOD, name.text)) slips.push(`${owner.getText()}.${OTHER_METHOD[name.text]}(${given})`);
    if (name.text === "filter") slips.push(owner.getText());
  }
  if (ts.isSpreadElement(parent)) slips.push("[]");
  const isPartOfKey = ts.isCallExpression(parent) && /^(digest|JSON\.stringify)$/.test(parent.expression.getText());
  if (isPartOfKey && parent.expression !== node && !ts.isSpreadElement(node)) slips.push('""');
  return slips;
}

function mutantsIn(file) {
  const source = ts.createSourceFile(file, fs.readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true);
  const mutants = [];
  const visit = (node) => {
    const [start, before] = [node.getStart(), node.getText()];
    const line = source.getLineAndCharacterOfPosition(start).line + 1;
    for (const after of ts.isExpression(node) ? slipsOf(node) : [])
      mutants.push({ file, line, start, end: node.end, before, after });
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(source, visit);
  return mutants;
}

/** The same for the same SEED, and mostly the same after an edit elsewhere in the file. */
function sampleOf(mutants, size) {
  const rank = ({ before, after }) => createHash("sha1").update(`${process.env.SEED} ${before} ${after}`).digest("hex");
  const chosen = new Set(mutants.toSorted((a, b) => rank(a).localeCompare(rank(b))).slice(0, size));
  return mutants.filter((mutant) => chosen.has(mutant));
}

function plant(mutants, copy) {
  for (const file of new Set(mutants.map((mutant) => mutant.file))) {
    const insertions = mutants.flatMap(({ file: own, start, end, after }, id) =>
      own === file
        ? [
            [start, `(process.env.FAILHERE_MUTANT === "${id}" ? (${after}) : `],
            [end, ")"],
          ]
        : [],
    );
    let text = fs.readFileSync(file, "utf8");
    for (const [at, insertion] of insertions.sort(([a], [b]) => a - b).reverse())
      text = text.slice(0, at) + insertion + text.slice(at);
    fs.writeFileSync(path.join(copy, file), text);
  }
}

/** A fault that makes the tests take longer than `limitMs` has been noticed too. */
async function pass(copy, tests, mutant, limitMs) {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--bail=1", "--tagsFilter=!sweep", "--pool=threads"];
  const env = { ...process.env, FAILHERE_MUTANT: mutant };
  const options = { cwd: copy, env, stdio: "ignore", timeout: limitMs, killSignal: "SIGKILL" };
  const [status] = await once(spawn(process.execPath, [...vitest, ...tests], options), "close");
  return status === 0;
}

function sourcesIn(entry) {
  const names = entry.endsWith(".ts") ? [""] : fs.readdirSync(entry, { recursive: true }).sort();
  return names.map((name) => path.join(entry, name)).filter((file) => file.endsWith(".ts"));
}

async function score(folder, { paths = [folder], tables, commands }, options) {
  const withCommands = !options["tables-only"] && commands.length > 0;
  if (!withCommands && tables.length === 0) return console.log(`${folder}: it has no tables.`);
  const all = paths.flatMap(sourcesIn).flatMap(mutantsIn);
  const mutants = sampleOf(all, Number(options.sample ?? all.length));
  const copy = fs.mkdtempSync(path.join(os.tmpdir(), "failhere-mutants-"));
  try {
    for (const name of fs.readdirSync(".").filter((entry) => !/^(\.|node_modules$|temp$)/.test(entry)))
      fs.cpSync(name, path.join(copy, name), { recursive: true });
    fs.symlinkSync(path.resolve("node_modules"), path.join(copy, "node_modules"), "junction");
    plant(mutants, copy);
    // The faults have type errors, which the build reports only after it has written dist/.
    if (withCommands) spawnSync(process.execPath, ["scripts/build.js"], { cwd: copy, stdio: "ignore" });
    const stages = [];
    for (const tests of [tables, withCommands ? commands : []].filter((list) => list.length > 0)) {
      const started = Date.now();
      if (!(await pass(copy, tests, ""))) throw new Error(`${tests.join(" ")} must pass without a fault.`);
      stages.push({ tests, limitMs: 3 * (Date.now() - started) + 10_000 });
    }
    let survivors = 0;
    for (const [id, { file, line, before, after }] of mutants.entries()) {
      let survives = true;
      for (const { tests, limitMs } of stages) survives &&= await pass(copy, tests, String(id), limitMs);
      const short = (code) => code.replace(/\s+/g, " ").slice(0, 90);
      if (survives) console.log(`${file}:${line}: survived: ${short(before)}  =>  ${short(after)}`);
      survivors += Number(survives);
    }
    const killed = mutants.length - survivors;
    const percent = Math.round((100 * killed) / mutants.length);
    console.log(
      `${folder}: ${killed} of ${mutants.length} faults were noticed (${percent}%), of ${all.length} in all.`,
    );
  } finally {
    fs.rmSync(copy, { recursive: true, force: true });
  }
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { sample: { type: "string" }, "tables-only": { type: "boolean" } },
});
process.chdir(fileURLToPath(new URL("..", import.meta.url)));
for (const given of positionals.length > 0 ? positionals : Object.keys(TARGETS)) {
  const folder = path.posix.normalize(given).replace(/\/$/, "");
  const target = Object.keys(TARGETS).find((name) => `${folder}/`.startsWith(`${name}/`));
  if (!target || !(TARGETS[folder]?.paths || fs.existsSync(folder))) {
    console.error(
      `${given} is no target, and no folder or file in one. The targets are: ${Object.keys(TARGETS).join(", ")}`,
    );
    process.exit(2);
  }
  await score(folder, TARGETS[target], values);
}
