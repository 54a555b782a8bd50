import type { MappedText } from "../../../suite/code.js";
import type { Range } from "../../../suite/model.js";
import type { Outline } from "../syntax/outline.js";
import type { Import } from "./module-layout.js";
import type { Probe } from "./type-probes.js";
import type { Provider, Visibility } from "./visibility.js";

export interface VirtualFile {
  /** The file's absolute path in the suite's folder, with forward slashes. Nothing is written there. */
  path: string;
  role: "package" | "global" | "file";
  /** The package's or the FILE's name. */
  name: string;
  mapped: MappedText;
  /** The offset in the suite at which the file's code ends. */
  end: number;
  /** The user's code in the file, as the parser has read it. */
  sections: { mapped: MappedText; outline: Outline }[];
  probes: Probe[];
  /** Whether the file's JavaScript needs `assert` defined. */
  usesAssert: boolean;
  /** The statements that the user exported, as ranges of the suite, if the module has generated exports too. */
  ownExports: Range[] | null;
  /** The module has `export =`, so its main cannot be exported as usual. */
  assignsExports?: boolean;
  /** The file's imports from modules that have a declaration without a binding under a plain name. */
  ambientImports?: Import[];
  /** The module has `import … = require(…)`, and would be CommonJS but for the generated imports and exports. */
  requires?: boolean;
}

/** A case as files for the compiler. */
export interface Assembly {
  files: VirtualFile[];
  /** GLOBAL's file is the same object for all cases that see the same GLOBAL blocks. */
  global: VirtualFile | null;
  /** The names of GLOBAL that the case mentions. */
  globalNames: string[];
  /** Files on disk that the case's FILEs stand in for. */
  hidden: string[];
  /** Options that hold unless the user has set them, and options that hold regardless. */
  impliedOptions: Record<string, unknown>;
  requiredOptions: Record<string, unknown>;
  /** Every generated name starts with this prefix. */
  prefix: string;
  /** The files to evaluate, in order; with `hasMain`, the main of each is then called. */
  roots: string[];
  hasMain: boolean;
  /** The statements of `main`, in the suite, that are valid only at the top level. */
  topLevelOnly: Range[];
  /** The statements that stay in `main` though the compiler wants them at the top: aliases of what `main` declares. */
  localAliases: Range[];
  /** The modules whose names were imported only where they are mentioned; null if all were imported. */
  offered: Provider[] | null;
  /** Names that two imported packages declare, with those packages. Neither is visible. */
  ambiguous: Visibility["ambiguous"];
}

export function filesOf({ global, files }: Assembly): VirtualFile[] {
  return global ? [global, ...files] : files;
}

export function outlinesOf(files: VirtualFile[]): Outline[] {
  return files.flatMap(({ sections }) => sections.map(({ outline }) => outline));
}
