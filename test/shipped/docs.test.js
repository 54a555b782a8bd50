import fs from "node:fs";
import path from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { CONFIG_KEYS, FLAGS, flagName, OTHER_FLAGS } from "../../src/cli/flags.ts";
import { blocks, project, ROOT, start } from "../helpers.js";

const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");
const PAGES = [
  "README.md",
  ...fs
    .readdirSync(path.join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

test("every flag is in docs/cli.md and in the schema of failhere.json", () => {
  const schema = JSON.parse(read("schemas/failhere.schema.json"));
  expect(Object.keys(schema.properties).sort()).toEqual(
    ["$schema", ...Object.keys({ ...CONFIG_KEYS, ...FLAGS })].sort(),
  );
  for (const key of Object.keys({ ...FLAGS, ...OTHER_FLAGS }))
    expect(read("docs/cli.md")).toContain(`\`${flagName(key)}`);
  const validate = new Ajv().compile(schema);
  expect([
    validate(JSON.parse(blocks("docs/cli.md", "json")[0])),
    validate({ strictbugs: true }),
    validate({ jobs: 0 }),
  ]).toEqual([true, false, false]);
});

test("the README's suite gives the failure that the README shows", async () => {
  const { stdout } = await project({ "points.testsuite": blocks("README.md", "ts")[0] }).check();
  expect(stdout).toContain(blocks("README.md", "text")[0]);
});

test("the compiler of docs/compilers.md gives the failure that the page shows", async () => {
  const [module, config, suite, shown] = ["js", "json", "testsuite", "text"].map(
    (language) => blocks("docs/compilers.md", language)[0],
  );
  const { stdout } = await project({ "say.mjs": module, "failhere.json": config, "say.testsuite": suite }).check();
  expect(stdout).toContain(shown);
  expect(stdout).toContain("passed: 1");
});

test("the examples in the manual pass", async () => {
  const args = ["check", "README.md", "docs/*.md", "--strict-bugs", "--tsconfig", "none", "--temp", project().dir];
  const { status, stdout } = await start(ROOT, args).done;
  expect(status, stdout).toBe(0);
  expect(Number(/^passed: (\d+)/m.exec(stdout)[1])).toBeGreaterThan(15);
});

test("the page that docs/markdown.md shows is checked as it says", async () => {
  const [, page] = /^````md\n(.*?)^````/ms.exec(read("docs/markdown.md"));
  const { cases, status } = await project({ "a.md": page }).report("a.md");
  expect([status, ...cases.map(({ expect, output }) => `${expect} ${output}`)]).toEqual([0, "fail ", "pass 2\n"]);
});

test.each(PAGES)("the links of %s lead somewhere", (page) => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const isDead = ([, name, anchor]) => {
    const file = name ? path.join(path.dirname(page), name) : page;
    return !fs.existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
  };
  expect([...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)/g)].filter(isDead).map(([link]) => link)).toEqual(
    [],
  );
});
