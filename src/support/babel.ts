// Babel's parser, for code that is read before any compiler has started. It is loaded when it is first needed.
import { createRequire } from "node:module";
import type * as Babel from "@babel/parser";

export type Script = ReturnType<typeof Babel.parse>;

let loaded: typeof Babel | undefined;

export function babel(): typeof Babel {
  loaded ??= createRequire(import.meta.url)("@babel/parser") as typeof Babel;
  return loaded;
}

/** The likeliest comes first. JSX rules out `<T>a`, and neither kind of decorator has all the places of the other. */
function syntaxesOf(name: string): Babel.ParserPlugin[][] {
  const typescript: Babel.ParserPlugin = ["typescript", { dts: /\.d\.[cm]?ts$/.test(name) }];
  const languages: Babel.ParserPlugin[][] = /\.[cm]?ts$/.test(name)
    ? [[typescript], [typescript, "jsx"]]
    : name.endsWith(".tsx")
      ? [[typescript, "jsx"]]
      : [["jsx"], [typescript, "jsx"]];
  const always = ["decoratorAutoAccessors", "deferredImportEvaluation", "deprecatedImportAssert"] as const;
  return languages.flatMap((language) =>
    (["decorators", "decorators-legacy"] as const).map((decorators) => [...language, decorators, ...always]),
  );
}

/** `name` gives the language. The compiler is the judge of code, so this throws only where it cannot go on. */
export function parseScript(text: string, name: string, options: Babel.ParserOptions = {}): Script {
  let fault: unknown;
  for (const plugins of syntaxesOf(name)) {
    if (plugins.includes("decorators-legacy") && !text.includes("@")) continue;
    try {
      const lenient = { errorRecovery: true, attachComment: false, allowUndeclaredExports: true };
      return babel().parse(text, { sourceType: "module", ...lenient, ...options, plugins });
    } catch (error) {
      fault ??= error;
    }
  }
  throw fault;
}

/** As `parseScript`, but undefined for a text that cannot be read. */
export function parseCode(text: string, name: string, options?: Babel.ParserOptions): Script | undefined {
  try {
    return parseScript(text, name, options);
  } catch {
    return undefined;
  }
}

/** Undefined unless the whole text is one expression of JavaScript. */
export function parseExpression(text: string): ReturnType<typeof Babel.parseExpression> | undefined {
  try {
    return babel().parseExpression(text, { sourceType: "module", attachComment: false });
  } catch {
    return undefined;
  }
}
