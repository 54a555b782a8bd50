import type { Command, OPTIONS, Row } from "../options/table.js";
import { flagName, ROWS } from "../options/values.js";
import { wrapped } from "../report/frame.js";

const WIDTH = 80;
const FLAG_WIDTH = 26;

interface Page {
  /** What follows the command's name. */
  usage: string;
  does: string;
  examples: [args: string, what: string][];
  statuses?: string;
}

// biome-ignore format: an example reads best on one line
const PAGES: Record<Command, Page> = {
  check: {
    usage: "[file | folder | glob | file:line ...] [flags]",
    does: "check suites, corpora and documentation",
    examples: [
      ["", "every suite under this folder, and the corpora"],
      ["suites/classes.testsuite:14", "the case that holds line 14"],
      ["-w -t generics", "again after each change, for titles with that word"],
      ["--typescript 5.9 --typescript 7", "every case on both compilers"],
      ["--reporter junit=junit.xml", "a report for CI, besides the usual one"],
    ],
    statuses: "0 all is well, 1 a case failed, 2 a case is misplaced, 3 bad usage or a suite error",
  },
  review: {
    usage: "[PATH ...] [flags]",
    does: "accept or reject each distinct change that --update would write",
    examples: [["", "ask in a terminal; elsewhere, list the changes"], ["--accept 3fa9c1d20b", "take one change of that list"]],
    statuses: "0 no case is left failing, 1 some are, 3 bad usage or a suite error",
  },
  reduce: { usage: "file:line [flags]", does: "shrink a failing case", examples: [["suites/a.testsuite:14 > small.testsuite", "keep the result as a suite"]] },
  bisect: { usage: "file:line --from VERSION [flags]", does: "find the release of TypeScript that changed a case", examples: [["suites/a.testsuite:14 --from 5.4", "search from 5.4 to the latest"]] },
  import: { usage: "PATH ... [flags]", does: "turn type tests into suites", examples: [["test-d", "write a suite beside each test in the folder"]] },
  mutate: { usage: "[PATH ...] [flags]", does: "find the types that no case pins", examples: [["--out missing.testsuite", "also write the cases that would pin them"]] },
  fuzz: { usage: "[PATH ...] [flags]", does: "change cases at random, and report what breaks", examples: [["suites --max-time 300 --out finds.testsuite", "search for five minutes"]] },
  merge: { usage: "REPORT.json ... [flags]", does: "join the reports of shards", examples: [["shard-*.json --reporter html=report.html", "one page for the whole run"]] },
  lsp: { usage: "--stdio", does: "serve an editor", examples: [["--stdio", "what an editor starts"]] },
  init: { usage: "", does: "write a first suite", examples: [["", "write suites/first.testsuite"]] },
};

/** A flag that no group names is the command's own, and comes first. */
const GROUPS: Record<string, (keyof typeof OPTIONS)[]> = {
  "Which cases": ["examples", "filter", "lastFailed", "shard", "bail", "list", "watch"],
  Compiling: ["typescript", "tsconfig", "transformer", "packed", "tarball", "runExternalCode"],
  Judging: ["strict", "allowWarnings", "noRun", "baseline", "strictBugs", "repeat", "timeout"],
  Updating: ["update", "pin", "force"],
  Reports: ["reporter", "verbose", "comment", "noColor", "coverage", "minCoverage", "save", "temp"],
  Speed: ["jobs", "isolate", "noCache", "profile"],
  Debugging: ["inspect", "inspectCompiler", "inspectPort"],
};

function entry(name: string, text: string, nameWidth: number): string {
  return `  ${name.padEnd(nameWidth - 3)} ${wrapped(text, WIDTH - nameWidth).replaceAll("\n", `\n${" ".repeat(nameWidth)}`)}`;
}

function flagEntry([key, { short, value, help, default: usual }]: [string, Row]): string {
  const name = [short && `-${short},`, flagName(key), value].filter(Boolean).join(" ");
  return entry(name, usual ? `${help} (${usual})` : help, FLAG_WIDTH + 1);
}

function commandHelp(command: Command): string {
  const { usage, does, examples, statuses } = PAGES[command];
  const rows = ROWS.filter(([, { only, commands }]) => only !== "key" && commands.includes(command));
  const groups = Object.entries({
    Flags: rows.map(([key]) => key).filter((key) => !Object.values(GROUPS).flat().includes(key)),
    ...GROUPS,
  });
  const sections = groups.flatMap(([title, keys]) => {
    const own = keys.flatMap((key) => rows.filter(([name]) => name === key));
    return own.length === 0 ? [] : `${title}:\n${own.map(flagEntry).join("\n")}`;
  });
  return [
    `${does.charAt(0).toUpperCase()}${does.slice(1)}.`,
    `Usage: failhere ${command} ${usage}`.trimEnd(),
    ...sections,
    `Examples:\n${examples.map(([args, what]) => `  ${`failhere ${command} ${args}`.trimEnd()}\n      ${what}`).join("\n")}`,
    ...(statuses ? [wrapped(`Exit status: ${statuses}.`, WIDTH)] : []),
  ].join("\n\n");
}

export function helpText(command: Command | undefined): string {
  if (command) return `${commandHelp(command)}\n`;
  return `failhere checks many small cases with TypeScript, or with a compiler of yours.

Usage: failhere COMMAND [flags]

${Object.entries(PAGES)
  .map(([name, { does }]) => entry(name, does, 11))
  .join("\n")}

Examples:
  failhere init
  failhere check
  failhere check --help

Each command has its own --help, and --version prints the version.
The manual starts at docs/README.md in the package.
`;
}
