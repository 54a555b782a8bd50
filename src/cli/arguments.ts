import { parseArgs } from "node:util";
import type { Command } from "../options/table.js";
import { type AllOptions, flagName, ROWS } from "../options/values.js";
import type { CheckOptions } from "../run/check-options.js";
import { UsageError } from "../support/errors.js";
import { adviceOnCommand, adviceOnFlag } from "./advice.js";

const COMMANDS = [...new Set(ROWS.flatMap(([, { commands }]) => commands)), "init", "help", "version"] as const;

/** What the command line and failhere.json can say. */
export type CommandOptions = Omit<AllOptions, "compilers" | "corpora"> & Pick<CheckOptions, "compilers" | "corpora">;

export interface Arguments {
  command: (typeof COMMANDS)[number];
  options: CommandOptions;
  /** The command that `help` is about. */
  topic?: Command;
  notes?: string[];
}

/** The spellings of the Nice test suite's runner. */
function modernise(args: string[]): string[] {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  return args.map((arg, index) => {
    if (index >= end) return arg;
    if (args[index - 1] === "-output" && !arg.startsWith("-")) return `html=${arg}`;
    return (
      { "-comment": "--comment", "-save": "--save", "-output": "--reporter" }[arg.startsWith("-") ? arg : ""] ?? arg
    );
  });
}

const FLAGS = new Map(
  ROWS.filter(([, { only }]) => only !== "key").map(([key, flag]) => [flagName(key), { key, ...flag }]),
);

function tokensOf(args: string[]): NonNullable<ReturnType<typeof parseArgs>["tokens"]> {
  const types = [...FLAGS].map(([name, { type, short }]) => [
    name.slice(2),
    { type: type === "boolean" ? type : "string", ...(short && { short }) },
  ]);
  return parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true }).tokens;
}

/** The reporters and the paths of a command line that has an error. */
export function reportersIn(given: string[]): CommandOptions {
  const tokens = tokensOf(modernise(given));
  const valuesOf = (isWanted: (token: (typeof tokens)[number]) => boolean): string[] =>
    tokens.flatMap((token) => (isWanted(token) && "value" in token && token.value) || []);
  const reporter = valuesOf((token) => token.kind === "option" && token.name === "reporter");
  return { reporter, paths: valuesOf(({ kind }) => kind === "positional") };
}

export function parseArguments(commandLine: string[]): Arguments {
  const args = modernise(commandLine);
  const tokens = tokensOf(args);
  const words = tokens.flatMap((token) => (token.kind === "positional" ? token.value : []));
  const has = (...names: string[]): boolean =>
    tokens.some(({ kind, index }) => kind === "option" && names.includes(args[index] ?? ""));
  const topic = ROWS.flatMap(([, { commands }]) => commands).find(
    (name) => name === words[words[0] === "help" ? 1 : 0],
  );
  if (has("--help", "-h") || words[0] === "help") return { command: "help", options: {}, topic };
  if (has("--version", "-v", "-V")) return { command: "version", options: {} };

  const [word, ...paths] = words;
  const command = COMMANDS.find((name) => name === word);
  if (!command) throw new UsageError(adviceOnCommand(word, COMMANDS));

  const values: Record<string, unknown> = paths.length > 0 ? { paths } : {};
  const repeated = new Map<string, string>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const given = args[token.index]?.split("=", 1)[0] ?? "";
    // A long flag with one dash reads as a row of letters, each of which may be a flag.
    const isLetters = /^-[uw]*(t|[uw])$/.test(given);
    const name = isLetters ? `--${token.name}` : given;
    // VS Code spells --clientProcessId so.
    const flag = FLAGS.get(name === "--clientProcessId" ? flagName("clientProcessId") : name);
    const { value, inlineValue } = token;
    if (!flag || (command !== "help" && command !== "version" && !flag.commands.includes(command)))
      throw new UsageError(adviceOnFlag(name, command as Command));
    if (
      flag.type !== "list" &&
      flag.key in values &&
      (flag.type !== "boolean" || values[flag.key] !== (value !== "false"))
    )
      repeated.set(name, `${name} is given more than once. The last holds: ${value ?? true}`);
    if (flag.type === "boolean") {
      // `--bail=false` takes back what failhere.json says.
      if (value !== undefined && value !== "true" && value !== "false")
        throw new UsageError(`${name} takes no value but true or false.`);
      values[flag.key] = value !== "false";
    } else if (!value || (!inlineValue && value.startsWith("--")))
      throw new UsageError(`${name} needs a value: ${name} ${flag.value}`);
    else if (flag.type === "list") values[flag.key] = [values[flag.key] ?? [], value].flat();
    else values[flag.key] = flag.type === "number" ? Number(value) : value;
  }
  if (command === "init" && paths.length > 0)
    throw new UsageError("init takes no path. It writes into the working folder.");
  const { noCache, ...options } = values;
  return {
    command,
    options: noCache === undefined ? options : { ...options, cache: !noCache },
    notes: [...repeated.values()],
  };
}
