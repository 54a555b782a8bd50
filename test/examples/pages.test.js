// Which fences of a page are found. MDX's own compiler is the oracle.
import { createProcessor } from "@mdx-js/mdx";
import fc from "fast-check";
import { expect, test } from "vitest";
import { passagesOf } from "../../src/reader/markdown/passages.ts";
import { Source } from "../../src/support/source.ts";
import { SEED, SWEEP } from "../helpers.js";

function fencesIn(text, dialect, complain = () => {}) {
  return passagesOf(new Source(text), dialect, complain)
    .filter(({ kind }) => kind === "code")
    .map(({ rows }) => rows.map(({ start, end }) => text.slice(start, end)).join("\n"));
}

const CODE = "<div>\n!!! note\n\n[^1]: {/* a */}";
const FENCE = `\`\`\`js\n${CODE}\n\`\`\`\n`;
const indented = (text, by = "    ") => text.replace(/^(?=.)/gm, by);

test.each([
  `!!! note "Title"\n${indented(FENCE)}`,
  `Text\n???+ tip\n\n    Text\n\n${indented(FENCE)}`,
  `=== "One"\n\n${indented(`!!! note\n\n${indented(FENCE)}`)}`,
  `- Item\n\n${indented(`=== "One"\n\n${indented(FENCE)}`, "  ")}`,
  `[^1]: Text\n\n${indented(FENCE)}`,
  `::: tip\n${FENCE}:::\n`,
  `Text\n${indented(`<details>\n${FENCE}`)}`,
  `<details>\n<summary>More</summary>\n${FENCE}</details>\n`,
  `<p align="center">Text</p>\n<details>\n${FENCE}`,
  `<Tabs>\n${indented(`<Tab>\n${indented(FENCE)}</Tab>\n`)}</Tabs>\n`,
  `> <div>\n${FENCE.replace(/^(?=.*\n)/gm, "> ")}`,
])("a site's fence is found, and its text is left alone: %j", (page) => {
  for (const dialect of ["sites", "mdx"]) expect(fencesIn(page, dialect)).toEqual([CODE]);
});

test.each([`Text\n\n${indented(FENCE)}`, `<!--\n<div>\n${FENCE}-->\n`, `<pre>\n${FENCE}</pre>\n`])(
  "what is shown as text, or not at all, is no fence: %j",
  (page) => expect(fencesIn(page, "sites")).toEqual([]),
);

test.each(["Text {/* /// FAIL */}\n", "{/* /// OUTPUT\n1\n", 'import a from "a"; {/* /// FAIL */}\n'])(
  "a directive that MDX does not give a line of its own is an error: %j",
  (page) => {
    const complaints = [];
    fencesIn(page, "mdx", (_, message) => complaints.push(message));
    expect(complaints).toEqual([expect.stringContaining("a line of its own")]);
  },
);

test("the fences of a page of MDX are those that its compiler finds", SWEEP, () => {
  const leaves = [
    FENCE,
    "~~~js\n  one();\n~~~\n",
    "Text\n",
    "# Title\n",
    "<Line />\n",
    `{/*\n\`\`\`js\nno\n\`\`\`\n*/}\n`,
  ];
  const wrappers = [
    (text) => `<Tabs a={{\n\n b: "<" }}>\n${indented(text, "  ")}</Tabs>\n`,
    (text) => `<td>\n${indented(text, "      ")}</td>\n`,
    (text) => `<>\n${text}</>\n`,
    (text) => `- Item\n\n${indented(text, "  ")}`,
    (text) => text.replace(/^(?=.*\n)/gm, "> "),
    (text) => `export const a = \`\n\n\\\`\`;\n\n${text}`,
    indented,
  ];
  const { page } = fc.letrec((tie) => ({
    part: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...leaves),
      fc.tuple(fc.constantFrom(...wrappers), tie("page")).map(([wrap, text]) => wrap(text)),
    ),
    page: fc
      .array(fc.tuple(tie("part"), fc.constantFrom("", "\n")), { minLength: 1, maxLength: 3 })
      .map((all) => all.flat().join("")),
  }));
  const codeIn = (node) => (node.type === "code" ? [node.value] : (node.children ?? []).flatMap(codeIn));
  const compiler = createProcessor();
  let compared = 0;
  for (const text of fc.sample(page, { seed: SEED, numRuns: 600 })) {
    const ours = fencesIn(text, "mdx");
    let tree;
    try {
      tree = compiler.parse(text);
    } catch {
      continue;
    }
    expect([text, ours]).toEqual([text, codeIn(tree)]);
    compared += ours.length;
  }
  expect(compared).toBeGreaterThan(200);
});
