// What a mutant that is no find costs, beside an ordinary case of the same size.
import { cli, failhere, OPTIONS, ratioRow, SLOW_ROUNDS, times, write } from "../jobs.js";
import { sideBySide } from "../measure.js";

const COUNT = 2000;

const seed = (n) => `/// PASS
let sum = ${n};
for (let step = 0; step < 3; step++) sum += step * 2;
console.log(sum > 4 ? "many" : "few", sum - 1);
`;

export const groups = {
  async fuzz() {
    const cwd = write("fuzz", {
      "tsconfig.json": { compilerOptions: { ...OPTIONS, lib: ["es2023", "dom"] } },
      "seeds.testsuite": times(5, seed).join(""),
      "cases.testsuite": times(COUNT, seed).join(""),
    });
    const { ours, cases } = await sideBySide(
      {
        ours: {
          cwd,
          args: [cli, "fuzz", "seeds.testsuite", "--seed", "1", "--runs", String(COUNT), "--max-time", "600"],
          verify: (output, status) => status === 0 && output.includes(`0 finds in ${COUNT} mutants`),
        },
        cases: failhere(cwd, COUNT, "cases.testsuite"),
      },
      SLOW_ROUNDS,
    );
    ratioRow("`fuzz`, 2,000 mutants", ours, "2,000 cases", cases, 2);
  },
};
