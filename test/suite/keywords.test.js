import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { KINDS } from "../../src/expectations/table.ts";
import { DIRECTIVES, RESERVED } from "../../src/reader/keywords.ts";
import { linesOf } from "../../src/reader/parse.ts";
import { outcomes, project, ROOT } from "../helpers.js";

const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");
const KEYWORDS = Object.keys(DIRECTIVES).filter((keyword) => keyword !== "TYPE" && !keyword.includes(" "));

test.each(KEYWORDS)("the grammar reads %s, and lets a macro win unless it is reserved", (keyword) => {
  const [before, , after] = linesOf(`/// ${keyword}\n/// MACRO ${keyword}\n/// ${keyword}\n`);
  expect(before.keyword ?? before.expect?.toUpperCase() ?? before.kind.toUpperCase()).toBe(keyword);
  expect(before.kind === "expectation").toBe(KINDS.some((kind) => kind.keyword === keyword));
  expect(after.kind === "use").toBe(!RESERVED.has(keyword));
});

test("every keyword has a colour and a row in the manual", () => {
  const [colours, manual] = [read("grammar/testsuite.tmLanguage.json"), read("docs/reference/format.md")];
  expect(KEYWORDS.filter((keyword) => !new RegExp(`[(|:]${keyword}[|)]`, "i").test(colours))).toEqual([]);
  expect(KEYWORDS.filter((keyword) => !new RegExp(`^\\|[^|]*\`${keyword}\\b`, "m").test(manual))).toEqual([]);
});

test("STRICT is --strict for a case, or for the rest of a file", async () => {
  const loose = [
    '/// FAIL\nconst n: number = "";\n',
    "/// PASS\n/// TYPE ReturnType<typeof JSON.parse> SUBTYPE OF 1\n",
  ];
  const strict = loose.map((text) => `${text}/// STRICT\n`);
  const { report } = project({ "a.testsuite": [...loose, ...strict, "/// GLOBAL\n/// STRICT\n", ...loose].join("") });
  expect(outcomes(await report())).toEqual(["passed", "passed", "misplaced", "failed", "misplaced", "failed"]);
});
