// Which tool or test runner a name belongs to.
import type { Chain } from "./chain.js";
import type { Origin } from "./original.js";

export type Tool = "tsd" | "tstyche" | "expectTypeOf" | "assertType";

export function isRunner({ module }: Origin): boolean {
  return module === null || ["vitest", "@jest/globals", "node:test", "bun:test", "mocha", "tstyche"].includes(module);
}

export function toolOf(origin: Origin): Tool | undefined {
  const { module, name } = origin;
  if (module === "tsd" || module === "tsd-lite") return "tsd";
  if (module === "tstyche") return name === "expect" || name === "when" ? "tstyche" : undefined;
  const mayHave = module === "expect-type" || isRunner(origin);
  return mayHave && (name === "expectTypeOf" || name === "assertType") ? name : undefined;
}

/** The members of a runner's objects that work without the runner. */
const WORKS_ALONE: Record<string, RegExp> = {
  vi: /^(fn|spyOn|mocked|mockObject|isMockFunction|\w+AllMocks|\w+Time(rs?)?(Async)?|advanceTimers\w+|runAllTicks|getTimerCount|stub(Env|Global)|unstubAll\w+|wait(For|Until))$/,
  expect:
    /^(any|anything|\w+Containing|\w+Matching|closeTo|not|extend|unreachable|fail|assert|addEqualityTesters|toSatisfy|toBeOneOf)$/,
};
const NEVER_ALONE = /^(jest|around(Each|All)|onTest\w+|inject|bench|[xf](it|test|describe))$/;

/** The name of what a chain uses, if that needs its test runner. */
export function runnerFeatureOf({ origin, steps }: Chain): string | undefined {
  // Jest's own package, whose default export is `expect` too.
  const isExpect = origin.module === "expect";
  if (!isExpect && !isRunner(origin)) return undefined;
  const names = steps.map(({ name }) => name);
  if (isExpect && names[0] === "default") names[0] = "expect";
  else if (isExpect && names[0] !== "expect") names.unshift("expect");
  const [first = "", member] = names;
  const isCalled = steps.some(({ values }) => values);
  const isMember = member !== undefined && (names.length > steps.length || !steps[0].values);
  const needsRunner =
    (isCalled && NEVER_ALONE.test(first)) ||
    (isMember && Object.hasOwn(WORKS_ALONE, first) && !WORKS_ALONE[first]?.test(member)) ||
    (first === "expect" && names.some((name) => name.includes("Snapshot")));
  return needsRunner ? names.filter(Boolean).join(".") : undefined;
}
