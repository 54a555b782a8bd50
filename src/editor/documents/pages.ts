// The Markdown pages that failhere.json names. An editor opens many others, which are none of our business.
import type { Config } from "../../run/check-options.js";
import { discover, type Input, isPageName } from "../../run/discover.js";
import { UsageError } from "../../support/errors.js";

/** Each as `failhere check` without arguments would read it. */
export async function pagesOf(config: Config): Promise<Input[]> {
  const each = config.paths.length > 0 ? config.paths.map((spec) => [spec]) : [[]];
  // A path that leads nowhere must not hide the pages of the others.
  const found = each.map((paths, index) =>
    discover({ ...config, paths, corpora: [], addsExamples: index === 0 }).catch((error) => {
      if (error instanceof UsageError) return [];
      throw error;
    }),
  );
  const pages = (await Promise.all(found)).flat().filter(({ name }) => isPageName(name));
  return [...new Map(pages.map((page) => [page.realFile, { ...page, lines: null }])).values()];
}
