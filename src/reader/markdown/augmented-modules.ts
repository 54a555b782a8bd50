// The compiler finds the module of a `declare module` only if something imports it, as the reader's project would.
import { generated, textOf } from "../../suite/code.js";
import type { Case } from "../../suite/model.js";

/** A module that is not there is still reported, at the `declare module`. */
export function importsOfAugmented({ global, packages }: Case): string[] {
  const [only, other] = packages;
  if (only?.name !== "" || other) return [];
  const text = [...(global?.blocks() ?? []), only.topLevel].map(textOf).join("");
  const found = text.matchAll(/^[ \t]*declare\s+module\s+(["'][^"'*\n]+["'])/gm);
  return [...found].map(([, specifier]) => `// @ts-ignore\nimport type {} from ${specifier};\n`);
}

export function withAugmentedModules(testCase: Case): Case {
  const imports = importsOfAugmented(testCase).map((text) => generated(text, testCase.at));
  if (imports.length === 0) return testCase;
  return {
    ...testCase,
    packages: testCase.packages.map((own) => ({ ...own, topLevel: [...imports, ...own.topLevel] })),
  };
}
