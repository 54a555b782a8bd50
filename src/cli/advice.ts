// What to say of a word that is no command, or no flag of the command.
import type { Command } from "../options/table.js";
import { flagName, ROWS } from "../options/values.js";
import { nearest } from "../support/spelling.js";

/** The words of other test runners, each with what does that here. */
const COMMAND_LEADS: Record<string, string> = {
  run: "failhere check",
  test: "failhere check",
  watch: "failhere check --watch",
  update: "failhere check --update",
  list: "failhere check --list",
  accept: "failhere review",
};
const FLAG_LEADS: Record<string, string> = {
  "--grep": "--filter",
  "-g": "--filter",
  "--match": "--filter",
  "--only": "--filter",
  "--test-name-pattern": "--filter",
  "--testNamePattern": "--filter",
  "--bless": "--update",
  "--update-snapshot": "--update",
  "--updateSnapshot": "--update",
  "--watchAll": "--watch",
  "--fail-fast": "--bail",
  "--only-failures": "--last-failed",
  "--onlyFailures": "--last-failed",
  "--workers": "--jobs",
  "-j": "--jobs",
};
const SEE_HELP = "--help lists what there is.";

export function adviceOnCommand(word: string | undefined, commands: readonly string[]): string {
  if (word === undefined) return `A command is needed, as in: failhere check. failhere ${SEE_HELP}`;
  const alike = nearest(word, commands, 2);
  const lead = Object.hasOwn(COMMAND_LEADS, word) ? COMMAND_LEADS[word] : undefined;
  const advice = lead
    ? `Did you mean ${lead}?`
    : alike
      ? `Did you mean ${alike}?`
      : `To check it, write: failhere check ${word}`;
  return `Unknown command "${word}". ${advice}`;
}

/** A flag is alike if a slip of the finger leads to it: one edit for a short name, and two for a long one. */
function alikeFlag(name: string, flags: string[]): string | undefined {
  const long = `--${name.replace(/^-+/, "")}`;
  const begun = long.length > 4 ? flags.filter((flag) => flag.startsWith(long)) : [];
  return (
    nearest(long, flags, long.length > 9 ? 2 : long.length > 4 ? 1 : 0) ?? (begun.length === 1 ? begun[0] : undefined)
  );
}

export function adviceOnFlag(name: string, command: Command): string {
  const rows = ROWS.filter(([, { only }]) => only !== "key");
  const own = rows.filter(([, { commands }]) => commands.includes(command)).map(([key]) => flagName(key));
  const [, other] = rows.find(([key]) => flagName(key) === name) ?? [];
  if (other) return `${name} is not a flag of ${command}. It is one of ${other.commands.join(", ")}.`;
  if (name === "--dry-run" && (command === "check" || command === "review"))
    return `Unknown flag ${name}. To see what --update would write, without writing it: failhere review`;
  const lead = own.find((flag) => flag === FLAG_LEADS[name]) ?? alikeFlag(name, own);
  return `Unknown flag ${name}. ${lead ? `Did you mean ${lead}?` : `failhere ${command} ${SEE_HELP}`}`;
}
