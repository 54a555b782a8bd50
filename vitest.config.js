import { defineConfig } from "vitest/config";

export default defineConfig({
  // The limits are there for a hang. No test depends on speed.
  test: { include: ["test/*.test.js"], testTimeout: 300_000, hookTimeout: 300_000, maxWorkers: 2 },
});
