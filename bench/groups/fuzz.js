// What a mutant that is no find costs beside an ordinary case of the same size, and what guidance by coverage gains.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { cli, failhere, installed, OPTIONS, ratioRow, root, row, SLOW_ROUNDS, times, verdict, write } from "../jobs.js";
import { sideBySide } from "../measure.js";

const COUNT = 2000;

const seed = (n) => `/// PASS
let sum = ${n};
for (let step = 0; step < 3; step++) sum += step * 2;
console.log(sum > 4 ? "many" : "few", sum - 1);
`;

/** Each search gets so many seconds of processor time, and five times that on Babel. */
const SECONDS = Number(process.env.BENCH_FUZZ_SECONDS ?? 40);
const SEEDS = times(Number(process.env.BENCH_FUZZ_SEEDS ?? 5), (n) => n + 1);
const PROGRAMS = `/// NORUN
/// PASS
let sum = 2;
for (let step = 0; step < 3; step++) sum += step * 2;
/// PASS
const words = ["a", "b"];
console.log(words.length - 1, "many");
/// PASS
function twice(n) { return n + 1; }
let total = 7;
total = twice(total - 4);
`;

const LOWER = `import babel from "@babel/core";
const presets = [["@babel/preset-env", { targets: "ie 11" }]];
export const lower = (text) => { try { babel.transformSync(text, { presets, babelrc: false, configFile: false }); } catch {} };`;
const LOGGING = `import fs from "node:fs";
import { lower } from "./lower.mjs";
export function compile({ files: [{ text }] }) {
  lower(text);
  fs.appendFileSync("inputs.jsonl", JSON.stringify(text) + "\\n");
  return { diagnostics: [] };
}`;

/** Gives the processor time of a process and of all that it has started, in seconds. It needs Linux. */
function treeSeconds(pid) {
  try {
    const fields = fs.readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /s, "").split(" ");
    const own = fields.slice(11, 15).reduce((sum, ticks) => sum + ticks / 100, 0);
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [];
    return children.reduce((sum, child) => sum + treeSeconds(child), own);
  } catch {
    return 0;
  }
}

/** Gives the summary of a search that is interrupted once it has had its processor time. */
async function searchFor(seconds, cwd, number, isGuided) {
  const flags = ["--seed", String(number), "--jobs", "1", "--max-time", "9999", ...(isGuided ? [] : ["--no-guidance"])];
  const child = spawn(process.execPath, [cli, "fuzz", "seeds.testsuite", ...flags], {
    cwd,
    stdio: ["ignore", "ignore", "pipe"],
  });
  let summary = "";
  child.stderr.on("data", (chunk) => (summary += chunk));
  const watcher = setInterval(() => treeSeconds(child.pid) >= seconds && !child.killed && child.kill("SIGINT"), 100);
  await once(child, "close");
  clearInterval(watcher);
  if (!summary.includes("To repeat")) throw new Error(`The search has failed:\n${summary}`);
  return summary;
}

/** `measure` gives a figure for a seed number, with guidance or without. */
async function guidanceRow(label, measure, least) {
  // The searches may run at once, since only their processor time counts.
  const all = (isGuided) => Promise.all(SEEDS.map((number) => measure(number, isGuided)));
  const [guided, blind] = await Promise.all([all(true), all(false)]);
  const sum = (figures) => figures.reduce((a, b) => a + b);
  const ratio = sum(guided) / sum(blind);
  row(
    label,
    guided.join(", "),
    `unguided ${blind.join(", ")}`,
    `${ratio.toFixed(2)}x`,
    least ? verdict(`${least}x`, ratio >= least) : "",
  );
}

export const groups = {
  async guidance() {
    const cwd = write("guidance", {
      "failhere.json": {
        compilers: {
          right: { extension: ".js", module: "./right.mjs" },
          planted: { extension: ".js", module: path.join(root, "bench/planted-compiler.js") },
        },
      },
      "right.mjs": "export const compile = () => ({ diagnostics: [] });",
      "seeds.testsuite": `/// COMPILER right, planted\n/// AGREE DIAGNOSTICS\n${PROGRAMS}`,
    });
    const found = async (number, isGuided) =>
      new Set((await searchFor(SECONDS, cwd, number, isGuided)).match(/FAULT\d+/g)).size;
    await guidanceRow(`Of 20 planted faults, found in ${SECONDS} s of processor time`, found, 1.5);
  },

  async "guidance-babel"() {
    const packages = installed("bench-babel", { dependencies: { "@babel/core": "7", "@babel/preset-env": "7" } });
    const replay = [path.join(root, "bench/babel-reach.js")];
    const count = async (cwd) => Number((await promisify(execFile)(process.execPath, replay, { cwd })).stdout);
    const reached = async (number, isGuided) => {
      const cwd = write(path.join(packages, `${isGuided ? "guided" : "blind"}-${number}`), {
        "failhere.json": { compilers: { babel: { extension: ".js", module: "./logging.mjs" } } },
        "lower.mjs": LOWER,
        "logging.mjs": LOGGING,
        "inputs.jsonl": "",
        "seeds.testsuite": `/// COMPILER babel\n${PROGRAMS}`,
      });
      await searchFor(5 * SECONDS, cwd, number, isGuided);
      return count(cwd);
    };
    await guidanceRow(`Characters of Babel reached in ${5 * SECONDS} s of processor time`, reached);
  },

  async fuzz() {
    const cwd = write("fuzz", {
      "tsconfig.json": { compilerOptions: { ...OPTIONS, lib: ["es2023", "dom"] } },
      "seeds.testsuite": times(5, seed).join(""),
      "cases.testsuite": times(COUNT, seed).join(""),
    });
    const { ours, cases } = await sideBySide(
      {
        ours: {
          cwd,
          args: [cli, "fuzz", "seeds.testsuite", "--seed", "1", "--runs", String(COUNT), "--max-time", "600"],
          verify: (output, status) => status === 0 && output.includes(`0 finds in ${COUNT} mutants`),
        },
        cases: failhere(cwd, COUNT, "cases.testsuite"),
      },
      SLOW_ROUNDS,
    );
    ratioRow("`fuzz`, 2,000 mutants", ours, "2,000 cases", cases, 2);
  },
};
