// The nodes that grammar/testsuite.peggy builds. Every number is an offset into the suite's text.
import type { Expectation, Range, Severity } from "./model.js";

export interface Word {
  text: string;
  at: number;
}

export interface MarkerNode extends Range {
  kind: "marker";
  severity: Severity;
  exact: boolean;
  elsewhere?: true;
  code: string | null;
  message: string | null;
  pattern: { source: string; flags: string } | null;
  /** `text` follows the IF at `start`. */
  condition: { text: string; start: number } | null;
}

export interface TypeMarkerNode extends Range {
  kind: "type-marker";
  /** Just after HERE. */
  typeStart: number;
}

export type Inline = MarkerNode | TypeMarkerNode | (Range & { kind: "escape" | "near-marker" });

interface LineBase extends Range {
  /** The first character that is not blank. */
  at: number;
}

export interface CodeLine extends LineBase {
  kind: "code";
  inlines: Inline[];
}

interface DirectiveBase extends LineBase {
  keywordAt: number;
}

interface StrictDirective extends DirectiveBase {
  stray: Word | null;
}

export interface CaseLine extends StrictDirective {
  kind: "case";
  expect: Expectation;
  title: string | null;
  skip: boolean;
  noLocation: boolean;
  bug: { reference: string; start: number } | null;
}

export interface PackageLine extends StrictDirective {
  kind: "package";
  name: Word | null;
  imports: Word[] | null;
  dontCompile: boolean;
}

export interface NamedLine extends StrictDirective {
  kind: "file";
  name: Word | null;
}

/** It opens a block of text. */
export interface BlockLine extends StrictDirective {
  kind: "output" | "emit" | "stderr" | "input";
  name?: Word | null;
  /** LIKE and EXACTLY, as they are written. */
  manners: string[];
}

export interface BareLine extends StrictDirective {
  kind: "toplevel" | "global" | "norun";
}

export interface TextLine extends DirectiveBase {
  kind:
    | "comment"
    | "throws"
    | "options"
    | "requires"
    | "transformer"
    | "macro"
    | "exit"
    | "isolate"
    | "compiler"
    | "variant"
    | "budget";
  text: string;
  textAt: number;
}

export interface UseLine extends DirectiveBase {
  kind: "use";
  name: string;
  textAt: number;
  inlines: Inline[];
}

export type Line = CodeLine | CaseLine | PackageLine | NamedLine | BlockLine | BareLine | TextLine | UseLine;

/** Records a suite error at an offset. */
export type Complain = (at: number, message: string) => void;
