import path from "node:path";
import { expect, test } from "vitest";
import { entryPointsOf } from "../../src/support/entry-points.ts";
import { project } from "../helpers.js";

test.each([
  [{}, "index.js index.d.ts src/index.ts", ". index.d.ts"],
  [{ types: "index.d.ts" }, "src/index.ts", ". src/index.ts"],
  [{ main: "dist/esm/demo.min.mjs" }, "src/demo.ts dist/esm/demo.min.mjs", ". src/demo.ts"],
  [{ main: "lib/a.js" }, "lib/a.js lib/a.d.ts", ". lib/a.d.ts"],
  [{ main: "dist/bundle.js" }, "src/index.ts", ". src/index.ts"],
  [{ exports: { "./a": "./dist/a/index.js", ".": "./dist/index.js" } }, "source/index.ts", ". source/index.ts, ./a"],
  [{ exports: { "./*": "./dist/*.js", "./inner/*": null } }, "src/a.ts src/inner/b.ts", "./a src/a.ts"],
  [{ exports: { "./*": "./types/*" } }, "types/a.d.ts", "./a.js types/a.d.ts"],
])("the files behind %j among %s", (manifest, files, expected) => {
  const { at, dir } = project({
    "package.json": manifest,
    ...Object.fromEntries(files.split(" ").map((name) => [name, ""])),
  });
  const shown = entryPointsOf(at("package.json")).map(({ subpath, files }) =>
    [subpath, ...files.map((file) => path.relative(dir, file).replaceAll(path.sep, "/"))].join(" "),
  );
  expect(shown.join(", ")).toBe(expected);
});
