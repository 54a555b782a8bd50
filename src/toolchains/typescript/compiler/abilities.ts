/** What a compiler can do. Code outside this folder asks this, and never which kind of compiler it has. */
export interface Abilities {
  runsTransformers: boolean;
  hasContentMappers: boolean;
  /** Through its API. Any compiler's `tsc` can. */
  countsInstantiations: boolean;
  /** It orders a union's members by what they are, and not by when it first met them. */
  sortsUnions: boolean;
  /** A request costs so little that each case can have its own. */
  answersCheaply: boolean;
  /** The declarations that it emits without checking a file are those that it emits after checking. */
  buildsWithoutChecking: boolean;
  /** Asked which files are scripts, it binds them all, so they need no warming afterwards. */
  bindsToFindScripts: boolean;
  /** It stands in for compilers before 5.4, which have an API. The other kind stands in for 7.0, which has none. */
  standsInForOlder: boolean;
}

export function abilitiesOf(kind: "native" | "classic"): Abilities {
  const isNative = kind === "native";
  return {
    runsTransformers: !isNative,
    hasContentMappers: isNative,
    countsInstantiations: !isNative,
    sortsUnions: isNative,
    answersCheaply: !isNative,
    buildsWithoutChecking: isNative,
    bindsToFindScripts: isNative,
    standsInForOlder: !isNative,
  };
}
