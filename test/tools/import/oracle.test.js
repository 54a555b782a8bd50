// Whatever tsd, TSTyche or expect-type rejects, before or after a change of the library, the imported suite rejects.
import path from "node:path";
import { expect, test } from "vitest";
import { otherNode } from "../../../scripts/other-node.js";
import { NATIVE, project, ROOT, SWEEP, start, TS60 } from "../../helpers.js";
import { KINDS, LIBRARIES, NAMES, PRELUDE, TOOLS, USUAL_KINDS } from "./forms.js";

const kinds = KINDS.slice(0, Number(process.env.IMPORT_KINDS ?? USUAL_KINDS));
const forEachKind = (write) => kinds.map((kind, index) => write(kind).replaceAll("$", index));
const installed = (file) => path.join(ROOT, "node_modules", file);

/** How each tool is run, the packages that it needs, and the share of what it accepts that must import green. */
const RUNS = {
  tsd: { packages: ["tsd"], args: [installed("tsd/dist/cli.js")], green: 0.85 },
  tstyche: {
    packages: ["tstyche"],
    node: () => (Number.parseInt(process.versions.node, 10) < 22 ? path.join(otherNode(22), "node") : process.execPath),
    args: [installed("tstyche/dist/bin.js")],
    env: { TSTYCHE_TYPESCRIPT_MODULE: path.join(TS60, "lib/typescript.js"), TSTYCHE_NO_COLOR: "true" },
    green: 0.85,
  },
  "expect-type": { packages: ["expect-type", "vitest"], args: [path.join(NATIVE, "bin/tsc"), "--noEmit"], green: 0.6 },
};

/** A form has a file, in which each kind's assertion stands under a comment with its number. */
function testFile(head, form) {
  const names = forEachKind(() => NAMES.join(", ")).join(", ");
  const rows = kinds.map((_, index) => `// row ${index}\n${form.replace(/(?<=\w)\$/g, index)}`);
  return `${head}\nimport { ${names} } from "../lib.js";\n${rows.join("\n")}\n`;
}

for (const [tool, { ending, head, forms: all }] of Object.entries(TOOLS))
  test(`what ${tool} rejects, the imported suite rejects`, SWEEP, async () => {
    const forms = all.filter((form) => new RegExp(process.env.IMPORT_FORMS ?? "").test(form));
    const { packages, node = () => process.execPath, args, env, green } = RUNS[tool];
    const library = (name) => PRELUDE + forEachKind(LIBRARIES[name]).join("");
    const { dir, run, read, write, link, report } = project({
      "package.json": { type: "module", types: "lib.d.ts" },
      "tsconfig.json": {
        compilerOptions: { strict: true, module: "nodenext", lib: ["es2022"], types: [], skipLibCheck: true },
      },
      "lib.d.ts": library("unchanged"),
      ...Object.fromEntries(forms.map((form, index) => [`test-d/f${index}.${ending}`, testFile(head, form)])),
    });
    // Without its tools, `import` can leave nothing to them: every form rests on its translation.
    const imported = await run("import", "test-d");
    expect(imported.stdout, imported.stderr).toContain(`In ${forms.length} files`);
    for (const name of packages) link(`node_modules/${name}`, installed(name));

    const rowAt = (file, line) => {
      const above = read(file).split("\n").slice(0, line).join("\n");
      return `${/f(\d+)\./.exec(file)[1]}:${[...above.matchAll(/\/\/ row (\d+)/g)].at(-1)?.[1]}`;
    };
    // tsd names a file once, above its lines.
    const rowsIn = (output) => {
      let file;
      const places = output.matchAll(/(test-d\/f\d+\.[\w-]+\.ts)(?:[:(](\d+)[:,])?|^ +✖ +(\d+):/gm);
      return [...places].flatMap(([, name, line = undefined, later = line]) => {
        file = name ?? file;
        return later ? rowAt(file, Number(later)) : [];
      });
    };
    const refused = rowsIn(imported.stdout.slice(imported.stdout.indexOf(" → ")));
    const rows = forms.flatMap((_, form) => kinds.map((_, kind) => `${form}:${kind}`));
    const describe = (row) => row.replace(/(\d+):(\d+)/, (_, form, kind) => `${forms[form]} of ${kinds[kind][0]}`);

    const losses = [];
    for (const name of Object.keys(LIBRARIES)) {
      write("lib.d.ts", library(name));
      const theirs = await start(dir, args, { command: [node()], env }).done;
      const rejected = new Set(rowsIn(theirs.stdout + theirs.stderr));
      const { cases, errors } = await report("--timeout", "120");
      expect(errors).toEqual([]);
      const placed = cases.flatMap(({ file, problems }) => problems.map(({ line }) => rowAt(file, line)));
      const red = new Set([...refused, ...placed]);
      expect(rejected.size, theirs.stderr.slice(0, 2000)).toBeGreaterThan(rows.length / 10);
      losses.push(...[...rejected].filter((row) => !red.has(row)).map((row) => `${name}: ${describe(row)}`));
      if (name !== "unchanged" || forms.length < all.length) continue;
      // Refusing everything would lose nothing either.
      const accepted = rows.filter((row) => !rejected.has(row));
      const stricter = accepted.filter((row) => red.has(row));
      expect.soft(1 - stricter.length / accepted.length, stricter.map(describe).join("\n")).toBeGreaterThan(green);
    }
    expect(losses.join("\n")).toBe("");
  });
