import type ts from "typescript-6.0";

/** The main module of a classic compiler. */
export type TypeScript = typeof ts;

export interface NativeLocation {
  kind: "native";
  version: string;
  executable: string;
  /** The package whose API client talks to the executable. */
  folder: string;
  name: string;
  /** The project's own compiler, if that is 7.0, which has no API. */
  standsInFor?: { version: string; folder: string };
}

export interface ClassicLocation {
  kind: "classic";
  main: string;
  /** The project's own compiler, if that is too old to be driven and this one stands in for it. */
  standsInFor?: { version: string; folder: string };
}

export type Location = NativeLocation | ClassicLocation;

export const SUPPORTED_VERSIONS = "Use 5.4 to 6.x, or a release from 7.1 on.";

export function apiOf(version: string): "native" | "classic" | undefined {
  const [major = 0, minor = 0] = version.split(".").map((part) => Number.parseInt(part, 10));
  if (major > 7 || (major === 7 && minor >= 1)) return "native";
  return major === 6 || (major === 5 && minor >= 4) ? "classic" : undefined;
}
