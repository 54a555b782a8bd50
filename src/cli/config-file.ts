import fs from "node:fs";
import path from "node:path";
import type { Command, Row } from "../options/table.js";
import { ROWS } from "../options/values.js";
import { type CheckOptions, resolveOptions } from "../run/check-options.js";
import { messageOf } from "../support/errors.js";
import { FileError, readJsonFile } from "../support/json-file.js";
import { didYouMean } from "../support/spelling.js";
import type { CommandOptions } from "./arguments.js";

const CONFIG_FILE = "failhere.json";

const TYPES = new Map<string, Row["type"]>([
  ["$schema", "string"],
  ...ROWS.filter(([, { only }]) => only !== "flag").map(([key, { type }]) => [key, type] as const),
]);
const WANTED = {
  boolean: "true or false",
  string: "a string",
  number: "a number",
  object: "an object",
  objects: "a list of objects",
  list: "a string or a list of strings",
};

/** The options in the working folder's failhere.json, if it has one. Throws a FileError. */
export function readConfigFile(cwd: string): CommandOptions {
  const file = path.join(cwd, CONFIG_FILE);
  if (!fs.existsSync(file)) return {};
  const { value, positionOf } = readJsonFile(file);
  const entries = Object.entries(value).map(([key, given]) => {
    const refuse = (message: string): never => {
      throw new FileError(file, positionOf(key), message);
    };
    const type = TYPES.get(key) ?? refuse(`Unknown key "${key}".${didYouMean(key, TYPES.keys())}`);
    const isRight =
      type === "list"
        ? [given].flat().every((item) => typeof item === "string")
        : type === "objects"
          ? Array.isArray(given)
          : typeof given === type;
    if (!isRight || given === null) refuse(`"${key}" must be ${WANTED[type]}.`);
    const option = type === "list" ? [given].flat() : given;
    try {
      resolveOptions({ [key]: option });
    } catch (error) {
      refuse(messageOf(error).replace(/^--[\w-]+/, `"${key}"`));
    }
    return [key, option];
  });
  return Object.fromEntries(entries);
}

/** What failhere.json says of the options that a command takes. */
export function storedOptionsOf(command: Command): CommandOptions {
  const keys: readonly string[] = ROWS.filter(([, { commands }]) => commands.includes(command)).map(([key]) => key);
  return Object.fromEntries(Object.entries(readConfigFile(process.cwd())).filter(([key]) => keys.includes(key)));
}

/** The command line laid over failhere.json. */
export function withStored(stored: CommandOptions, given: CommandOptions): CommandOptions & CheckOptions {
  // The flag asks for the documentation alone. The keys add to the suites, unless a path is given.
  const addsCorpora = !given.examples && !given.paths?.length;
  const gate = given.minCoverage ? { coverage: true } : {};
  const addsExamples = stored.examples && addsCorpora;
  return { ...stored, ...(given.examples && { paths: [] }), ...given, ...gate, addsExamples, addsCorpora };
}
