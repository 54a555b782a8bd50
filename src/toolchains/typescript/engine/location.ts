import type ts from "typescript-6.0";

/** The main module of a classic compiler. */
export type TypeScript = typeof ts;

interface Located {
  /** The version that the compiler's package or executable states. */
  version: string;
  /** The project's own compiler, if this one stands in for it. Those before 5.4 have an old API, and 7.0 has none. */
  standsInFor?: { version: string; folder: string; hasApi: boolean };
}

export interface NativeLocation extends Located {
  kind: "native";
  executable: string;
  /** The folder and the name of the package whose API client talks to the executable. */
  folder: string;
  name: string;
}

export interface ClassicLocation extends Located {
  kind: "classic";
  /** The path of the compiler's main module. */
  main: string;
}

export type Location = NativeLocation | ClassicLocation;

/** The newest release of each kind that the tests run on. A later one has to get the known cases right first. */
export const NEWEST_TESTED = { native: "7.1.2", classic: "6.0.3" };

export const SUPPORTED_VERSIONS = "Use 5.4 to 6.x, or a release from 7.1 on.";

export function apiOf(version: string): "native" | "classic" | undefined {
  const [major = 0, minor = 0] = version.split(".").map((part) => Number.parseInt(part, 10));
  if (major > 7 || (major === 7 && minor >= 1)) return "native";
  return major === 6 || (major === 5 && minor >= 4) ? "classic" : undefined;
}
