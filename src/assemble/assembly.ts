import type { MappedText } from "../suite/code.js";
import type { Range } from "../suite/model.js";

export interface VirtualFile {
  /** Absolute, in the suite's folder, with forward slashes. Nothing is written there. */
  path: string;
  role: "package" | "global" | "file";
  /** The package's or the FILE's name. */
  name: string;
  mapped: MappedText;
  /** Where in the suite its code ends. */
  end: number;
  /** Whether its JavaScript needs `assert` defined. */
  usesAssert: boolean;
  /** For a module that has generated exports: the statements, in the suite, that the user exported. */
  ownExports: Range[] | null;
}

/** A case as files for the compiler. */
export interface Assembly {
  files: VirtualFile[];
  /** The same object for all cases that see the same GLOBAL blocks. */
  global: VirtualFile | null;
  /** Files on disk that the case's FILEs stand in for. */
  hidden: string[];
  /** Options that hold unless the user has set them, and options that hold regardless. */
  impliedOptions: Record<string, unknown>;
  requiredOptions: Record<string, unknown>;
  /** Cases may share a program if neither is `alone` and their keys are equal. */
  sharing: { alone: boolean; key: string };
  /** Starts every generated name. */
  prefix: string;
  /** The files to evaluate, and those whose `main` is then called, in order. */
  roots: string[];
  mains: string[];
  /** The statements of `main`, in the suite, that are valid only at the top level. */
  topLevelOnly: Range[];
  /** Visible names that were not imported because the code does not mention them. */
  unmentioned: () => string[];
  /** Names that two imported packages declare, with those packages. Neither is visible. */
  ambiguous: Map<string, string[]>;
}
