// The parts of a report that are not the cases' own.

import path from "node:path";
import { uniqueErrors } from "../suite/describe.js";
import { groupBy } from "../support/collections.js";
import { findUp, isInside, realPath, relativePath } from "../support/paths.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import type { Report } from "../verdict/results.js";
import type { Agenda } from "./agenda.js";
import type { Config } from "./check-options.js";

export type Heading = Pick<Report, "errors" | "compilers" | "externalCompilers" | "tsconfigs">;

export function headingOf({ planned, tasks }: Pick<Agenda, "planned" | "tasks">, cwd: string): Heading {
  const setups = [...new Set(tasks.map(({ setup }) => setup))];
  const labels = (own: typeof setups): string[] => [...new Set(own.map(({ toolchain }) => toolchain.label))];
  const external = setups.filter(({ toolchain }) => toolchain.version === undefined);
  const tsconfigs = new Set(
    setups.filter(({ toolchain }) => toolchain.version !== undefined).map(({ tsconfig }) => tsconfig),
  );
  return {
    errors: uniqueErrors(planned.flatMap(({ errors }) => errors)),
    compilers: labels(setups),
    ...(external.length > 0 && { externalCompilers: labels(external) }),
    tsconfigs: [...tsconfigs].map((file) => (file ? relativePath(cwd, file) : null)),
  };
}

export function joinedHeadings(a: Heading, b: Heading): Heading {
  const externalCompilers = [...new Set([...(a.externalCompilers ?? []), ...(b.externalCompilers ?? [])])];
  return {
    errors: uniqueErrors([...a.errors, ...b.errors]),
    compilers: [...new Set([...a.compilers, ...b.compilers])],
    ...(externalCompilers.length > 0 && { externalCompilers }),
    tsconfigs: [...new Set([...a.tsconfigs, ...b.tsconfigs])],
  };
}

/** The working folder as seen from the root of its repository. */
export function folderInRepository(cwd: string): string | undefined {
  const workspace = process.env.GITHUB_WORKSPACE && realPath(process.env.GITHUB_WORKSPACE);
  if (workspace && isInside(workspace, cwd)) return relativePath(workspace, cwd) || ".";
  const git = findUp(cwd, ".git");
  return git && (relativePath(path.dirname(git), cwd) || ".");
}

/** What the pages hold that is not checked. */
function passedOverNotes({ planned }: Agenda): string[] {
  const blocks = planned.reduce((sum, { file }) => sum + (file.suite.page?.passedOver.blocks ?? 0), 0);
  const notes = planned.flatMap(({ file: { name, suite } }) =>
    (suite.page?.passedOver.directives ?? []).map(
      (at) =>
        `${name}:${suite.source.position(at).line}: this directive is passed over, with the block that it belongs to.`,
    ),
  );
  const unread = planned.reduce((sum, { file }) => sum + (file.suite.page?.passedOver.unread ?? 0), 0);
  if (unread > 0)
    notes.push(
      `${unread === 1 ? "1 block was" : `${unread} blocks were`} passed over. Fences of doc comments outside an @example are not checked, nor are those with a language such as ts-vue, diff-ts or mdx-code-block.`,
    );
  const counted =
    blocks === 1 ? "1 block of JavaScript or TypeScript was" : `${blocks} blocks of JavaScript or TypeScript were`;
  return blocks > 0 ? [...notes, `${counted} passed over. --examples checks every block.`] : notes;
}

const MOST_UNUSED_BLOCKS = 10;

function unusedBlockNotes({ tasks }: Agenda): string[] {
  const withBlocks = tasks.filter(({ file, testCase, setup }) => {
    return setup.skip === null && file.suite.cases[testCase.index]?.expectations.some(({ condition }) => condition);
  });
  const notes = [...groupBy(withBlocks, ({ ways }) => ways).values()].flatMap((ways) => {
    const [{ file, testCase }] = ways as [Task];
    const used = new Set(ways.flatMap((way) => way.testCase.expectations.map(({ at }) => at)));
    return (file.suite.cases[testCase.index]?.expectations ?? [])
      .filter(({ block, at }) => block && !used.has(at))
      .map(
        ({ keyword, at }) =>
          `${file.name}:${file.suite.source.position(at).line}: no way of this run uses this ${keyword}, so it is not checked.`,
      );
  });
  const more = notes.length - MOST_UNUSED_BLOCKS;
  return more > 1 ? [...notes.slice(0, MOST_UNUSED_BLOCKS), `No way of this run uses ${more} more blocks.`] : notes;
}

/** What looks as if the run checked it, and is not checked. */
export function uncheckedNotes(agenda: Agenda, { coverage, minCoverage }: Config): string[] {
  const gate = minCoverage > 0 && !coverage ? ["The minimum of coverage is not checked, since coverage is off."] : [];
  return [...passedOverNotes(agenda), ...unusedBlockNotes(agenda), ...gate];
}

export function whyNoCase({ lastFailed, filter, examples }: Config, { planned }: Agenda): string {
  if (examples && planned.every(({ cases }) => cases.length === 0))
    return "No case found: there is no block of JavaScript or TypeScript, and no @example.";
  if (planned.length === 0 && !lastFailed)
    return "No case found: there is no .testsuite file here. `failhere init` writes a first one.";
  if (planned.length > 0 && planned.every(({ cases }) => cases.length === 0))
    return planned[0]?.file.corpora
      ? "No case found: the loader has taken no file for a test."
      : "No case found: a case starts with /// PASS, /// FAIL or /// WARN.";
  return `No case found: ${lastFailed && !filter ? "none failed in the last run" : `none has a title that matches ${filter}`}.`;
}
