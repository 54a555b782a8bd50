import fs from "node:fs";
import path from "node:path";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { flagName, ROWS } from "../../src/options/values.ts";
import { blocks, project, ROOT, SWEEP, start } from "../helpers.js";

const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");
const PAGES = [
  "README.md",
  ...fs
    .readdirSync(path.join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

function schemaEntry({ type, help, bounds = {}, default: usual }) {
  const { wanted: _, isWhole, ...limits } = bounds;
  const shape =
    type === "list"
      ? { $ref: "#/definitions/list" }
      : { type: isWhole ? "integer" : type === "objects" ? "array" : type };
  return {
    description: `${help[0].toUpperCase()}${help.slice(1)}.`,
    ...shape,
    ...limits,
    ...(usual && { default: usual }),
  };
}

test("the schema of failhere.json follows from the table of options (WRITE_SCHEMA=1 writes it)", () => {
  const schema = JSON.parse(read("schemas/failhere.schema.json"));
  const rows = ROWS.filter(([, { only }]) => only !== "flag").map(([key, row]) => {
    // What an object holds, and the form of a string, are written in the schema alone.
    const { additionalProperties, pattern, items } = schema.properties[key] ?? {};
    return [key, { ...schemaEntry(row), additionalProperties, pattern, items }];
  });
  const properties = { $schema: { type: "string" }, ...Object.fromEntries(rows) };
  if (process.env.WRITE_SCHEMA)
    fs.writeFileSync(
      path.join(ROOT, "schemas/failhere.schema.json"),
      JSON.stringify({ ...schema, properties }, null, 2),
    );
  expect(schema.properties).toEqual(properties);
});

test("every flag and key is in docs/cli.md, whose example fits the schema", () => {
  const schema = JSON.parse(read("schemas/failhere.schema.json"));
  for (const [key, { only }] of ROWS)
    expect(read("docs/cli.md")).toContain(`\`${only === "key" ? key : flagName(key)}`);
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

test("the tutorial's steps give what it shows", SWEEP, async () => {
  const [first, misplaced, bug] = blocks("docs/tutorial.md", "ts");
  const [red, moved] = blocks("docs/tutorial.md", "text");
  const { run, check, write, read: text } = project({ "failhere.json": blocks("docs/tutorial.md", "json")[0] });
  const suite = "suites/money.testsuite";
  await run("init");
  write(suite, `${first}\n${misplaced}`);
  expect((await check()).stdout).toContain(red);
  await check("--update");
  expect(text(suite)).toContain(moved);
  write(suite, text(suite) + bug);
  expect(await check()).toMatchObject({ status: 0, stdout: expect.stringContaining("known bugs: 1") });
  write(suite, text(suite).replace("cents / 100", "(cents / 100).toFixed(2)"));
  expect((await check()).stdout).toContain("fixed: 1");
});

test("the rules of docs/fixes.md pass", SWEEP, async () => {
  const files = {
    "failhere.json": blocks("docs/fixes.md", "json")[0],
    "a.testsuite": blocks("docs/fixes.md", "testsuite")[0],
  };
  expect((await project(files, { packages: ["eslint"] }).check("--strict")).stdout).toContain("passed: 3");
});

test("docs/fuzz.md gives the find that it shows", SWEEP, async () => {
  const [[module], [config], [suite, find], [command]] = ["js", "json", "testsuite", "sh"].map((language) =>
    blocks("docs/fuzz.md", language),
  );
  const {
    run,
    check,
    read: text,
  } = project({
    "minify.mjs": module,
    "plain.mjs": module.replace(/\.replace.*\)/, ""),
    "failhere.json": config,
    "minify.testsuite": suite,
  });
  expect((await check()).status).toBe(0);
  await run(...command.trim().split(" ").slice(2), "--max-time", "280");
  expect(text("finds.testsuite")).toContain(find);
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
