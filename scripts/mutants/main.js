// npm run test:mutants [-- target ...] [--sample N]
//
// Plants small faults in the code that decides a verdict, and lists those that `npm test` misses. One run of the tests
// shows which of them each fault could change. Then each fault is switched on alone, for only those tests.
import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { mutantsIn, plant } from "./slips.js";

const TYPESCRIPT = "src/toolchains/typescript";

/** The sources of each target, and the tests that are tried first. */
const TARGETS = {
  verdict: { sources: ["src/verdict"], tests: /^test\/verdict/ },
  expectations: { sources: ["src/expectations"], tests: /^test\/verdict|agreement|fixes|budget/ },
  run: { sources: ["src/run"], tests: /^test\/(run|cli)\// },
  baseline: { sources: ["src/tools/baseline"], tests: /baseline|known-bugs/ },
  gates: { sources: ["src/cli/report-files.ts", "src/report/merge.ts", "src/run/select.ts"], tests: /gates|reports/ },
  claims: {
    sources: ["reading/claims.ts", "cases/claim-module.ts", "cases/review.ts"].map(
      (name) => `src/reader/examples/${name}`,
    ),
    tests: /^test\/examples/,
  },
  types: { sources: [`${TYPESCRIPT}/types`], tests: /type/ },
  sharing: { sources: [`${TYPESCRIPT}/sharing`], tests: /sharing/ },
  cache: { sources: [`${TYPESCRIPT}/cache`], tests: /cache/ },
  assert: { sources: ["src/runtime/plans/assert.ts"], tests: /assert/ },
};

/** A rule that decides a verdict has to be tested in `npm test`, so no other test counts. */
const NPM_TEST = ["--project=verdicts", "--tagsFilter=!sweep"];

/** A fault gets rounds of tests that take about this long. One that outlasts them all has survived. */
const ROUNDS_MS = [1500, 8000, 30_000];

/** The sample is the same for the same SEED, and mostly the same after an edit elsewhere in the file. */
function sampleOf(mutants, size) {
  const rank = ({ before, after }) => createHash("sha1").update(`${process.env.SEED} ${before} ${after}`).digest("hex");
  const chosen = new Set(mutants.toSorted((a, b) => rank(a).localeCompare(rank(b))).slice(0, size));
  return mutants.filter((mutant) => chosen.has(mutant));
}

function filesIn(entry) {
  const names = entry.endsWith(".ts") ? [""] : fs.readdirSync(entry, { recursive: true }).sort();
  return names.map((name) => path.posix.join(entry, name)).filter((file) => file.endsWith(".ts"));
}

function plantedCopy(mutants) {
  const copy = fs.mkdtempSync(path.join(os.tmpdir(), "failhere-mutants-"));
  for (const name of fs.readdirSync(".").filter((entry) => !/^(\.git|node_modules|temp)$/.test(entry)))
    fs.cpSync(name, path.join(copy, name), { recursive: true });
  fs.symlinkSync(path.resolve("node_modules"), path.join(copy, "node_modules"), "junction");
  plant(mutants, copy);
  // The faults have type errors, which the build reports only after it has written dist/.
  spawnSync(process.execPath, ["scripts/build.js"], { cwd: copy, stdio: "ignore" });
  return copy;
}

async function passes(copy, args, env, options) {
  const vitest = ["node_modules/vitest/vitest.mjs", "run", "--bail=1", ...NPM_TEST, ...args];
  const child = spawn(process.execPath, vitest, { cwd: copy, env: { ...process.env, ...env }, ...options });
  return (await once(child, "close"))[0] === 0;
}

/** Gives each test with the ids of the mutants that it could notice. */
async function recordTests(copy) {
  const folder = path.join(copy, "met");
  fs.mkdirSync(folder);
  if (!(await passes(copy, ["--reporter=dot"], { FAILHERE_MET: folder }, { stdio: ["ignore", 2, 2] })))
    throw new Error("The tests must pass without a fault.");
  const lines = fs.readFileSync(path.join(folder, "tests"), "utf8").trim().split("\n");
  return lines.map((line) => JSON.parse(line)).map((test) => ({ ...test, ids: new Set(test.ids) }));
}

/** Whether a round of tests passes without a fault, by its arguments. */
const SOUND = new Map();

/** A fault that makes the tests take much longer has been noticed too. */
async function survives(copy, { id, isNoted }, tests) {
  const left = tests.filter(({ ids }) => !isNoted || ids.has(id));
  for (const roundMs of ROUNDS_MS) {
    const round = [];
    let ms = 0;
    while (left.length > 0 && (round.length === 0 || ms + left[0].ms < roundMs)) {
      ms += left[0].ms;
      round.push(left.shift());
    }
    if (round.length === 0) break;
    const names = round.map(({ name }) => `${name.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")}$`);
    const args = [...new Set(round.map(({ file }) => file)), `--testNamePattern=${names.join("|")}`];
    const limit = { stdio: "ignore", timeout: Math.ceil(3 * ms) + 30_000, killSignal: "SIGKILL" };
    if (await passes(copy, args, { FAILHERE_MUTANT: String(id) }, limit)) continue;
    if (!SOUND.has(String(args))) SOUND.set(String(args), passes(copy, args, {}, limit));
    if (await SOUND.get(String(args))) return false;
    console.log(`These tests fail without a fault too, so they prove nothing: ${args.join(" ")}`);
  }
  return true;
}

async function score(name, mutants, total, copy, tests) {
  const isFar = ({ file }) => Number(!TARGETS[name].tests.test(file));
  const inOrder = tests.toSorted((a, b) => isFar(a) - isFar(b) || a.ms - b.ms);
  const short = (code) => code.replace(/\s+/g, " ").slice(0, 90);
  const queue = mutants.values();
  let killed = 0;
  const work = async () => {
    for (const mutant of queue) {
      const { file, line, before, after } = mutant;
      if (await survives(copy, mutant, inOrder))
        console.log(`${file}:${line}: survived: ${short(before)}  =>  ${short(after)}`);
      else killed++;
    }
  };
  await Promise.all(Array.from({ length: os.availableParallelism() }, work));
  const percent = Math.round((100 * killed) / mutants.length);
  console.log(`${name}: ${killed} of ${mutants.length} faults were noticed (${percent}%), of ${total} in all.`);
}

const { values, positionals } = parseArgs({ allowPositionals: true, options: { sample: { type: "string" } } });
process.chdir(fileURLToPath(new URL("../..", import.meta.url)));
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const unknown = names.find((name) => !Object.hasOwn(TARGETS, name));
if (unknown) {
  console.error(`${unknown} is no target. The targets are: ${Object.keys(TARGETS).join(", ")}`);
  process.exit(2);
}
const filesOf = (name) => TARGETS[name].sources.flatMap(filesIn);
const all = [...new Set(names.flatMap(filesOf))].flatMap(mutantsIn).map((mutant, id) => ({ ...mutant, id }));
const copy = plantedCopy(all);
try {
  const tests = await recordTests(copy);
  for (const name of names) {
    const files = filesOf(name);
    const own = all.filter(({ file }) => files.includes(file));
    await score(name, sampleOf(own, Number(values.sample ?? own.length)), own.length, copy, tests);
  }
} finally {
  fs.rmSync(copy, { recursive: true, force: true });
}
