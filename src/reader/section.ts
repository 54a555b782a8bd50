import { append, type Code, MappedText, type Piece, skipComments } from "../suite/code.js";
import type { Marker } from "../suite/model.js";
import type { MarkerNode } from "../suite/syntax.js";
import { readMarkerRules } from "./line-errors.js";

type Target = Pick<Marker, "target" | "earliest">;

/** Collects the code of one section, and its markers, which point at code that has not been read yet. */
export class Section {
  readonly code: Code = [];
  readonly #markers: { node: MarkerNode; fromMacro: boolean; index: number; target: number | undefined }[] = [];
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
      return { target: originAt(exact ? next : afterComments), earliest: originAt(next) };
    };
    return this.#markers.map(({ node, fromMacro, index, target: known }) => {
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
        range: fromMacro ? null : { start, end },
      };
    });
  }
}
