// What a compiler was seen to do with a case, whatever the case expects.

import type { Observation } from "../../run/observe.js";
import { placeText } from "../../suite/describe.js";
import type { Source } from "../../support/source.js";

export interface Sighting {
  /** The key leaves out wording, so that it is equal for versions that only put things differently. */
  key: string;
  /** The sighting in words, for people. */
  lines: string[];
}

export function sightingOf({ evidence, verdict }: Observation, name: string, source: Source): Sighting {
  const { failure, mistakes, emitted, run } = evidence;
  const placeOf = (at: number | null | undefined): string =>
    typeof at === "number" ? placeText(name, source, at) : name;
  const seen: [key: string, text: string][] = failure ? [[failure.kind, failure.message]] : [];
  for (const { at, elsewhere, severity, code, message } of verdict.diagnostics) {
    const head = `${elsewhere ? Object.values(elsewhere).join(":") : placeOf(at)} ${severity} ${code}`;
    seen.push([head, `${head}: ${message}`]);
  }
  for (const mistake of mistakes)
    if (mistake.kind === "type-mismatch")
      seen.push([`type ${mistake.at}`, `${placeOf(mistake.at)} ${mistake.message}`]);
  for (const { aspect, message } of verdict.findings) if (aspect) seen.push([`differs ${aspect}`, message]);
  for (const text of emitted)
    seen.push([`emit ${text}`, text === undefined ? "emits nothing" : `emits:\n${text.trimEnd()}`]);
  if (run?.stdout) seen.push([`output ${run.stdout}`, `prints:\n${run.stdout.trimEnd()}`]);
  if (run?.ending.kind === "exception")
    seen.push([
      `throws ${run.ending.summary.split(":", 1)[0]} ${run.at}`,
      `${placeOf(run.at)} throws ${run.ending.summary}`,
    ]);
  else if (run && run.ending.kind !== "clean") seen.push([run.ending.kind, run.ending.message]);
  const lines =
    seen.length > 0 ? seen.map(([, text]) => text) : [run ? "compiles and runs cleanly" : "compiles cleanly"];
  return { key: JSON.stringify(seen.map(([key]) => key).sort()), lines };
}
