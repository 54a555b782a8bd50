// Lanes on a clock of their own stand in for the compiler, so that no verdict here depends on the machine.
import { afterEach, expect, test, vi } from "vitest";
import { MutantChecker } from "../../../src/tools/mutate/checking/mutant-checker.ts";

const clock = vi.hoisted(() => ({ now: 0, unchanged: 0 }));
const CASE = { index: 0, file: "a.testsuite", line: 1, text: "", durationMs: 1 };

vi.mock("../../../src/tools/mutate/checking/lane.ts", () => ({
  Lane: class {
    constructor(config) {
      this.config = config;
    }
    start = async () => ({ passing: [CASE] });
    close = async () => {};
    async try({ replacement }) {
      const seconds = Number(replacement) || clock.unchanged;
      clock.now += 1000 * Math.min(seconds, this.config.timeout);
      return seconds > this.config.timeout ? "timeout" : "survived";
    }
  },
}));
afterEach(() => vi.restoreAllMocks());

test.each([
  [1, 11, "timeout"],
  [9, 11, "survived"],
  [9, 1000, "timeout"],
])("with a limit of 10 s, code that takes %i s and its mutant %i s: %s", async (unchanged, mutated, expected) => {
  clock.unchanged = unchanged;
  vi.spyOn(performance, "now").mockImplementation(() => clock.now);
  const checker = new MutantChecker({ timeout: 10, jobs: 1 }, [], () => {});
  const { signal } = new AbortController();
  await checker.baseline(signal);
  const fates = [];
  const mutants = [{ file: "a.ts", member: "a", source: "", replacement: String(mutated) }];
  await checker.check(
    { mutants, casesFor: () => [CASE], built: new Set(), onFate: (_, fate) => fates.push(fate) },
    signal,
  );
  expect(fates).toEqual([expected]);
});
