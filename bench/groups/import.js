// `failhere import` beside the check of what it wrote.
import fs from "node:fs";
import path from "node:path";
import { cli, failhere, OPTIONS, ratioRow, root, SLOW_ROUNDS, times, write } from "../jobs.js";
import { sideBySide } from "../measure.js";

const FILES = 40;
const LIBRARY = `export interface Options { input?: string | Uint8Array; lines?: boolean }
export type Result<O> = { output: O extends { lines: true } ? string[] : string; options: O };
export declare function run<const O extends Options = {}>(file: string, options?: O): Result<O>;
export declare function run<const O extends Options = {}>(file: string, args: string[], options?: O): Result<O>;
`;
const assertions = (n) => `expectType<string[]>(run("a${n}", { lines: true }).output);
expectError(run("a${n}", { lines: ${n} }));
expectNotAssignable<Options>({ input: ${n} });
`;
const TEST = `import { expectError, expectNotAssignable, expectType } from "tsd";
import { type Options, run } from "../index.js";
${times(25, assertions).join("")}`;

export const groups = {
  async import() {
    const cwd = write("import", {
      "tsconfig.json": { compilerOptions: OPTIONS, files: ["index.d.ts"] },
      "index.d.ts": LIBRARY,
      ...Object.fromEntries(times(FILES, (n) => [`test-d/t${n}.test-d.ts`, TEST])),
    });
    const compiler = ["--typescript", path.join(root, "node_modules", "typescript-6.0")];
    const checking = failhere(cwd, FILES, ...compiler);
    // No suite is overwritten, so each round ends by removing them.
    const verify = (output, status) => {
      for (const n of times(FILES, String)) fs.rmSync(path.join(cwd, "test-d", `t${n}.testsuite`));
      return checking.verify(output, status);
    };
    const { ours, check } = await sideBySide(
      {
        ours: { ...checking, args: [cli, "import", "test-d", "--no-cache", ...compiler] },
        check: { ...checking, verify },
      },
      SLOW_ROUNDS,
    );
    ratioRow("`import` of 3,000 assertions of tsd, on 6.0", ours, "the check of what it wrote", check, 3);
  },
};
