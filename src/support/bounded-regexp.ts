import vm from "node:vm";

const LIMIT_MS = 2000;

let sandbox: { context: vm.Context; script: vm.Script } | undefined;
const tooSlow = new WeakSet<RegExp>();

/** Whether a user's pattern matches, or undefined if it backtracks for too long. Only `vm` can interrupt one. */
export function testBounded(pattern: RegExp, text: string): boolean | undefined {
  if (tooSlow.has(pattern)) return undefined;
  sandbox ??= { context: vm.createContext({}), script: new vm.Script("text.search(pattern) >= 0") };
  try {
    return sandbox.script.runInContext(Object.assign(sandbox.context, { pattern, text }), { timeout: LIMIT_MS });
  } catch {
    tooSlow.add(pattern);
    return undefined;
  }
}

export function isTooSlow(pattern: RegExp): boolean {
  return tooSlow.has(pattern);
}
