import { text } from "node:stream/consumers";
import { remember } from "../../../support/collections.js";
import { LIMITS } from "../../../support/limits.js";
import type { CompilerFlag } from "../../seam/assistance.js";
import type { Compiler } from "../compiler/compiler.js";

const known = new WeakMap<Compiler, Promise<CompilerFlag[]>>();

/** Neither API lists the options, but each `tsc` prints them. */
async function ask({ tscCommand, setup: { children, cwd } }: Compiler): Promise<CompilerFlag[]> {
  const [program = "", ...args] = tscCommand;
  const { stdout } = children.spawn(program, [...args, "--help", "--all"], {
    cwd,
    stdio: ["ignore", "pipe", "ignore"],
    memoryLimit: LIMITS.compilerMemory,
  }).process;
  const printed =
    (stdout ? await text(stdout) : "").replaceAll("\r", "").split(/^(?:WATCH|BUILD) OPTIONS/m, 1)[0] ?? "";
  return printed
    .split(/^### /m)
    .filter((section) => !/^(Command-line|Watch|Compiler Diagnostics|Output Formatting|Editor)/.test(section))
    .flatMap((section) => [...section.matchAll(/^(--\w+).*\n(.+)\n((?:.+\n)*)/gm)])
    .map(([, name = "", help = "", rest = ""]) => {
      const values = /^type: boolean/m.test(rest) ? "true, false" : /^one (?:of|or more): (.+)/m.exec(rest)?.[1];
      return { name, help, values: values?.split(/, |\//) ?? [] };
    });
}

export function flagsOf(compiler: Compiler): Promise<CompilerFlag[]> {
  return remember(known, compiler, () => ask(compiler));
}
