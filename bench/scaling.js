// Inputs that grow in one direction each, for seeing that time and memory grow no faster.
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");

export const SHAPES = {
  "cases in one file": { size: 2000, make: (size) => times(size, (n) => `/// PASS\n  const a: number = ${n};\n`) },
  "characters on one line": { size: 1_000_000, make: (size) => `/// PASS\n  const a = "${"x".repeat(size)}";\n` },
  "markers in one case": {
    size: 2000,
    make: (size) => `/// FAIL\n${times(size, (n) => `  function f${n}(): string { /* /// FAIL HERE */ return 1; }\n`)}`,
  },
  "GLOBAL blocks above 20 cases": {
    size: 2000,
    make: (size) =>
      times(size, (n) => `/// GLOBAL\n  const g${n} = ${n};\n`) + times(20, (n) => `/// PASS\n  g${n};\n`),
  },
  "GLOBAL blocks, a case after each": {
    size: 100,
    make: (size) => times(size, (n) => `/// GLOBAL\n  const g${n} = ${n};\n/// PASS\n  g${n};\n`),
  },
};
