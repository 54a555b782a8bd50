import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    tags: [{ name: "sweep", description: "Long runs over compilers and real tools. `npm run test:sweeps` has them." }],
    // The limits are there for a hang. No test depends on speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // A worker goes from file to file, and so loads and warms up the product once. Node loads the build itself.
    isolate: false,
    restoreMocks: true,
    unstubGlobals: true,
    server: { deps: { external: [/\/dist\/[^/]+\.js$/] } },
    // One more than CI has cores, since many tests wait for a child or a time-out.
    maxWorkers: 3,
  },
});
