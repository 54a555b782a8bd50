// A tool can have a suite compiled from another folder, with other options. Its cases then have none of the project's files.

/** Compiler options by their names in a tsconfig.json. */
export type JsonOptions = Record<string, unknown>;

/** What a relocation may ask of the compiler while it chooses its options. */
export interface OptionsContext {
  /** The options that would hold without the relocation's own. */
  given: JsonOptions;
  /** Whether the compiler has the defaults of TypeScript 6.0 and later. */
  isModern: boolean;
  /** The files that the specifiers lead to from the relocation's folder, with `options` laid over the given ones. */
  resolve(specifiers: string[], how: "import" | "require", options: JsonOptions): Promise<string[]>;
}

export interface Relocation {
  /** The folder in which the cases stand. */
  folder: string;
  /** The key is equal for relocations that come to the same options. */
  key: string;
  /** The names of the tsconfig.json's options that do not hold in the folder. */
  droppedOptions: string[];
  /** The options that are laid over those of the tsconfig.json and of OPTIONS. */
  options(context: OptionsContext): Promise<JsonOptions>;
  /** An installed package whose declarations are checked like sources, and whose code is left to Node. */
  checkedPackage: { name: string; folder: string };
}
