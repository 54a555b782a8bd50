// Tests that lie in files of their own, and the review of their changes.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { bare, cli, failhere, mebibytes, ratioRow, root, row, SLOW_ROUNDS, times, verdict, write } from "../jobs.js";
import { sideBySide } from "../measure.js";

const COPY =
  'export const compile = ({ files: [{ text }] }) => ({ diagnostics: [], outputs: [{ name: "out.js", text }] });';
const BABEL = `import { createRequire } from "node:module";
const babel = createRequire(${JSON.stringify(root)})("@babel/core");
export function compile({ files: [{ text }] }) {
  const { code } = babel.transformSync(text, { configFile: false, plugins: ["@babel/plugin-transform-exponentiation-operator"] });
  return { diagnostics: [], outputs: [{ name: "out.js", text: code }] };
}`;
/** Half of the tests, as plainly as they can be checked. */
const BARE_LOOP = `import fs from "node:fs";
import { compile } from "./compiler.mjs";
for (const name of fs.readdirSync("tests/0").filter((each) => each.endsWith(".js")).filter((_, n) => n % 2 === Number(process.argv[2]))) {
  const { outputs } = compile({ files: [{ text: fs.readFileSync("tests/0/" + name, "utf8") }] });
  if (outputs[0].text !== fs.readFileSync("tests/0/" + name.replace(".js", ".out"), "utf8")) process.exit(1);
}`;

const program = (n, lines, power = (base) => `${base} ** 2`) =>
  times(lines, (line) => `const v${line} = f(${n}, x => ${power("x")} + ${line});`).join("\n");

function corpus(name, compiler, count, testOf, expectedOf = testOf, config = {}) {
  const tests = times(count, (n) => `tests/${Math.floor(n / 5000)}/${n}`).flatMap((stem, n) => [
    [`${stem}.js`, testOf(n)],
    [`${stem}.out`, expectedOf(n)],
  ]);
  const directives = ["/// COMPILER mine", "/// NORUN", "/// EMIT FROM $name.out"];
  return write(name, {
    "failhere.json": {
      compilers: { mine: { extension: ".js", module: "./compiler.mjs" } },
      corpora: [{ files: "tests/*/*.js", directives, ...config }],
    },
    "compiler.mjs": compiler,
    "loader.mjs": "export const load = () => ({ title: 'loaded' });",
    ...Object.fromEntries(tests),
  });
}

/** The seconds to the first verdict and to the end, and the most memory that the runner itself has had. */
async function watched(cwd, count) {
  const started = performance.now();
  const child = spawn(process.execPath, [cli, "check", "--verbose"], { cwd, stdio: ["ignore", "pipe", "inherit"] });
  const result = { first: undefined, peak: 0, tail: "" };
  child.stdout.on("data", (chunk) => {
    result.tail = (result.tail + chunk).slice(-1000);
    if (result.tail.includes("passed  ")) result.first ??= (performance.now() - started) / 1000;
    const status = fs.existsSync(`/proc/${child.pid}`) ? fs.readFileSync(`/proc/${child.pid}/status`, "utf8") : "";
    result.peak = Math.max(result.peak, Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) * 1024);
  });
  await once(child, "close");
  if (!result.tail.includes(`passed: ${count}\n`)) throw new Error(`Wrong result:\n${result.tail}`);
  return { ...result, seconds: (performance.now() - started) / 1000 };
}

export const groups = {
  async corpus() {
    const runOf = (count) =>
      watched(
        corpus(`corpus-${count}`, COPY, count, (n) => program(n, 20), undefined, { loader: "./loader.mjs" }),
        count,
      );
    const [small, large] = [await runOf(10_000), await runOf(50_000)];
    ratioRow("50,000 tests with a loader", large, "five times 10,000", { seconds: small.seconds * 5 }, 1.1);
    row("Its first verdict", `${large.first.toFixed(2)} s`, "", "", verdict("3 s", large.first <= 3));
    row("Its runner's memory", mebibytes(large.peak), "", "", verdict("1 GiB", large.peak <= 2 ** 30));
  },

  async "corpus-babel"() {
    const cwd = corpus(
      "corpus-babel",
      BABEL,
      2000,
      (n) => program(n, 20),
      (n) => program(n, 20, (base) => `Math.pow(${base}, 2)`),
    );
    write(cwd, {
      "loop.mjs": BARE_LOOP,
      "bare.json": [0, 1].map((half) => ({ cwd, steps: [[process.execPath, "loop.mjs", String(half)]] })),
    });
    const { ours, loop } = await sideBySide(
      { ours: failhere(cwd, 2000, "--jobs", "2"), loop: bare(cwd, 2) },
      SLOW_ROUNDS,
    );
    ratioRow("2,000 tests through Babel, as a module", ours, "a bare loop in two processes", loop, 1.2);
  },

  async review() {
    const cwd = corpus(
      "corpus-changed",
      COPY,
      10_000,
      (n) => program(n, 5),
      (n) => program(n, 5).replaceAll("const v", "const _v"),
    );
    const failing = (command, text) => ({
      cwd,
      args: [cli, command],
      verify: (output, status) => status === 1 && output.includes(text),
    });
    const { ours, check } = await sideBySide(
      { ours: failing("review", "in 10000 cases"), check: failing("check", "failed: 10000") },
      SLOW_ROUNDS,
    );
    ratioRow("`review` of 10,000 changed cases", ours, "their `check`", check, 1.5);
  },
};
