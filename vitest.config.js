import { defineConfig } from "vitest/config";

/** The tests of what decides no verdict: the editor, the reports, the other commands, and what is shipped. */
const TOOLS = [
  "test/{editor,report,shipped}/**/*.test.js",
  "test/tools/{coverage,import,mutate}/*.test.js",
  "test/tools/{bisect,debugger,fuzz*,library,markers-leave-no-trace,reduce,review,update,watch}.test.js",
  "test/cli/lifecycle.test.js",
  "test/suite/{limits,reader-properties}.test.js",
  "test/toolchains/finding-compilers.test.js",
];

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: "verdicts", include: ["test/**/*.test.js"], exclude: TOOLS } },
      { extends: true, test: { name: "tools", include: TOOLS } },
    ],
    setupFiles: process.env.FAILHERE_MET ? ["scripts/mutants/record.js"] : [],
    tags: [{ name: "sweep", description: "Long runs over compilers and real tools. `npm run test:sweeps` has them." }],
    // The limits are there for a hang. No test depends on speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // A worker goes from file to file, and so loads and warms up the product once. Node loads the build itself.
    isolate: false,
    restoreMocks: true,
    unstubGlobals: true,
    server: { deps: { external: [/\/dist\/[^/]+\.js$/] } },
    // Little of the runner gets hot enough to repay optimising it.
    execArgv: ["--no-opt"],
    // One more than CI has cores, since many tests wait for a child or a time-out.
    maxWorkers: 3,
  },
});
