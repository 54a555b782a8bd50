import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { isMainThread } from "node:worker_threads";
import { onTestFinished, TestRunner, test, vi } from "vitest";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CLI = path.join(ROOT, "dist/cli.js");
export const CLASSIC = ["5.4", "5.9", "6.0"].map((version) => path.join(ROOT, `node_modules/typescript-${version}`));
export const NATIVE = path.join(ROOT, "node_modules/typescript");
export const [TS54, TS59, TS60] = CLASSIC;
export const SEED = Number(process.env.SEED ?? 20261220);

// These would make the command behave as in CI or on a terminal, and the certificates slow each start of Node.
for (const name of Object.keys(process.env))
  if (/^(GITHUB_|FORCE_COLOR|NO_COLOR|NODE_EXTRA_CA_CERTS|npm_config_user_agent)/.test(name)) delete process.env[name];
export const ENV = { ...process.env };

/** Starts a command. `done` settles with its status and output; `until` waits for text on standard output. */
export function start(cwd, args, { env, command = [process.execPath, CLI] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], { cwd, env: { ...ENV, ...env } });
  const result = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (chunk) => (result[name] += chunk));
  const done = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...result })));
  onTestFinished(() => child.kill("SIGKILL"));
  let seen = 0;
  const until = async (text) => {
    await eventually(
      () => result.stdout.includes(text, seen),
      () => `"${text}" after: ${result.stdout.slice(seen)}${result.stderr}`,
    );
    const from = seen;
    seen = result.stdout.indexOf(text, seen) + text.length;
    return result.stdout.slice(from, seen);
  };
  return { child, done, until };
}

/** Runs the command's code in this process, whose working folder, environment and output it has to itself meanwhile. */
async function runHere(cwd, args, env, signal) {
  const { runCommand } = await import("../dist/run-command.js");
  const result = { stdout: "", stderr: "" };
  const before = process.cwd();
  process.chdir(cwd);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  // The other workers fill the cores, so a second compiler would only be one more to start. A test can still give --jobs.
  const cores = vi.spyOn(os, "availableParallelism").mockReturnValue(1);
  for (const name of ["stdout", "stderr"])
    process[name].write = (text) => {
      result[name] += text;
      return true;
    };
  try {
    const status = await runCommand(args, signal);
    return { status, ...result };
  } finally {
    for (const name of ["stdout", "stderr"]) delete process[name].write;
    vi.unstubAllEnvs();
    cores.mockRestore();
    process.chdir(before);
  }
}

let lastRun = Promise.resolve();

/**
 * The command's status and output. It gets no process of its own, which halves its cost, except in a sweep, under
 * SPAWN=1, and in a thread, which cannot change its working folder.
 */
export function runIn(cwd, args, { env = {} } = {}) {
  const { tags, context } = TestRunner.getCurrentTest();
  if (tags?.includes("sweep") || process.env.SPAWN || !isMainThread) return start(cwd, args, { env }).done;
  const run = lastRun.then(() => runHere(cwd, args, env, context.signal));
  lastRun = run.catch(() => {});
  return run;
}

export async function eventually(condition, describe = () => String(condition)) {
  for (const deadline = Date.now() + 60_000; !condition(); ) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${describe()}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

/**
 * A folder outside the checkout with the given files, removed when the test ends. With `spawns`, each run is a process
 * of its own: that is for tests of the process, and of what one run leaves on disk for the next.
 */
export function project(files = {}, { packages = [], spawns = false } = {}) {
  const dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "failhere-test-")));
  onTestFinished(() => fs.rmSync(dir, { recursive: true, force: true }));
  const at = (...names) => path.join(dir, ...names);
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(
      at(name),
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  const link = (name, target) => {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.symlinkSync(target, at(name), "junction");
  };
  for (const entry of packages) {
    const [name, installed = name] = [entry].flat();
    link(`node_modules/${name}`, path.join(ROOT, "node_modules", installed));
  }
  const run = (...args) => (spawns ? start(dir, args).done : runIn(dir, args));
  return {
    dir,
    at,
    write,
    link,
    run,
    read: (name) => fs.readFileSync(at(name), "utf8"),
    list: (name) => (fs.existsSync(at(name)) ? fs.readdirSync(at(name)).sort() : []),
    check: (...args) => run("check", ...args),
    /** The JSON report, with the command's `status` and `stderr`. */
    async report(...args) {
      const { status, stdout, stderr } = await run("check", ...args, "--reporter", "json");
      if (!stdout.startsWith("{")) throw new Error(`No report (exit ${status}): ${stderr}`);
      return { ...JSON.parse(stdout), status, stderr };
    },
  };
}

export const outcomes = (report) => report.cases.map(({ outcome }) => outcome);
export const kinds = (result) => result.problems.map(({ kind }) => kind);
export const onEach = (compilers) => compilers.flatMap((compiler) => ["--typescript", compiler]);

/** What must not depend on how cases are grouped. */
export const verdicts = (report) =>
  report.cases.map(({ title, compiler, outcome, diagnostics, output }) => ({
    title,
    compiler,
    outcome,
    diagnostics,
    output,
  }));

/** A zombie is not running: in a container, nothing may ever collect it. */
export function isRunning(pid) {
  try {
    return process.platform === "linux"
      ? !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"))
      : process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** With the processor time that each has used. Linux only. */
export function childrenOf(pid) {
  try {
    const pids = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
    return pids.map((child) => {
      const fields = fs.readFileSync(`/proc/${child}/stat`, "utf8").replace(/.*\) /s, "").split(" ");
      const seconds = (Number(fields[11]) + Number(fields[12])) / 100;
      return { pid: Number(child), command: fs.readFileSync(`/proc/${child}/cmdline`, "utf8"), seconds };
    });
  } catch {
    return [];
  }
}

export const PASSES = '/// PASS "passes"\n  assert(1 < 2);\n';
export const FAILS = '/// PASS "fails"\n  const a: number = "";\n';
export const MISPLACED = '/// FAIL "misplaced"\n  const a: number = /* /// FAIL HERE */ "";\n';
export const KNOWN_BUG = '/// PASS "still broken" bug tracker#1\n  const a: number = "";\n';
export const FIXED = '/// PASS "works now" bug tracker#2\n  const a: number = 1;\n';
export const SKIPPED = '/// PASS "not now" skip\n  not TypeScript at all\n';
export const EVERY_OUTCOME = PASSES + FAILS + MISPLACED + KNOWN_BUG + FIXED + SKIPPED;

/** Node's `process`, for a case that has no types for it. */
export const PROCESS = "(globalThis as any).process";

/** Code that keeps the checker busy for minutes without reaching one of its own limits. */
export const SLOW_TYPE = [
  "type D = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;",
  "type Many<P extends string> = `${P}${D}${D}${D}`;",
  "type Cross<A, B> = A extends unknown ? (B extends A ? 1 : 0) : never;",
  ...Array.from({ length: 600 }, (_, n) => `type T${n} = Cross<Many<"a${n}">, Many<"b${n}">>;`),
].join(" ");

/** For `test`: it belongs to `npm run test:sweeps`. */
export const SWEEP = { tags: ["sweep"] };

/** Defines a test for each compiler. Those on the classic ones, which start slowly, are sweeps. */
export function onCompilers(compilers, title, body) {
  for (const compiler of compilers)
    test(`on ${path.basename(compiler)}, ${title}`, compiler === NATIVE ? {} : SWEEP, () => body(compiler));
}

/** Whether the tests that need this program can run. Under REQUIRE_TOOLS they run, and fail without it. */
export const hasTool = (name) => Boolean(process.env.REQUIRE_TOOLS) || !spawnSync(name, ["--version"]).error;

/** The fenced blocks of one language in a page of the manual. */
export function blocks(page, language) {
  const text = fs.readFileSync(path.join(ROOT, page), "utf8");
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, block]) => block);
}
