import vm from "node:vm";

const LIMIT_MS = 2000;

let sandbox: { context: vm.Context; script: vm.Script } | undefined;
const tooSlow = new WeakSet<RegExp>();

/** Whether a user's pattern matches, or undefined if it backtracks for too long. Only `vm` can interrupt one. */
export function testBounded(pattern: RegExp, text: string): boolean | undefined {
  if (tooSlow.has(pattern)) return undefined;
  const matches = bounded(() => text.search(pattern) >= 0);
  if (matches === undefined) tooSlow.add(pattern);
  return matches;
}

/** The result of work with a user's patterns, or undefined if it takes too long. */
export function bounded<Result>(work: () => Result): Result | undefined {
  sandbox ??= { context: vm.createContext({}), script: new vm.Script("work()") };
  try {
    return sandbox.script.runInContext(Object.assign(sandbox.context, { work }), { timeout: LIMIT_MS });
  } catch {
    return undefined;
  }
}

export function isTooSlow(pattern: RegExp): boolean {
  return tooSlow.has(pattern);
}
