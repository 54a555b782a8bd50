import { satisfies } from "../support/versions.js";
import type { Case, Marker, Requirement, Settings, Severity } from "./model.js";

/** One of the ways in which a case is checked. */
export interface Way {
  /** TypeScript's version, or undefined under another compiler. */
  version: string | undefined;
  compiler?: string;
  variant?: string;
}

export function wayOf({ settings, variant }: Case, version: string | undefined): Way {
  // Under `--packed`, the kind of consumer follows the variant's name.
  return { version, compiler: settings.compiler?.name ?? "typescript", variant: variant?.split(" ")[0] };
}

export function namesIn({ subject, range }: Requirement): string[] {
  return subject === "name" ? range.split(", ") : [];
}

/** As it is written after IF. */
export function conditionText({ subject, range }: Requirement): string {
  return subject === "name" ? range : `${subject} ${range}`;
}

export function isMet(requirement: Requirement, { version, compiler, variant }: Way): boolean {
  const { subject, range } = requirement;
  if (subject === "name") return namesIn(requirement).some((name) => name === compiler || name === variant);
  if (subject === "platform") return range.split(", ").includes(process.platform);
  const actual = subject === "node" ? process.versions.node : version;
  return actual !== undefined && satisfies(actual, range);
}

/** The settings for each compiler and variant, in the order written. */
export function settingsOfWays(settings: Settings): { settings: Settings; variant?: string }[] {
  const { compilers, variants } = settings;
  const onEach =
    compilers.length > 1
      ? compilers.map((named) => ({ ...settings, compiler: named.name === "typescript" ? null : named }))
      : [settings];
  if (variants.length === 0) return onEach.map((own) => ({ settings: own }));
  return onEach.flatMap((own) =>
    variants.map((variant) => ({ settings: inVariant(own, variant), variant: variant.name })),
  );
}

const NO_TRANSFORMERS = "--no-transformers";

function inVariant(settings: Settings, { at, words: given, text }: Settings["variants"][number]): Settings {
  // To another compiler it is an argument like any other.
  const noTransformers = !settings.compiler && given.includes(NO_TRANSFORMERS);
  const words = noTransformers ? given.filter((word) => word !== NO_TRANSFORMERS) : given;
  if (given.length === 0) return settings;
  return {
    ...settings,
    noTransformers,
    options: words.length > 0 ? [...settings.options, { at, words, text }] : settings.options,
  };
}

/** The case without the markers whose condition does not hold. If that leaves none, it must compile cleanly. */
export function forVersion(testCase: Case, version: string | undefined): Case {
  if (!testCase.markers.some(({ condition }) => condition)) return testCase;
  const markers = testCase.markers.filter(({ condition }) => !condition || isMet(condition, wayOf(testCase, version)));
  const has = (list: Marker[], wanted: Severity): boolean => list.some(({ severity }) => severity === wanted);
  const isLost = (severity: Severity): boolean => has(testCase.markers, severity) && !has(markers, severity);
  // The errors of a FAIL may all be absent while a warning is still marked.
  const isClean = !has(markers, "error") && !has(markers, "warning") && (isLost("error") || isLost("warning"));
  return { ...testCase, markers, expect: isClean ? "pass" : isLost("error") ? "warn" : testCase.expect };
}
