import { append, type Code, MappedText, type Piece, skipComments } from "../suite/code.js";
import type { Marker, Range } from "../suite/model.js";
import type { MarkerNode } from "../suite/syntax.js";
import { readMarkerRules } from "./line-errors.js";

type Target = Pick<Marker, "target" | "earliest">;

/** For the end of a diagnostic that has no length, while its start is not known. */
const AT_START = -1;

/** Collects the code of one section, and its markers, which point at code that has not been read yet. */
export class Section {
  readonly code: Code = [];
  readonly #markers: {
    node: MarkerNode;
    fromMacro: boolean;
    index: number;
    target: number | undefined;
    end?: Marker["end"];
  }[] = [];
  #length = 0;

  constructor(readonly at: number) {}

  add(piece: Piece): void {
    append(this.code, piece);
    this.#length += piece.text.length;
  }

  /** Without a `target`, the marker points at the code that is added next. */
  mark(node: MarkerNode, fromMacro: boolean, target?: number): void {
    this.#markers.push({ node, fromMacro, index: this.#length, target });
  }

  /**
   * Closes the nearest open marker. Returns what is wrong, or nothing. `target` is where the diagnostic must end; by
   * default that is after the code so far, or where it starts if there is no code in between.
   */
  close(range: Range | null, target?: number): string | undefined {
    const open = this.#markers.findLast(({ node, end }) => !end && !node.elsewhere);
    if (!open) return "TO HERE needs a marker before it that is still open, such as /* /// FAIL HERE */.";
    const last = this.code.findLast(({ text }) => text.trim() !== "");
    const blanks = this.code
      .slice(last ? this.code.lastIndexOf(last) : 0)
      .reduce((text, piece) => text + piece.text, "");
    const isEmpty = open.node.exact && this.#length - (blanks.length - blanks.trimEnd().length) <= open.index;
    if (target === undefined && !isEmpty && last?.kind !== "written")
      return "TO HERE cannot follow code that a macro or a TYPE line has made.";
    open.end = { range, target: target ?? (isEmpty || !last ? AT_START : last.origin + last.text.trimEnd().length) };
    return undefined;
  }

  markers(): Marker[] {
    if (this.#markers.length === 0) return [];
    const mapped = new MappedText(this.code);
    const end = mapped.endOrigin(this.at);
    const originAt = (index: number): number => (index < mapped.text.length ? mapped.locate(index).origin : end);
    const visible = /\S|$/g;
    let next = -1;
    let afterComments = -1;
    const following = (index: number, exact: boolean): Target => {
      // Markers in a row share one search.
      if (index > next) {
        visible.lastIndex = index;
        next = visible.exec(mapped.text)?.index ?? index;
      }
      if (!exact && next > afterComments) afterComments = skipComments(mapped.text, next);
      return {
        target: originAt(exact ? next : afterComments),
        earliest: originAt(exact || next === mapped.text.length ? next : index),
      };
    };
    return this.#markers.map(({ node, fromMacro, index, target: known, end: closed }) => {
      const { severity, code, message, exact, start, end } = node;
      const { target, earliest } = known === undefined ? following(index, exact) : { target: known, earliest: known };
      // Their faults were reported with the line.
      const { pattern, condition } = readMarkerRules(node, () => {});
      return {
        severity,
        code,
        message,
        pattern,
        condition,
        exact,
        elsewhere: node.elsewhere ?? false,
        target,
        earliest,
        ...(closed && { end: closed.target === AT_START ? { ...closed, target } : closed }),
        range: fromMacro ? null : { start, end },
      };
    });
  }
}
