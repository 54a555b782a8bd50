/** Files of the project that the compiler is to see with another text than the disk has. Their imports are the same. */
export interface EditedFiles {
  /** The texts by absolute path. They are read whenever a program is opened. */
  texts: Readonly<Record<string, string>>;
  /** The tool is told at once when a compiler runs out of time, before its cases are tried again one by one. */
  onTimeout(): void;
}
