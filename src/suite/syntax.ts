// The nodes that grammar/testsuite.peggy builds. Every number is an offset into the suite's text.
import type { CaseKind, ExpectedText, Range, Severity } from "./model.js";

export interface Word {
  text: string;
  at: number;
}

/** `text` is the path that follows FROM, and is empty if there is none. */
export interface FromNode extends Word {
  keyword: string;
}

/** `text` follows the IF at `start`. */
export interface ConditionNode {
  text: string;
  start: number;
}

export interface MarkerNode extends Range {
  kind: "marker";
  severity: Severity;
  exact: boolean;
  elsewhere?: true;
  code: string | null;
  message: string | null;
  pattern: { source: string; flags: string } | null;
  condition: ConditionNode | null;
}

export interface TypeMarkerNode extends Range {
  kind: "type-marker";
  /** The offset just after HERE. */
  typeStart: number;
}

export type Inline = MarkerNode | TypeMarkerNode | (Range & { kind: "escape" | "near-marker" | "end-marker" });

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
  expect: CaseKind;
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
  from: FromNode | null;
}

export interface ExpectationLine extends StrictDirective {
  kind: "expectation";
  /** The line's keyword, in capitals. */
  keyword: string;
  operand: Word | null;
  /** Where the operand stands, or would. */
  operandAt: number;
  /** The words LIKE, EXACTLY, WITHOUT and FROM, as they are written. */
  manners: string[];
  from: FromNode | null;
  condition: ConditionNode | null;
  wording?: Partial<Pick<MarkerNode, "code" | "message" | "pattern">> | null;
  /** The lines below the directive, which the reader adds if the kind takes them. */
  block?: ExpectedText;
}

export interface BareLine extends StrictDirective {
  kind: "toplevel" | "global" | "norun" | "nomain" | "isolate" | "strict";
}

export interface TextLine extends DirectiveBase {
  kind: "comment" | "requires" | "transformer" | "macro" | "compiler" | "timeout" | "data";
  text: string;
  textAt: number;
}

export interface WordsLine extends DirectiveBase {
  kind: "options" | "variant";
  /** The line's words, without their quotes. */
  words: string[];
  /** The rest of the line, as it is written. */
  text: string;
  textAt: number;
}

export interface UseLine extends DirectiveBase {
  kind: "use";
  name: string;
  textAt: number;
  inlines: Inline[];
}

export type Line =
  CodeLine | CaseLine | PackageLine | NamedLine | ExpectationLine | BareLine | TextLine | WordsLine | UseLine;

/** Records a suite error at an offset. */
export type Complain = (at: number, message: string) => void;
