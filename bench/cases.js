// The benchmark's cases. Each template gives the same code with and without an error, made distinct by `n`.
// `setUp` is code for main, `library` a second package, and `bad` or `good` the last line; ‸ is the error's place.

export const GLOBAL = `class Point { constructor(readonly x: number, readonly y: number) {} }
function norm(point: Point): number { return Math.hypot(point.x, point.y); }
type Result<T> = { ok: true; value: T } | { ok: false; error: string };`;

const TEMPLATES = [
  (n) => ({
    setUp: `class Account${n} { constructor(private balance: number) {} add(amount: number) { return (this.balance += amount); } }
const account = new Account${n}(${n});`,
    good: `assert(account.add(1) === ${n + 1});`,
    bad: `account.add(‸"${n}");`,
  }),
  (n) => ({
    setUp: `function pick${n}<T, K extends keyof T>(from: T, key: K): T[K] { return from[key]; }
const record = { id: ${n}, name: "item" };`,
    good: `assert(pick${n}(record, "id") === ${n});`,
    bad: `pick${n}(record, ‸"size");`,
  }),
  (n) => ({
    setUp: `type Shape${n} = { kind: "circle"; radius: number } | { kind: "square"; side: number };
const shapes: Shape${n}[] = [{ kind: "circle", radius: ${n} }];`,
    good: `assert(shapes.map((shape) => (shape.kind === "circle" ? shape.radius : shape.side))[0] === ${n});`,
    bad: "shapes.map((shape) => shape.‸side);",
  }),
  (n) => ({
    library: `class Stack${n}<T> { items: T[] = []; push(item: T) { return this.items.push(item); } }`,
    exports: `Stack${n}`,
    setUp: `const stack = new Stack${n}<number>();`,
    good: `assert(stack.push(${n}) === 1);`,
    bad: `stack.push(‸"${n}");`,
  }),
  (n) => ({
    setUp: `const result: Result<Point> = { ok: true, value: new Point(${n}, 0) };`,
    good: `assert(norm(result.value) === ${n});`,
    bad: `result.value.‸x = ${n};`,
  }),
];

export function plainCase(n) {
  return { fails: n % 2 === 1, ...TEMPLATES[Math.floor(n / 2) % TEMPLATES.length](n) };
}

export function nameofCase(n) {
  const { setUp, good } = TEMPLATES[n % 3](n);
  return { fails: false, setUp, good: `${good}\nassert(nameof(Math.PI) === "PI");` };
}
