// A library of overloaded generic functions over Node's streams, with large results, and type tests full of rejected calls.
import fs from "node:fs";
import path from "node:path";
import { EMIT, failhere, OPTIONS, peerJobs, ratioRow, SLOW_ROUNDS, times, tsc, write } from "../jobs.js";
import { sideBySide } from "../measure.js";

const FILES = 100;
const CHANNELS = ["input", "output", "errors"];

const LIBRARY = `import type { Duplex, Readable, Transform, Writable } from "node:stream";
type Mode = "pipe" | "drop" | "share";
type End = Mode | number | URL | Uint8Array | { path: string; append?: boolean } | ((line: string) => Iterable<string>);
export type Channel = End | Readable | Writable | { through: Duplex | Transform };
interface Common {
  split?: boolean;
  encoding?: "utf8" | "hex" | "bytes";
  ${times(30, (n) => `limit${n}?: number | { [Name in "output" | "errors"]?: number };`).join("\n  ")}
}
type With<Given> = Common & { ${CHANNELS.map((name) => `${name}?: Given | readonly Given[];`).join(" ")} };
export type Options = With<Channel>;
export type BlockingOptions = With<End>;
type Text<O extends Common> = O["encoding"] extends "bytes" ? Uint8Array : O["split"] extends true ? string[] : string;
type Captured<O extends Options, Given> = Given extends "drop" | "share" | Writable ? undefined : Text<O>;
export type Result<O extends Options> = { ${CHANNELS.map((name) => `${name}: Captured<O, O["${name}"]>;`).join(" ")} } & {
  earlier: Result<Options>[];
  ${times(30, (n) => `reached${n}: O["limit${n}"] extends number ? boolean : false;`).join("\n  ")}
};
export type Job<O extends Options> = Promise<Result<O>> & {
  ${CHANNELS.map((name) => `${name}: O["${name}"] extends "drop" ? null : Duplex;`).join("\n  ")}
  into<Next extends Options = {}>(file: string, options?: Next): Job<Next>;
};
${[
  ["launch", "Options", "Job"],
  ["launchBlocking", "BlockingOptions", "Result"],
]
  .map(
    ([
      name,
      options,
      result,
    ]) => `export declare function ${name}(parts: TemplateStringsArray, ...values: string[]): ${result}<{}>;
export declare function ${name}<O extends ${options} = {}>(file: string | URL, args?: readonly string[], options?: O): ${result}<O>;
export declare function ${name}<O extends ${options} = {}>(file: string | URL, options?: O): ${result}<O>;`,
  )
  .join("\n")}
`;

const IMPORTS = `import { Duplex, Readable, Writable } from "node:stream";
import { type BlockingOptions, launch, launchBlocking, type Options, type Result } from "../index.js";`;
const STREAMS = ["new Readable()", "new Writable()", "{ through: new Duplex() }"];

/** 30 assertions, in the words of one tool. */
function assertions(n, { rejects, hasType, fits, misfits }) {
  const lines = CHANNELS.flatMap((name) => [
    hasType(`(await launch("a", { ${name}: stream, split: true } as const)).reached${n % 30}`, "false"),
    hasType(`launchBlocking("a", { ${name}: "drop", limit0: ${n} } as const).${name}`, "undefined"),
    hasType(`launch("a").into("b", { ${name}: "drop" } as const).${name}`, "null"),
    rejects(`launchBlocking("a", { ${name}: stream })`),
    rejects(`launchBlocking("a", { ${name}: [stream] })`),
    rejects(`launch("a", { ${name}: "mode${n}" })`),
    rejects(`launch("a", ["b"], { ${name}: { path: ${n} } })`),
    fits(`{ ${name}: stream }`, "Options"),
    fits(`await launch("a", { ${name}: stream })`, "Pick<Result<Options>, 'earlier'>"),
    misfits(`{ ${name}: stream }`, "BlockingOptions"),
  ]);
  return `${IMPORTS}\nconst stream = ${STREAMS[n % STREAMS.length]};\n${lines.join("\n")}\n`;
}

const OURS = {
  rejects: (call) => `/// FAIL HERE TS2769\n${call};`,
  hasType: (value, type) => `/* /// TYPE HERE ${type} */ (${value});`,
  fits: (value, type) => `(${value}) satisfies ${type};`,
  misfits: (value, type) => `/* /// TYPE HERE NOT SUBTYPE OF ${type} */ (${value});`,
};
const TSD = {
  rejects: (call) => `expectError(${call});`,
  hasType: (value, type) => `expectType<${type}>(${value});`,
  fits: (value, type) => `expectAssignable<${type}>(${value});`,
  misfits: (value, type) => `expectNotAssignable<${type}>(${value});`,
};
const PLAIN = { rejects: (call) => `${call};`, hasType: OURS.fits, fits: OURS.fits, misfits: (value) => `(${value});` };

export const groups = {
  async overloads() {
    const compilerOptions = { ...OPTIONS, types: ["node"] };
    const head = 'import { expectAssignable, expectError, expectNotAssignable, expectType } from "tsd";';
    const cwd = write("overloads", {
      "index.d.ts": LIBRARY,
      "tsconfig.json": { compilerOptions, files: ["index.d.ts"] },
      "modules/tsconfig.json": { compilerOptions },
      "tsd/index.d.ts": LIBRARY,
      "tsd/package.json": {
        type: "module",
        types: "index.d.ts",
        tsd: { directory: "test-d", compilerOptions: { ...compilerOptions, noUnusedLocals: false } },
      },
      ...Object.fromEntries(
        times(FILES, (n) => [
          [`suites/s${n}.testsuite`, `/// NORUN\n/// FAIL\n/// TOPLEVEL\n${assertions(n, OURS)}`],
          [`tsd/test-d/s${n}.ts`, `${head}\n${assertions(n, TSD)}`],
          [`modules/s${n}.ts`, assertions(n, PLAIN)],
        ]).flat(),
      ),
    });
    fs.mkdirSync(path.join(cwd, "tstyche"));
    const results = await sideBySide(
      {
        ours: failhere(cwd, FILES, "suites", "--typescript", "typescript-6.0"),
        tsd: peerJobs(cwd).tsd,
        tsc: tsc(cwd, FILES * 12, "modules", EMIT, "typescript-6.0"),
      },
      SLOW_ROUNDS,
    );
    const label = "3,000 assertions on overloads over Node's streams, 1,200 of them rejected calls, on 6.0";
    ratioRow(label, results.ours, "tsd", results.tsd, 1);
    ratioRow("The same", results.ours, "`tsc`", results.tsc, 1.5);
  },
};
