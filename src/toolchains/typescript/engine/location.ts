export interface NativeLocation {
  kind: "native";
  version: string;
  executable: string;
  /** The package whose API client talks to the executable. */
  folder: string;
  name: string;
}

export interface ClassicLocation {
  kind: "classic";
  main: string;
  /** The project's own compiler, if that is too old to be driven and this one stands in for it. */
  standsInFor?: { version: string; folder: string };
}

export type Location = NativeLocation | ClassicLocation;

export const SUPPORTED_VERSIONS = "Use 5.4 to 6.x, or a release from 7.1 on.";
