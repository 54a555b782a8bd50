// Whether a test asserts anything when it runs. One that does must go on running.
import * as ts from "typescript/ast";
import { toolOf } from "./find-sites.js";
import { descendantsOf, holds, namesIn, type Original } from "./original.js";
import type { Site } from "./site.js";

const LIBRARIES = /^(node:)?(assert|chai|expect|should|uvu|sinon|fast-check|@fast-check)\b/;

export class RunTime {
  constructor(
    private readonly original: Original,
    private readonly sites: Site[],
  ) {}

  /** A test without any type assertion asserts that it does not throw. */
  isNeededBy(nodes: ts.Node[]): boolean {
    const isInside = ({ start, end }: Site): boolean => nodes.some((node) => node.pos < end && start < node.end);
    return !this.sites.some(isInside) || this.#asserts(nodes, new Set(), true);
  }

  /** `mayThrow`: a `throw` in there is the test's own, and not part of the code that is tested. */
  #asserts(nodes: ts.Node[], seen: Set<ts.Node>, mayThrow: boolean): boolean {
    return nodes.some((node) => {
      if (seen.has(node) || node.getSourceFile().isDeclarationFile) return false;
      seen.add(node);
      if (mayThrow && descendantsOf(node).some(ts.isThrowStatement)) return true;
      return namesIn(node).some((name) => this.#isAssertion(name, seen, mayThrow));
    });
  }

  #isAssertion(name: ts.Identifier, seen: Set<ts.Node>, mayThrow: boolean): boolean {
    const { original } = this;
    const { parent } = name;
    const used = ts.isPropertyAccessExpression(parent) ? parent : name;
    const isCalled = ts.isCallExpression(used.parent) && used.parent.expression === used;
    if (!isCalled && used === name) return false;
    const origin = original.originOf(used) ?? original.originOf(name);
    if (origin && toolOf(origin)) return false;
    if (origin && (/^(expect|assert)/.test(origin.name) || LIBRARIES.test(origin.module ?? ""))) return true;
    const isChecked = name.getSourceFile() === original.file && this.sites.some((site) => holds(site, name.getStart()));
    const statement = ts.isAwaitExpression(used.parent.parent) ? used.parent.parent.parent : used.parent.parent;
    const isHelper = isCalled && !isChecked && ts.isExpressionStatement(statement);
    const declarations = original.declarationsOf(name, true).filter((node) => !ts.isSourceFile(node));
    const followed = declarations.filter((node) => isHelper || node.getSourceFile() === original.file);
    return this.#asserts(followed, seen, mayThrow && isHelper);
  }
}
