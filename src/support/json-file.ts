import fs from "node:fs";
import { createRequire } from "node:module";
import type * as Jsonc from "jsonc-parser";
import { decode } from "./encoding.js";
import { messageOf, UsageError } from "./errors.js";
import { relativePath } from "./paths.js";
import { type Position, Source } from "./source.js";

/** What is wrong in a file, with its absolute path. */
export class FileError extends Error {
  constructor(
    readonly file: string,
    readonly position: Position,
    message: string,
  ) {
    super(message);
  }
}

export const FILE_START: Position = { line: 1, column: 1 };

export interface JsonFile {
  value: Record<string, unknown>;
  /** Where the key stands, as well as it can be told. */
  positionOf(key: string): Position;
}

function parseWithComments(file: string, source: Source): unknown {
  const jsonc: typeof Jsonc = createRequire(import.meta.url)("jsonc-parser");
  const errors: Jsonc.ParseError[] = [];
  const value = jsonc.parse(source.text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (!error) return value ?? {};
  const cause = jsonc
    .printParseErrorCode(error.error)
    .replace(/\B[A-Z]/g, " $&")
    .toLowerCase();
  throw new FileError(file, source.position(error.offset), `This is not valid JSON: ${cause}.`);
}

/** Reads a JSON object that may have a byte-order mark, comments and trailing commas. Throws a FileError. */
export function readJsonFile(file: string): JsonFile {
  let bytes: Buffer;
  try {
    bytes = fs.readFileSync(file);
  } catch (error) {
    throw new FileError(file, FILE_START, `The file cannot be read: ${messageOf(error)}`);
  }
  const decoded = decode(bytes);
  if ("error" in decoded) throw new FileError(file, decoded.position, decoded.error);
  const source = Source.ofCode(decoded.text);
  let value: unknown;
  try {
    value = JSON.parse(source.text);
  } catch {
    value = parseWithComments(file, source);
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new FileError(file, FILE_START, "The file must hold a JSON object.");
  }
  const positionOf = (key: string): Position => source.position(Math.max(0, source.text.indexOf(JSON.stringify(key))));
  return { value: value as Record<string, unknown>, positionOf };
}

/** Any error, as one line for a user who works in `cwd`. */
export function describeFault(error: unknown, cwd: string): string {
  if (error instanceof UsageError) return error.message;
  if (!(error instanceof FileError)) return `Stopped by an unexpected error: ${messageOf(error)}`;
  return `${relativePath(cwd, error.file)}:${error.position.line}:${error.position.column}: ${error.message}`;
}

/** Empty for a file that cannot be read. It is for a tsconfig.json, of which the compiler says what is wrong. */
export function readJsonLeniently(file: string): Record<string, unknown> {
  try {
    return readJsonFile(file).value;
  } catch {
    return {};
  }
}
