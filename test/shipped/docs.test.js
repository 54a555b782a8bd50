import fs from "node:fs";
import path from "node:path";
import { Ajv } from "ajv";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { flagName, ROWS } from "../../src/options/values.ts";
import { blocks, project, ROOT, start } from "../helpers.js";

const read = (name) => fs.readFileSync(path.join(ROOT, name), "utf8");
const PAGES = glob.sync(["*.md", "docs/**/*.md", "examples/*.md"], { cwd: ROOT });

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

test("the reference has every flag and key, and says which flags have no key", () => {
  const [command, config] = [read("docs/reference/command.md"), read("docs/reference/config.md")];
  for (const [key, { only }] of ROWS)
    expect(only === "key" ? config : command).toContain(`\`${only === "key" ? key : flagName(key)}`);
  const withoutKey = ROWS.filter(([, { only, commands }]) => only === "flag" && commands.includes("check"));
  expect(
    /These flags have no key:(.*)/
      .exec(config)[1]
      .match(/--[\w-]+/g)
      .sort(),
  ).toEqual(withoutKey.map(([key]) => flagName(key)).sort());
});

test("the example of failhere.json fits the schema", () => {
  const validate = new Ajv().compile(JSON.parse(read("schemas/failhere.schema.json")));
  expect([
    validate(JSON.parse(blocks("docs/reference/config.md", "json")[0])),
    validate({ strictbugs: true }),
    validate({ jobs: 0 }),
  ]).toEqual([true, false, false]);
});

test("the README's suite gives the failure that the README shows", async () => {
  const { stdout } = await project({ "points.testsuite": blocks("README.md", "ts")[0] }).check();
  expect(stdout).toContain(blocks("README.md", "text")[0]);
});

test("the examples in the manual pass", async () => {
  const args = ["check", "README.md", "docs/**/*.md", "--strict-bugs", "--tsconfig", "none", "--temp", project().dir];
  const { status, stdout } = await start(ROOT, args).done;
  expect(status, stdout).toBe(0);
  expect(Number(/^passed: (\d+)/m.exec(stdout)[1])).toBeGreaterThan(15);
});

test("the page that docs/reference/markdown.md shows is checked as it says", async () => {
  const [, page] = /^````md\n(.*?)^````/ms.exec(read("docs/reference/markdown.md"));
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

// These pages often leave out the start of a path, as in `run/planner.ts`.
test.each(["CONTRIBUTING.md", ...PAGES.filter((page) => page.startsWith("docs/internals/"))])(
  "the files that %s names exist",
  (page) => {
    const tracked = glob.sync(["{src,test,bench,scripts,grammar,schemas,docs,.ci,.github}/**"], {
      cwd: ROOT,
      dot: true,
      onlyFiles: false,
      markDirectories: true,
    });
    const named = [
      ...read(page)
        .replace(/^```ts.*?^```/gms, "")
        .matchAll(/(?<=[` ])[\w./-]+(?:\.(?:ts|js|peggy|md|yml)|\/[\w-]+\.[\w.]*json|\/)(?=[` ])/g),
    ].map(([name]) => name);
    const isGenerated = (name) => /^(dist|temp|node_modules)\//.test(name);
    expect(
      named.filter(
        (name) =>
          !isGenerated(name) &&
          !fs.existsSync(path.join(ROOT, name)) &&
          !tracked.some((file) => file.endsWith(`/${name}`)),
      ),
    ).toEqual([]);
  },
);

test("the pages that sources, scripts and schemas name exist", () => {
  const files = glob.sync(["{src,bench,scripts,schemas,suites,.ci}/**", "!**/*.generated.*"], { cwd: ROOT });
  const named = files.flatMap((file) => read(file).match(/\bdocs\/[\w/-]+\.md/g) ?? []);
  expect(named.length).toBeGreaterThan(5);
  expect(named.filter((page) => !PAGES.includes(page))).toEqual([]);
});

test("the index leads to every page", () => {
  expect(
    PAGES.filter(
      (page) => /^docs\/.*\//.test(page) && !read("docs/README.md").includes(`(${page.slice("docs/".length)})`),
    ),
  ).toEqual([]);
});
