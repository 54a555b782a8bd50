import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { NATIVE, project, ROOT, SWEEP, start, TS54, TS59 } from "../helpers.js";
import { startRegistry } from "./registry.js";

/** A release that is one of the installed compilers under another number. */
const as = (compiler, version) => ({
  "index.js": `module.exports = { ...require(${JSON.stringify(compiler)}), version: "${version}" };`,
});
const releases = (compiler, ...versions) =>
  Object.fromEntries(versions.map((version) => [version, as(compiler, version)]));

const FILTER = "const xs: number[] = [1, undefined].filter((x) => x !== undefined);\n";

async function bisecting(versions, suite) {
  const registry = await startRegistry(versions);
  const folder = project({ "a.testsuite": suite });
  const env = {
    FAILHERE_CACHE: folder.at("cache"),
    npm_config_registry: registry.url,
    npm_config_cache: folder.at("npm"),
    npm_config_noproxy: "127.0.0.1",
    npm_config_fetch_retries: "0",
    npm_config_update_notifier: "false",
  };
  return {
    ...folder,
    registry,
    env,
    bisect: (...args) => start(folder.dir, ["bisect", "a.testsuite:1", ...args], { env }).done,
  };
}

test("the change is found in about log2(n) installs, whatever the case's own conditions", SWEEP, async () => {
  const { bisect, registry } = await bisecting(
    {
      ...releases(TS54, "5.4.2", "5.4.5", "5.5.2", "5.5.3"),
      ...releases(TS59, "5.5.4", "5.6.0-beta", "5.6.2", "5.6.3", "5.7.2", "5.7.3", "5.8.2"),
    },
    `/// PASS bug\n/// REQUIRES typescript >=9\n${FILTER}`,
  );
  const { status, stdout } = await bisect("--from", "5.4");
  expect(stdout).toMatch(/old result: 5\.5\.3\n.*a\.testsuite:3:7 error TS2322.*new result: 5\.5\.4\n.*>=5\.5\.4/s);
  expect(status).toBe(0);
  expect(registry.downloads).toEqual(["5.4.5", "5.8.2", "5.6.2", "5.5.3", "5.5.4"]);
});

test("--nightly goes on to the day, and a version that cannot be tried widens the answer", SWEEP, async () => {
  const { bisect } = await bisecting(
    {
      ...releases(TS54, "5.4.5", "5.5.0-dev.20240301"),
      "5.5.0-dev.20240302": null,
      "5.5.0-dev.20240303": { "index.js": 'throw new Error("A bad build.");' },
      ...releases(TS59, "5.5.0-dev.20240304", "5.5.2"),
    },
    `/// PASS\n${FILTER}`,
  );
  const { status, stdout } = await bisect("--from", "5.4", "--to", "5.5", "--nightly");
  expect(stdout).toMatch(/old result: 5\.5\.0-dev\.20240301\n.*new result: 5\.5\.0-dev\.20240304\n/s);
  expect(stdout).toContain("5.5.0-dev.20240302, 5.5.0-dev.20240303 could not be tried");
  expect(status).toBe(0);
});

test("it crosses to the native compiler, where new wording alone is no change", SWEEP, async () => {
  const { bisect, link, write } = await bisecting(
    { ...releases(TS59, "5.9.3"), "7.0.2": {}, "7.1.2": {} },
    '/// PASS\nconst a: "b" | "a" | 1 = true;\n',
  );
  // Too large to serve, so it is where an earlier install would have left it.
  link("cache/typescript-7.1.2/node_modules/typescript", NATIVE);
  expect(await bisect("--from", "5.9")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("5.9.3 and 7.1.2 agree"),
  });

  write("a.testsuite", "/// PASS\n/// TOPLEVEL\nmodule Old { export const a = 1; }\n");
  const { status, stdout } = await bisect("--from", "5.9");
  expect(stdout).toMatch(/old result: 5\.9\.3\n.*new result: 7\.1\.2\n.*7\.0\.2 could not be tried.*<=5\.9\.3/s);
  expect(status).toBe(0);
});

test("bad usage and a missing registry exit with 3", async () => {
  const { bisect, registry, at } = await bisecting(releases(TS54, "5.4.5", "5.5.2"), `/// PASS\n${FILTER}`);
  const refusal = (text) => ({ status: 3, stdout: "", stderr: expect.stringContaining(text) });
  expect(await bisect()).toMatchObject(refusal("--from"));
  expect(await bisect("--from", "5.5", "--to", "5.4")).toMatchObject(refusal("must be older"));
  expect(await bisect("--from", "5.6")).toMatchObject(refusal("no such release"));
  registry.close();
  // Or npm would answer from its cache.
  fs.rmSync(at("npm"), { recursive: true });
  expect(await bisect("--from", "5.4")).toMatchObject(refusal("registry"));
  expect(registry.downloads).toEqual([]);
});

test("the library gives the same answer", SWEEP, async () => {
  const { dir, env } = await bisecting(
    { ...releases(TS54, "5.4.5"), ...releases(TS59, "5.5.2") },
    `/// FAIL\n${FILTER}`,
  );
  const script = `const { bisect } = await import(${JSON.stringify(pathToFileURL(path.join(ROOT, "dist/index.js")))});
    console.log(JSON.stringify(await bisect({ path: "a.testsuite:2", from: "5.4" })));`;
  const { stdout } = await start(dir, ["--input-type=module", "-e", script], { env, command: [process.execPath] }).done;
  expect(JSON.parse(stdout)).toMatchObject({
    changed: true,
    ranges: { before: "<5.5.2", after: ">=5.5.2" },
    skipped: [],
  });
});
