// Rewrites what CommonMark lacks into what it has. No character moves, so the parser's places are the page's.

/** `commonmark` is how a page is read without `--examples`. `sites` adds what GitHub and site generators show. */
export type Dialect = "commonmark" | "sites" | "mdx";

const FRONT_MATTER = /^(---|\+\+\+)[ \t]*\n(?:\s*(?:#.*\n\s*)*["'[\w$@-][^\n]*?[:=\]][\s\S]*?\n)?(?:\1|\.\.\.)[ \t]*\n/;
/** What follows a note, a tab or a footnote is indented by four, as under a list item. */
const INDENTING = /^([ \t>]*)((?:!!!|\?\?\?\+?|===[!+]*) +\S.*|\[\^[^\]\n]+\]:.*)$/gm;
const CONTAINER_TAG = /^([ \t>]*)(<\/?(?:details|summary|div|section|[A-Z][\w.]*)(?=[\s/>]).*)$/gm;

export function blanks(text: string): string {
  return text.replace(/[^\n]/g, " ");
}

export function isContainerTag(line: string): boolean {
  return line.search(CONTAINER_TAG) === 0;
}

export function asCommonMark(text: string, dialect: Dialect): string {
  const page = text.replace(FRONT_MATTER, blanks);
  if (dialect === "commonmark") return page;
  const plain = page
    .replace(INDENTING, (_, margin: string, marker: string) => margin + "-   ".padEnd(marker.length, "x"))
    .replace(CONTAINER_TAG, (line, margin: string, tag: string) =>
      /<!--|-->/.test(tag) ? line : margin + blanks(tag),
    );
  // A processing instruction is the kind of HTML block whose marks are as long as those of MDX's comments.
  return dialect === "mdx" ? plain.replace(/^([ \t>]*)\{\/\*/gm, "$1<? ").replaceAll("*/}", " ?>") : plain;
}
