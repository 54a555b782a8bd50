// What follows from the table: the options' types, their checks and defaults, and their spelling as flags.
import { UsageError } from "../support/errors.js";
import { type Bounds, type Command, OPTIONS, type Row } from "./table.js";

type Table = typeof OPTIONS;
type ValueOf<Key extends keyof Table> = {
  boolean: boolean;
  string: string;
  number: number;
  list: readonly string[];
  object: Readonly<Record<string, unknown>>;
  objects: readonly object[];
}[Table[Key]["type"]];

type KeyOf<Name extends Command> = {
  [Key in keyof Table]: Table[Key] extends { notInLibrary: true }
    ? never
    : Name extends Table[Key]["commands"][number]
      ? Key
      : never;
}[keyof Table];

/** What the command line and failhere.json can say. */
export type AllOptions = { [Key in keyof Table]?: ValueOf<Key> };

/** Those that the library's function for a command takes. */
export type OptionsOf<Name extends Command> = Pick<AllOptions, KeyOf<Name>>;

/** The options of a run, with their defaults. */
export type RunOptions = {
  [Key in KeyOf<"check">]: Table[Key] extends { default: unknown } | { type: "boolean" | "list" | "object" | "objects" }
    ? ValueOf<Key>
    : ValueOf<Key> | undefined;
};

export const ROWS = Object.entries<Row>(OPTIONS) as [keyof Table, Row][];

export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

function defaultOf(row: Row): unknown {
  return (
    row.default ?? { boolean: false, list: [], object: {}, objects: [], string: undefined, number: undefined }[row.type]
  );
}

function isWithin(value: number, bounds: Bounds): boolean {
  const { isWhole, minimum = -Infinity, exclusiveMinimum = -Infinity, maximum = Number.MAX_VALUE } = bounds;
  return value >= minimum && value > exclusiveMinimum && value <= maximum && (!isWhole || Number.isInteger(value));
}

/** Throws a UsageError for a number that is out of its bounds. */
export function withDefaults(given: AllOptions): RunOptions {
  const entries = ROWS.map(([key, row]) => {
    const value = given[key];
    if (row.bounds && value !== undefined && !isWithin(value as number, row.bounds))
      throw new UsageError(`${flagName(key)} needs ${row.bounds.wanted}.`);
    return [key, value ?? defaultOf(row)];
  });
  return Object.fromEntries(entries);
}

/** The flags that the rerun line repeats. */
export function rerunFlags(options: Partial<Record<keyof Table, unknown>>): string[] {
  return ROWS.filter(([key, row]) => row.inRerun && options[key] !== defaultOf(row)).flatMap(([key]) =>
    [options[key]].flat().flatMap((value) => (value === true ? flagName(key) : [flagName(key), String(value)])),
  );
}
