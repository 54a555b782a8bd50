// `mutate`, beside the script that projects write for themselves: tsd once for each mutant.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { cli, OPTIONS, ratioRow, root, SLOW_ROUNDS, times, write } from "../jobs.js";
import { sideBySide } from "../measure.js";

const CLIENTS = 10;

const declaration = (n) => `export interface Options${n} {
  readonly retries: number;
  mode?: "fast" | "safe";
}
export declare class Client${n}<Events extends object> {
  constructor(options?: Options${n});
  on<Name extends keyof Events>(name: Name | readonly Name[], listener: (data: Events[Name]) => void): () => void;
  read(path: string): Promise<string>;
}
`;

/** They leave about half of the mutants alive, each of which costs a check of all cases. */
const uses = (n, assertType) => `const client${n} = new Client${n}<{ open: number }>({ retries: 1, mode: "fast" });
client${n}.on("open", (data) => { ${assertType("number", "data")} });
${assertType("Promise<string>", `client${n}.read("a")`)}
`;

export const groups = {
  async mutate() {
    const imports = (names) => `import { ${names.map((n) => `Client${n}`).join(", ")} } from "./index.js";\n`;
    const asTsd = (type, value) => `expectType<${type}>(${value});`;
    const asMarker = (type, value) => `/* /// TYPE HERE ${type} */ ${value};`;
    const cwd = write("mutate", {
      "package.json": { name: "clients", type: "module", types: "index.d.ts" },
      "tsconfig.json": { compilerOptions: OPTIONS, files: ["index.d.ts"] },
      "index.d.ts": times(CLIENTS, declaration).join(""),
      "index.test-d.ts": `import { expectType } from "tsd";\n${imports(times(CLIENTS, String))}${times(CLIENTS, (n) => uses(n, asTsd)).join("")}`,
      "a.testsuite": `/// NORUN\n${times(CLIENTS, (n) => `/// PASS\n${imports([n])}${uses(n, asMarker)}`).join("")}`,
    });
    const listed = execFileSync(process.execPath, [cli, "mutate", "--max-time", "0.001"], { cwd, stdio: "pipe" });
    const mutants = Number(/(\d+) mutants:/.exec(listed)[1]);
    const { ours, tsd } = await sideBySide(
      {
        ours: {
          cwd,
          args: [cli, "mutate"],
          verify: (output, status) => status === 0 && /^Score: .* [1-9]\d* killed, [1-9]\d* survived/m.test(output),
        },
        tsd: {
          cwd,
          args: [path.join(root, "node_modules/tsd/dist/cli.js")],
          verify: (output, status) => status === 0 && output === "",
        },
      },
      SLOW_ROUNDS,
    );
    // tsd checks everything whatever the change, so one run stands for each.
    ratioRow(`\`mutate\`, ${mutants} mutants`, ours, `${mutants} times tsd`, { seconds: tsd.seconds * mutants }, 0.1);
  },
};
