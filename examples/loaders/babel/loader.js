// Reads Babel's fixtures: fixtures/SUITE/TASK/ holds input.js with output.js, or exec.js, or both, which are two tests.
import fs from "node:fs";
import path from "node:path";

/** A path is meant from the folder of its options.json, and a short name is one of Babel's own packages. */
function resolved(entries, kind, folder) {
  return entries?.map((entry) => {
    const [name, ...rest] = [entry].flat();
    if (name.startsWith(".")) return [path.resolve(folder, name), ...rest];
    return [name.startsWith("@") ? name : `@babel/${kind}-${name}`, ...rest];
  });
}

function optionsIn(folder) {
  const file = path.join(folder, "options.json");
  if (!fs.existsSync(file)) return undefined;
  const { plugins, presets, ...options } = JSON.parse(fs.readFileSync(file, "utf8"));
  if (plugins) options.plugins = resolved(plugins, "plugin", folder);
  if (presets) options.presets = resolved(presets, "preset", folder);
  return options;
}

/** Babel's runner compares the texts without the blanks around them. */
function outputSnapshot(file) {
  return ({ outputs: [{ text }] }) => {
    const old = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : null;
    return (old ?? "").replaceAll("\r\n", "\n").trim() === text.trim() ? old : `${text.trim()}\n`;
  };
}

/** @type {import("failhere").Load} */
export function load({ file }) {
  const task = path.dirname(file);
  // A suite's options replace those above it, and a task's are laid over its suite's.
  const inherited = optionsIn(path.dirname(task)) ?? optionsIn(path.resolve(task, "../.."));
  const {
    throws,
    externalHelpers = true,
    minNodeVersion,
    os,
    BABEL_8_BREAKING,
    ...options
  } = { ...inherited, ...optionsIn(task) };
  const isExec = path.parse(file).name === "exec";
  if (externalHelpers && !isExec)
    options.plugins = [...(options.plugins ?? []), ["@babel/plugin-external-helpers", { helperVersion: "7.100.0" }]];
  const common = {
    skip: BABEL_8_BREAKING === true && "it is for Babel 8",
    data: { options, isExec, mayThrow: Boolean(throws) },
    directives: [
      ...(isExec && minNodeVersion ? [`/// REQUIRES node >=${minNodeVersion}`] : []),
      ...(os ? [`/// REQUIRES platform ${[os].flat().join(", ")}`] : []),
    ],
  };
  if (throws)
    return { ...common, diagnostics: [{ message: new RegExp(throws === true ? "" : throws.replace(/\W/g, "\\$&")) }] };
  if (isExec) return common;
  const output = fs.readdirSync(task).find((name) => /^output\.m?js$/.test(name)) ?? "output.js";
  return { ...common, snapshots: { [output]: outputSnapshot(path.join(task, output)) } };
}
