import { groupBy } from "../support/collections.js";
import type { Profile } from "../verdict/results.js";
import { oneLine, plural } from "./text.js";

const SLOWEST = 10;

const milliseconds = (ms: number): string => `${Math.round(ms)} ms`.padStart(9);

function placeOf({ file, line }: Profile["cases"][number]): string {
  return oneLine(`${file}:${line}`);
}

function alone(title: string, { cases }: Profile, key: "compiledAlone" | "ranAlone" | "retried"): string[] {
  const own = cases.filter((entry) => entry[key]);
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
  const dearest = profile.cases
    .filter(({ instantiations }) => instantiations !== undefined)
    .sort((a, b) => (b.instantiations ?? 0) - (a.instantiations ?? 0))
    .slice(0, SLOWEST);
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
    ...(dearest.length > 0
      ? [
          [
            "Most type instantiations",
            ...dearest.map((entry) =>
              `${String(entry.instantiations).padStart(9)}  ${placeOf(entry)}  ${oneLine(entry.title ?? "")}`.trimEnd(),
            ),
          ],
        ]
      : []),
    profile.reused
      ? [
          `Reused from earlier runs${profile.reused.length === 0 ? ": nothing" : ""}`,
          ...profile.reused.map(({ what, count }) => `${String(count).padStart(9)}  ${what}`),
        ]
      : ["Reused from earlier runs: nothing, since the cache is off"],
    alone("Compiled alone", profile, "compiledAlone"),
    alone("Run alone, in a process", profile, "ranAlone"),
    ...(profile.cases.some(({ retried }) => retried) ? [alone("Tried again, and passed", profile, "retried")] : []),
  ];
  return `${sections.map((lines) => lines.join("\n")).join("\n\n")}\n\n`;
}
