// npm run bench [-- group ...]. The method is in docs/performance.md.
import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { GLOBAL, nameofCase, plainCase, timerCase, ZOD_GLOBAL, zodCase } from "./cases.js";
import { median, sideBySide } from "./measure.js";
import { SHAPES } from "./scaling.js";
import { writeWorkload } from "./workloads.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const work = path.join(root, "temp", "bench");
const peers = path.join(root, "temp", "bench-peers");
const cli = path.join(root, "dist", "cli.js");
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);
const SLOW_ROUNDS = Math.min(ROUNDS, 3);

function workload(name, options) {
  const folder = path.join(work, name);
  if (!fs.existsSync(folder)) writeWorkload(folder, options);
  return folder;
}
const plain = (count) => workload(`plain-${count}`, { count, makeCase: plainCase, global: GLOBAL });

const failhere = (cwd, passed, ...args) => ({
  cwd,
  args: [cli, "check", ...args],
  verify: (output, status) => status === 0 && output.includes(`passed: ${passed}\n`),
});
const tsc = (cwd, errors, project, flags, name = "typescript") => ({
  cwd,
  args: [path.join(root, "node_modules", name, "bin", "tsc"), "-p", project, ...flags],
  verify: (output) => (output.match(/error TS/g)?.length ?? 0) === errors,
});

const seconds = (result) => `${result.seconds.toFixed(2)} s`;
const mebibytes = (result) => (result.peak ? `${Math.round(result.peak / 2 ** 20)} MiB` : "memory not measured");
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const judged = (ratio, most) => `${ratio.toFixed(2)}x (at most ${most}x: ${ratio <= most ? "met" : "MISSED"})`;

/** Against tsc over a module for each package, which is what cases are, and over the cases joined 20 to a file. */
async function againstTsc(label, most, ours, baseline, rounds = ROUNDS, others = {}) {
  const results = await sideBySide(
    { ours, modules: baseline("modules"), joined: baseline("joined"), ...others },
    rounds,
  );
  const ratio = (name) => results.ours.seconds / results[name].seconds;
  const joined = `joined ${seconds(results.joined)}, ${judged(ratio("joined"), most)}`;
  row(label, seconds(results.ours), `tsc ${seconds(results.modules)}`, judged(ratio("modules"), most), joined);
  return results;
}

function peerJobs(folder) {
  if (!fs.existsSync(path.join(peers, "node_modules", "tstyche"))) {
    fs.mkdirSync(peers, { recursive: true });
    const dependencies = { tsd: "0.33", tstyche: "7.2", node: "22", typescript: "6.0" };
    fs.writeFileSync(path.join(peers, "package.json"), JSON.stringify({ dependencies, allowScripts: { node: true } }));
    execSync("npm install --prefix .", { cwd: peers, stdio: ["ignore", 2, 2] });
  }
  for (const tool of ["tsd", "tstyche"])
    fs.cpSync(path.join(folder, tool), path.join(peers, tool), { recursive: true });
  const bin = (name) => fs.realpathSync(path.join(peers, "node_modules", ".bin", name));
  return {
    tsd: {
      cwd: path.join(peers, "tsd"),
      args: [bin("tsd")],
      verify: (output, status) => status === 0 && output === "",
    },
    TSTyche: {
      command: bin("node"),
      cwd: path.join(peers, "tstyche"),
      args: [bin("tstyche")],
      verify: (output, status) => status === 0 && /Suppressed:.*\b1000 total/.test(output),
    },
  };
}

const GROUPS = {
  async native() {
    const cwd = plain(2000);
    const noEmit = (folder, errors) => (project) => tsc(folder, errors, project, ["--noEmit"]);
    await againstTsc("2,000 cases, `--no-run`", 2, failhere(cwd, 2000, "suites", "--no-run"), noEmit(cwd, 1000));
    await againstTsc("2,000 cases, 1,000 run", 2.5, failhere(cwd, 2000, "suites"), (project) =>
      tsc(cwd, 1000, project, ["--outDir", `out-${project}`]),
    );
    const zod = workload("zod", { count: 500, makeCase: zodCase, global: ZOD_GLOBAL });
    await againstTsc("500 cases with zod, `--no-run`", 2.5, failhere(zod, 500, "suites", "--no-run"), noEmit(zod, 250));
    const { ours, one } = await sideBySide(
      { ours: failhere(cwd, 1, "suites/s0000.testsuite:7"), one: noEmit(plain(1), 0)("joined") },
      ROUNDS * 3,
    );
    row("one case by `file:line`", seconds(ours), `tsc ${seconds(one)}`, judged(ours.seconds / one.seconds, 2.5), "");
  },

  async large() {
    const job = (count) => ({ ...failhere(plain(count), count, "suites"), memory: true });
    const { small, large } = await sideBySide({ small: job(2000), large: job(20_000) }, SLOW_ROUNDS);
    const memory = `${mebibytes(large)} (under 1 GiB: ${large.peak > 0 && large.peak < 2 ** 30 ? "met" : "MISSED"})`;
    row(
      "20,000 cases, 10,000 run",
      seconds(large),
      `2,000 cases ${seconds(small)}`,
      judged(large.seconds / small.seconds, 11),
      memory,
    );
  },

  async processes() {
    const timers = workload("timers", { count: 100, makeCase: timerCase, global: GLOBAL });
    const zod = workload("zod-100", { count: 100, makeCase: (n) => zodCase(2 * n), global: ZOD_GLOBAL });
    for (const [label, cwd] of Object.entries({ "a timer": timers, zod })) {
      const { run, compile } = await sideBySide(
        { run: failhere(cwd, 100, "suites"), compile: failhere(cwd, 100, "suites", "--no-run") },
        SLOW_ROUNDS,
      );
      row(
        `100 cases that need a process (${label})`,
        seconds(run),
        `\`--no-run\` ${seconds(compile)}`,
        `${((run.seconds - compile.seconds) * 10).toFixed(0)} ms a case`,
        "",
      );
    }
  },

  async alone() {
    const job = (...flags) => failhere(plain(500), 500, "suites", "--no-run", ...flags);
    const { alone, shared } = await sideBySide({ alone: job("--isolate"), shared: job() }, SLOW_ROUNDS);
    const each = `${((alone.seconds - shared.seconds) * 2).toFixed(1)} ms a case`;
    row("500 cases compiled alone, `--no-run`", seconds(alone), `shared ${seconds(shared)}`, each, "");
  },

  async classic() {
    const cwd = plain(2000);
    const ours = failhere(cwd, 2000, "suites", "--no-run", "--typescript", "typescript-6.0");
    const baseline = (project) => tsc(cwd, 1000, project, ["--noEmit"], "typescript-6.0");
    const results = await againstTsc(
      "2,000 cases on 6.0, `--no-run`",
      1.5,
      ours,
      baseline,
      Math.min(ROUNDS, 5),
      peerJobs(cwd),
    );
    for (const name of ["tsd", "TSTyche"]) {
      row(
        `the same, against ${name}`,
        seconds(results.ours),
        `${name} ${seconds(results[name])}`,
        judged(results.ours.seconds / results[name].seconds, 1),
        "",
      );
    }
  },

  async transformer() {
    const settings = `/// TRANSFORMER ${JSON.stringify(path.join(root, "suites/transformers/nameof.ts").replaceAll("\\", "/"))}\n`;
    const cwd = workload("nameof", {
      count: 2000,
      makeCase: nameofCase,
      global: "declare function nameof(value: unknown): string;",
      settings,
    });
    const fresh = {
      cwd,
      args: [path.join(root, "bench/fresh-program.js"), path.join(cwd, "modules")],
      verify: (output) => output.includes("transformed: 2000\n"),
    };
    const results = await sideBySide(
      { ours: failhere(cwd, 2000, "suites", "--no-run", "--typescript", "typescript-6.0"), fresh },
      SLOW_ROUNDS,
    );
    const gain = results.fresh.seconds / results.ours.seconds;
    row(
      "2,000 cases with a transformer, `--no-run`",
      seconds(results.ours),
      `a program each ${seconds(results.fresh)}`,
      `${gain.toFixed(1)}x faster (at least 8x: ${gain >= 8 ? "met" : "MISSED"})`,
      "",
    );
  },

  async watch() {
    const cwd = workload("watch", { count: 2000, makeCase: plainCase, global: GLOBAL });
    const child = spawn(process.execPath, [cli, "check", "--watch"], {
      cwd: path.join(cwd, "suites"),
      stdio: ["ignore", "pipe", "inherit"],
    });
    const chunks = child.stdout.setEncoding("utf8")[Symbol.asyncIterator]();
    const result = async (passed) => {
      let output = "";
      while (!output.includes("Watching")) output += (await chunks.next()).value ?? "Watching has ended";
      if (!output.includes(`passed: ${passed}\n`)) throw new Error(`Wrong result from --watch:\n${output}`);
    };
    const samples = [];
    try {
      await result(2000);
      for (let save = 0; save < 15; save++) {
        await new Promise((resolve) => setTimeout(resolve, 300));
        const started = performance.now();
        fs.appendFileSync(path.join(cwd, "suites/s0001.testsuite"), `// save ${save}\n`);
        await result(20);
        samples.push(performance.now() - started);
      }
    } finally {
      child.kill();
      await once(child, "exit");
    }
    row(
      "`--watch`, from saving a suite of 20 cases to its result",
      `${median(samples).toFixed(0)} ms`,
      "",
      `aim 200 ms: ${median(samples) <= 200 ? "met" : "MISSED"}`,
      "",
    );
  },

  async scaling() {
    for (const [label, { size, make }] of Object.entries(SHAPES)) {
      const job = (count) => {
        const text = make(count);
        fs.writeFileSync(path.join(work, `${count}.testsuite`), text);
        const cases = text.match(/^\/\/\/ (PASS|FAIL)$/gm).length;
        return {
          ...failhere(work, cases, `${count}.testsuite`, "--no-run", "--tsconfig", "none", "--timeout", "120"),
          memory: true,
        };
      };
      const { small, large } = await sideBySide({ small: job(size), large: job(size * 10) }, SLOW_ROUNDS);
      const growth = `time ${(large.seconds / small.seconds).toFixed(1)}x, memory ${(large.peak / small.peak).toFixed(1)}x`;
      row(
        `${(size * 10).toLocaleString("en")} ${label}`,
        `${seconds(large)}, ${mebibytes(large)}`,
        `a tenth: ${seconds(small)}, ${mebibytes(small)}`,
        growth,
        "",
      );
    }
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = chosen.find((name) => !(name in GROUPS));
if (unknown) throw new Error(`Unknown group ${unknown}. There are: ${Object.keys(GROUPS).join(", ")}`);
console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}\n`);
row("Work", "failhere", "Against", "Ratio", "Also");
row(...Array(5).fill("---"));
fs.rmSync(work, { recursive: true, force: true });
fs.mkdirSync(work, { recursive: true });
try {
  for (const name of chosen) await GROUPS[name]();
} finally {
  fs.rmSync(work, { recursive: true, force: true });
}
