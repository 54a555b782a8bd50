import type { Row } from "../options/table.js";
import { flagName, ROWS } from "../options/values.js";

export function helpText(): string {
  const line = ([key, row]: [string, Row]): string => {
    const takers = row.only === "flag" && row.commands.length < 4 ? `${row.commands.join(", ")}: ` : "";
    const usual = row.default ? ` (${row.default})` : "";
    return `  ${`${flagName(key)} ${row.value ?? ""}`.padEnd(24)} ${takers}${row.help}${usual}`;
  };
  const list = (only: Row["only"]): string =>
    ROWS.filter(([, row]) => row.only === only)
      .map(line)
      .join("\n");
  return `failhere checks .testsuite files with the TypeScript compiler, or with one of your own.

Usage:
  failhere check [file | folder | glob | file:line ...] [flags]
  failhere reduce file:line [flags]                  shrink a failing case
  failhere bisect file:line --from VERSION [flags]   find the release that changed it
  failhere import PATH ... [flags]                   turn type tests into suites
  failhere mutate [PATH ...] [flags]                 find the types that no case pins
  failhere fuzz [PATH ...] [flags]                   change cases at random, and report what breaks
  failhere lsp --stdio                               serve an editor
  failhere merge REPORT.json ... [--reporter NAME[=FILE]]
  failhere init
  failhere --help | --version

Flags of check, which failhere.json may hold too (in camelCase):
${list(undefined)}

The other commands take those of them that bear on their work. Further flags:
${list("flag")}

Examples:
  failhere check                                   every suite under this folder
  failhere check suites/classes.testsuite:14       the case that holds line 14
  failhere check README.md "docs/**/*.md"          the examples in Markdown
  failhere check --typescript 5.9 --typescript 7   every case on both compilers
  failhere check --update                          after error positions have moved
  failhere check --reporter junit=junit.xml        a report for CI, besides the usual one

Exit status: 0 all is well, 1 a case failed, 2 a case is misplaced, 3 bad usage or a suite error.
`;
}
