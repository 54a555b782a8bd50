// Compiles the programs in inputs.jsonl with the module lower.mjs, and prints how many characters of its packages have run.
import fs from "node:fs";
import { Session } from "node:inspector/promises";
import { pathToFileURL } from "node:url";

const session = new Session();
session.connect();
await session.post("Profiler.enable");
await session.post("Profiler.startPreciseCoverage", { callCount: true, detailed: true });
const { lower } = await import(pathToFileURL("lower.mjs").href);
for (const line of fs.readFileSync("inputs.jsonl", "utf8").trim().split("\n")) lower(JSON.parse(line));
const { result } = await session.post("Profiler.takePreciseCoverage");
let reached = 0;
for (const { functions } of result.filter(({ url }) => url.includes("/node_modules/"))) {
  const ranges = functions.flatMap((each) => each.ranges);
  ranges.sort((a, b) => a.startOffset - b.startOffset || b.endOffset - a.endOffset);
  const marks = new Uint8Array(Math.max(...ranges.map(({ endOffset }) => endOffset)));
  for (const { startOffset, endOffset, count } of ranges) marks.fill(Math.min(count, 1), startOffset, endOffset);
  reached += marks.reduce((sum, mark) => sum + mark, 0);
}
console.log(reached);
