// npm run bench [-- group ...]. The method is in docs/internals/benchmarks.md.

import fs from "node:fs";
import os from "node:os";
import { groups as corpora } from "./groups/corpora.js";
import { groups as fuzz } from "./groups/fuzz.js";
import { groups as importing } from "./groups/import.js";
import { groups as libraries } from "./groups/libraries.js";
import { groups as mutate } from "./groups/mutate.js";
import { groups as overloads } from "./groups/overloads.js";
import { groups as smallCases } from "./groups/small-cases.js";
import { groups as tools } from "./groups/tools.js";
import { row, work } from "./jobs.js";

const GROUPS = { ...libraries, ...overloads, ...smallCases, ...tools, ...mutate, ...corpora, ...fuzz, ...importing };

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = chosen.find((name) => !(name in GROUPS));
if (unknown) throw new Error(`Unknown group ${unknown}. There are: ${Object.keys(GROUPS).join(", ")}`);
console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}\n`);
row("Work", "failhere", "Beside", "Ratio", "Target");
row(...Array(5).fill("---"));
fs.rmSync(work, { recursive: true, force: true });
fs.mkdirSync(work, { recursive: true });
try {
  for (const name of chosen) await GROUPS[name]();
} finally {
  if (!process.env.BENCH_KEEP) fs.rmSync(work, { recursive: true, force: true });
}
