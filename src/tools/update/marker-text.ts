// A marker's own text, kept in its author's style as far as it is still right.
import type { Marker } from "../../suite/model.js";
import { inQuotes } from "../../suite/quoted-text.js";
import type { Located } from "../../verdict/evidence.js";
import { fitsCode, fitsMessage } from "../../verdict/match.js";

/** What a marker can hold as a code. Another compiler's may be anything. */
const CODE = /^[\w@(][\w@().:#-]*(\/[\w@().:#-]+)*$/;

function codeOf({ code }: Located): string {
  return CODE.test(code) ? code : "";
}

/** The keywords with the code; the message or pattern; the condition; the end of the comment. */
function partsOf(text: string, { message, pattern, condition }: Marker): [string, string, string, string] {
  const endAt = text.search(/\s*(\*\/)?\s*$/);
  const conditions = condition ? [...text.slice(0, endAt).matchAll(/\s*\bIF\s/gi)] : [];
  const conditionAt = conditions.at(-1)?.index ?? endAt;
  const afterHere = text.search(/here/i) + "here".length;
  const wording =
    message !== null || pattern ? text.slice(afterHere, conditionAt).match(/["“”„‘].*["“”’]|\/.*\/[a-z]*/) : null;
  const wordingAt = wording ? afterHere + (wording.index ?? 0) : conditionAt;
  const wordingEnd = wordingAt + (wording?.[0].length ?? 0);
  return [text.slice(0, wordingAt), wording?.[0] ?? "", text.slice(wordingEnd, conditionAt), text.slice(conditionAt)];
}

export function withCondition(text: string, marker: Marker, range: string): string {
  const [head, wording, rest] = partsOf(text, marker);
  return `${head}${wording}${rest} IF ${range}${/\s*\*\/$/.exec(text)?.[0] ?? ""}`;
}

/** With a code or message that no longer fits replaced. */
export function reworded(text: string, marker: Marker, diagnostic: Located): string {
  const [head, wording, rest, end] = partsOf(text, marker);
  const recoded = (part: string, from: number): string =>
    fitsCode(marker, diagnostic)
      ? part
      : part.slice(0, from) + part.slice(from).replace(marker.code ?? "", () => codeOf(diagnostic));
  const firstLine = diagnostic.message.split("\n", 1)[0]?.split("*/", 1)[0] ?? "";
  const message = fitsMessage(marker, diagnostic) ? wording : inQuotes(firstLine);
  return recoded(head, head.search(/here/i) + "here".length) + message + recoded(rest, 0) + end;
}

export function newMarker(diagnostic: Located, withCode: boolean, range: string | undefined): string {
  const words = [
    diagnostic.severity === "error" ? "FAIL" : "WARN",
    "HERE",
    (withCode || diagnostic.onlyIfNamed) && codeOf(diagnostic),
    range && `IF ${range}`,
  ];
  return `/* /// ${words.filter(Boolean).join(" ")} */`;
}
