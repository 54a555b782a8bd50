// Cuts that need no knowledge of a language: lines, balanced brackets and white space.
import type { Range } from "../../suite/model.js";
import type { Cut } from "../../toolchains/seam/toolchain.js";

export function removal({ start, end }: Range): Cut {
  return { start, end, text: "" };
}

/** All of the pieces, their halves, and so on down to single ones. */
export function halvings(pieces: Range[]): Cut[] {
  const [first, last] = [pieces[0], pieces.at(-1)];
  if (!first || !last) return [];
  const middle = Math.ceil(pieces.length / 2);
  const parts = pieces.length > 1 ? [pieces.slice(0, middle), pieces.slice(middle)] : [];
  return [removal({ start: first.start, end: last.end }), ...parts.flatMap(halvings)];
}

export function rangesOf(text: string, pattern: RegExp): Range[] {
  return [...text.matchAll(pattern)].map(({ 0: match, index }) => ({ start: index, end: index + match.length }));
}

/** A line with all that is indented below it, as in Python. */
function indentedBlocks(text: string): Cut[] {
  return [...text.matchAll(/^(?=(([ \t]*)\S.*\n)((?:\2[ \t]+\S.*\n)+))/gm)].flatMap(
    ({ 1: head = "", 2: margin = "", 3: body = "", index }) => {
      const range = { start: index, end: index + head.length + body.length };
      return [
        removal(range),
        { ...range, text: body.replace(new RegExp(`^${/^[ \t]*/.exec(body)?.[0]}`, "gm"), margin) },
      ];
    },
  );
}

function bracketCuts(text: string): Cut[] {
  const cuts: Cut[] = [];
  const open: { start: number; commas: number[] }[] = [];
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\\n]|\\.)*"|[()[\]{},]/g)) {
    if ("([{".includes(token)) open.push({ start: index, commas: [] });
    else if (token === ",") open.at(-1)?.commas.push(index);
    else if (")]}".includes(token) && open.length > 0) {
      const { start = 0, commas = [] } = open.pop() ?? {};
      const lineEnd = text.indexOf("\n", index);
      const lines = { start: text.lastIndexOf("\n", start) + 1, end: lineEnd < 0 ? text.length : lineEnd + 1 };
      const [whole, inner] = [{ start, end: index + 1 }, text.slice(start + 1, index)];
      cuts.push(
        removal(lines),
        removal(whole),
        removal({ start: start + 1, end: index }),
        { ...whole, text: inner },
        { ...lines, text: inner.replace(/^\n|[ \t]*$/g, "") },
      );
      const edges = [start, ...commas, index];
      for (const [place, comma] of commas.entries())
        cuts.push(
          removal({ start: (edges[place] ?? 0) + 1, end: comma + 1 }),
          removal({ start: comma, end: edges[place + 2] ?? index }),
        );
    }
  }
  return cuts;
}

export function lineAndBracketCuts(text: string): Cut[] {
  return [...halvings(rangesOf(text, /.*\n/g)), ...indentedBlocks(text), ...bracketCuts(text)];
}

/** What is left over when code has been cut: comments, empty lines and runs of blanks. */
export function tidyingCuts(text: string): Cut[] {
  const everywhere = (pattern: RegExp, by: string): Cut[] => {
    const all = rangesOf(text, pattern).map((range) => ({ ...range, text: by }));
    const [first, last] = [all[0], all.at(-1)];
    if (!first || !last) return [];
    const replaced = text.replace(pattern, by);
    return [
      {
        start: first.start,
        end: last.end,
        text: replaced.slice(first.start, replaced.length - (text.length - last.end)),
      },
      ...all,
    ];
  };
  return [
    ...everywhere(/^[ \t;]*\n/gm, ""),
    ...everywhere(/[ \t]+$/gm, ""),
    ...everywhere(/^[ \t]{3,}(?=\S)/gm, "  "),
    ...everywhere(/(?<=\S)[ \t]{2,}(?=\S)/g, " "),
    ...everywhere(/(?<=[{(])\s+(?=[})])/g, ""),
    ...rangesOf(text, /[ \t]*(?:(?<!\/)\/\/(?!\/).*|\/\*[\s\S]*?\*\/ ?)/g).map(removal),
  ];
}
