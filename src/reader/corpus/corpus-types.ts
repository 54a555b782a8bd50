// What users write to have a corpus read. These types are part of the library's API; docs/reference/corpora.md has their meaning.

/** An entry of the key `corpora`. Its paths start from the working folder. */
export interface Corpus {
  /** Each file that the globs match is a test. */
  files: string | readonly string[];
  expect?: "pass" | "fail" | "warn";
  /** Lines of the suite format that hold for each case. `$name` is the file's name without its extension. */
  directives?: readonly string[];
  /** A file that these globs match, and that no case uses, gets a note. */
  expected?: string | readonly string[];
  /** A path or a package that exports `load`. */
  loader?: string;
}

/** A source that is a part of a file, or that the loader has made. */
export interface LoadedSource {
  name: string;
  text: string;
  /** Reports show the text as starting at this line of this file. */
  origin?: { file: string; line: number };
}

/** A marker as data. Lines and columns count from 1, in the source that `file` names. */
export interface LoadedDiagnostic {
  /** The name of a source. The default is the test's own file, or else the first source. */
  file?: string;
  /** Without a line, the diagnostic may be anywhere. */
  line?: number;
  column?: number;
  /** The end is the place right after the diagnostic's last character. */
  endLine?: number;
  endColumn?: number;
  severity?: "error" | "warning" | "note";
  code?: string | number;
  /** A text must be the whole message. */
  message?: string | RegExp;
}

/** What a case has come to, as a snapshot sees it. */
export interface SnapshotResult {
  /** Places are in the source that `file` names. A diagnostic may have no place, or no end. */
  diagnostics: {
    file?: string;
    line?: number;
    column?: number;
    endLine?: number;
    endColumn?: number;
    severity: "error" | "warning" | "note";
    code: string;
    message: string;
  }[];
  outputs: { name: string; text: string }[];
  /** These three are the run's. For a case that does not run, they are empty and null. */
  stdout: string;
  stderr: string;
  status: number | string | null;
}

/** Gives the text that a file must have, or null if there must be no such file. */
export type Snapshot = (result: SnapshotResult) => string | null | Promise<string | null>;

export interface LoadedCase {
  /** The cases of one file need different titles. */
  title?: string;
  expect?: "pass" | "fail" | "warn";
  /** A text is the reason. */
  skip?: boolean | string;
  /** A text is what would follow `bug` on a case's first line. */
  bug?: boolean | string;
  /** The sources, in place of the file itself. Paths start from the file's folder. */
  files?: readonly (string | LoadedSource)[];
  /** These lines follow those of the corpus. */
  directives?: readonly string[];
  diagnostics?: readonly LoadedDiagnostic[];
  /** A compiler module gets this JSON value as `data`. */
  data?: unknown;
  /** The keys are paths from the file's folder. */
  snapshots?: Readonly<Record<string, Snapshot>>;
}

/** `file` is an absolute path. An empty list says that the file is no test. */
export type Load = (test: {
  file: string;
  text: string;
}) => LoadedCase | readonly LoadedCase[] | Promise<LoadedCase | readonly LoadedCase[]>;
