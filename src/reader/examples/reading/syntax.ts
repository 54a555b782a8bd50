// Examples are read before any compiler has started, so Babel's parser reads them.
import type { Node } from "@babel/types";
import type { Script } from "../../../support/babel.js";

export { parseCode } from "../../../support/babel.js";
export type File = Script;
export type { Node };
export type Comment = NonNullable<File["comments"]>[number];

export function isJavaScript(name: string): boolean {
  return /\.[cm]?jsx?$/.test(name);
}

export function startOf(node: Node | Comment): number {
  return node.start ?? 0;
}

export function endOf(node: Node | Comment): number {
  return node.end ?? 0;
}

/** A node, with the way up from it. */
export interface Place {
  node: Node;
  /** The property of its parent that holds it. */
  key: string;
  parent: Place | undefined;
}

/** Every node, each before those inside it. */
export function placesIn(root: Node): Place[] {
  const places: Place[] = [{ node: root, key: "", parent: undefined }];
  for (const parent of places)
    for (const [key, value] of Object.entries(parent.node))
      for (const node of Array.isArray(value) ? value : [value])
        if (typeof node?.type === "string") places.push({ node, key, parent });
  return places;
}

export function closest(place: Place | undefined, isWanted: (place: Place) => boolean): Place | undefined {
  let found = place;
  while (found && !isWanted(found)) found = found.parent;
  return found;
}

export function rangeOf(node: Node): { start: number; end: number } {
  return { start: startOf(node), end: endOf(node) };
}
