// A baseline: runs the commands in a JSON file, two at a time, with nothing else. Each has a folder and a list of steps.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";

const queue = JSON.parse(fs.readFileSync(process.argv[2], "utf8")).values();
let clean = 0;
const lane = async () => {
  for (const { cwd, steps } of queue) {
    let status = 0;
    for (const [program, ...args] of steps)
      if (status === 0) [status] = await once(spawn(program, args, { cwd, stdio: "ignore" }), "close");
    if (status === 0) clean++;
  }
};
await Promise.all([lane(), lane()]);
console.log(`clean: ${clean}`);
