// Reads test262: a file for each test, with a header in YAML. The folder harness/ lies in the working folder.
import path from "node:path";
import { parse } from "yaml";

function modesOf(flags) {
  if (flags.includes("module")) return ["module"];
  if (flags.includes("onlyStrict")) return ["strict"];
  return flags.includes("noStrict") || flags.includes("raw") ? ["sloppy"] : ["sloppy", "strict"];
}

/** @type {import("failhere").Load} */
export function load({ file, text }) {
  const header = /\/\*---(.*?)---\*\//s.exec(text)?.[1];
  if (header === undefined) throw new Error("the test has no header");
  const { flags = [], includes = [], negative } = parse(header.replaceAll("\r", "\n"));
  const isAsync = flags.includes("async");
  const harness = flags.includes("raw")
    ? []
    : ["assert.js", "sta.js", ...(isAsync ? ["doneprintHandle.js"] : []), ...includes];
  const isEarly = negative?.phase === "parse";
  const ending = negative
    ? [`/// THROWS threw ${negative.type}:`]
    : isAsync
      ? ["/// OUTPUT", "Test262:AsyncTestComplete"]
      : [];
  return modesOf(flags).map((mode) => ({
    title: mode,
    expect: isEarly ? "fail" : "pass",
    skip: negative?.phase === "resolution" && "a transformer does not resolve imports",
    files: [file, ...[...new Set(harness)].map((name) => path.resolve("harness", name))],
    data: { mode },
    directives: isEarly ? [] : ending,
  }));
}
