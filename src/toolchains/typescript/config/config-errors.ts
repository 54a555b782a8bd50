// Suite errors that lie in a tsconfig.json.
import fs from "node:fs";
import { excerpt } from "../../../suite/describe.js";
import { decode } from "../../../support/encoding.js";
import { FILE_START } from "../../../support/json-file.js";
import { relativePath } from "../../../support/paths.js";
import { type Position, Source } from "../../../support/source.js";
import type { SuiteError } from "../../../verdict/results.js";

function sourceOf(file: string): Source {
  try {
    const decoded = decode(fs.readFileSync(file));
    return Source.ofCode("text" in decoded ? decoded.text : "");
  } catch {
    return new Source("");
  }
}

/** Errors about a mix of options come without a place, but name an option or a value. */
function guessPosition(source: Source, message: string): Position {
  const names = [...message.matchAll(/'(?:--)?([\w@/.-]+)/g)].map(([, name]) => `"${name}"`);
  if (/file/i.test(message)) names.push('"extends"');
  const at = names.map((name) => source.text.indexOf(name)).find((index) => index >= 0);
  return at === undefined ? FILE_START : source.position(at);
}

export function configError(cwd: string, file: string, position: Position | null, message: string): SuiteError {
  const source = sourceOf(file);
  const { line, column } = position ?? guessPosition(source, message);
  return { file: relativePath(cwd, file), line, column, message, sourceLine: excerpt(source, line) };
}
