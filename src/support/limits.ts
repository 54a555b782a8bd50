const MIB = 1024 * 1024;

/** Stated in docs/reference/limits.md. Sizes of text are in UTF-16 units, the others in bytes. */
export const LIMITS = {
  suiteBytes: 32 * MIB,
  casesPerFile: 100_000,
  macroDepth: 32,
  mutatedTypeDepth: 1000,
  expansionPerUse: MIB,
  expansionPerFile: 32 * MIB,
  globalsPerFile: 32 * MIB,
  outputBytes: MIB,
  runMemory: 1024 * MIB,
  compilerMemory: 4096 * MIB,
} as const;

export function mebibytes(size: number): string {
  return `${size / MIB} MiB`;
}

/** The time that one case gets. Its own TIMEOUT wins over the flag, but a debugger lifts every limit. */
export function timeLimit(ownMs: number | undefined, flagMs: number): number {
  return flagMs === Infinity ? flagMs : (ownMs ?? flagMs);
}
