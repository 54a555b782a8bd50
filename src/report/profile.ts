import { groupBy } from "../support/collections.js";
import type { Profile } from "../verdict/results.js";
import { oneLine, plural } from "./text.js";

const SLOWEST = 10;

const milliseconds = (ms: number): string => `${Math.round(ms)} ms`.padStart(9);

function placeOf({ file, line }: Profile["cases"][number]): string {
  return oneLine(`${file}:${line}`);
}

function alone(title: string, { cases }: Profile, key: "compiledAlone" | "ranAlone"): string[] {
  const own = cases.filter((entry) => entry[key] !== null);
  const reasons = [...groupBy(own, (entry) => entry[key] ?? "")].sort(([, a], [, b]) => b.length - a.length);
  return [
    `${title}: ${own.length} of ${plural(cases.length, "case")}`,
    ...reasons.flatMap(([reason, group]) => [
      `  ${oneLine(reason)}`,
      ...[...new Set(group.map(placeOf))].map((place) => `    ${place}`),
    ]),
  ];
}

export function renderProfile(profile: Profile): string {
  const slowest = profile.cases.toSorted((a, b) => b.durationMs - a.durationMs).slice(0, SLOWEST);
  const sections = [
    [
      "Time by phase (phases overlap)",
      ...profile.phases.map(({ name, durationMs }) => `${milliseconds(durationMs)}  ${name}`),
    ],
    [
      "Slowest cases",
      ...slowest.map((entry) =>
        `${milliseconds(entry.durationMs)}  ${placeOf(entry)}  ${oneLine(entry.title ?? "")}`.trimEnd(),
      ),
    ],
    alone("Compiled alone", profile, "compiledAlone"),
    alone("Run alone, in a process", profile, "ranAlone"),
  ];
  return `${sections.map((lines) => lines.join("\n")).join("\n\n")}\n\n`;
}
