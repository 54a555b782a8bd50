// The globals that every case can use. They are declared only where nothing else (the DOM library, @types/node, the
// case itself) declares them: a second declaration would be an error, or an overload that changes other errors.
import type { RawDiagnostic } from "./engine.js";

const CONSOLE_METHODS =
  "assert clear count countReset debug dir error group groupCollapsed groupEnd info log table time timeEnd timeLog trace warn".split(
    " ",
  );

const FUNCTIONS: Record<string, [parameters: string, result: string]> = {
  setTimeout: ["callback: (...args: any[]) => void, delay?: number, ...args: any[]", "number"],
  clearTimeout: ["id: number | undefined", "void"],
  queueMicrotask: ["callback: () => void", "void"],
};

/** `Subtype` is what a SUBTYPE line compiles to. The others are for the lines below. */
const TYPE_HELPERS = `namespace __failhere {
    type Subtype<A extends B, B> = [A, B];
    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  }`;

/** The native engine needs the target of some assignment to ask for a setter's type. It is never emitted. */
const ASSIGNMENT = "// @ts-ignore\n({ any: 0 })['any'] = 0;";

export const AMBIENT_FILE = "failhere-ambient.d.ts";

export const AMBIENT_NAMES: readonly string[] = ["console", ...Object.keys(FUNCTIONS)];

/** One line, which has an error exactly when declaring `name`, or leaving it out, was the wrong choice. */
function lineFor(name: string, declared: boolean): string {
  if (!declared) return `namespace __failhere { type ${name}Exists = typeof ${name}; }`;
  const [parameters, result] = FUNCTIONS[name] ?? [];
  const methods = CONSOLE_METHODS.map((method) => `${method}(...data: any[]): void;`).join(" ");
  const [declaration, actual, own] = parameters
    ? [`function ${name}(${parameters}): ${result};`, `typeof ${name}`, `(${parameters}) => ${result}`]
    : [
        `interface Console { ${methods} } var console: Console;`,
        "keyof typeof console",
        `"${CONSOLE_METHODS.join('" | "')}"`,
      ];
  return `${declaration} namespace __failhere { type ${name}IsOurs = Subtype<Same<${actual}, ${own}>, true>; }`;
}

export function ambientText(declared: readonly string[], isDeclaration: boolean): string {
  const lines = AMBIENT_NAMES.map((name) => `  ${lineFor(name, declared.includes(name))}`);
  return ["declare global {", ...lines, `  ${TYPE_HELPERS}`, "}", "export {};", isDeclaration ? "" : ASSIGNMENT].join(
    "\n",
  );
}

/** The names whose lines have errors. */
export function wrongNames(diagnostics: RawDiagnostic[]): string[] {
  const lines = diagnostics.filter(({ severity }) => severity === "error").map(({ place }) => place?.line);
  return AMBIENT_NAMES.filter((_, index) => lines.includes(index + 2));
}

/** Whether the code may declare one of the names itself, in which case it is tried without ours first. */
export function mayDeclareAmbient(text: string): boolean {
  return new RegExp(`\\b(var|let|const|function)\\s+(${AMBIENT_NAMES.join("|")})\\b`).test(text);
}
