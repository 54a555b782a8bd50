/** What follows from the API through which a compiler is driven. */
interface ApiAbilities {
  /** Whether transformers can be handed to the compiler's emit. */
  runsTransformers: boolean;
  /** Whether the compiler can serve files of other languages through the content mappers of a tsconfig.json. */
  hasContentMappers: boolean;
  /** Whether the API counts type instantiations. Any compiler's `tsc` does. */
  countsInstantiations: boolean;
  /** Whether a request costs so little that each case can have its own. */
  answersCheaply: boolean;
  /** Whether the declarations that are emitted without checking a file are those that are emitted after checking. */
  buildsWithoutChecking: boolean;
  /** Whether asking which files are scripts binds them all, so that they need no warming afterwards. */
  bindsToFindScripts: boolean;
}

/** What a compiler can do. Code outside this folder asks this, and never which kind or version of compiler it has. */
export interface Abilities extends ApiAbilities {
  /** Whether `strict`, ES modules and an empty `types` are the compiler's defaults. */
  hasModernDefaults: boolean;
  /** When the checker orders a union's members by what they are, and not by when it first met them. */
  sortsUnions: "always" | "under stableTypeOrdering" | "never";
}

export function abilitiesOf(kind: "native" | "classic", version: string): Abilities {
  const major = Number.parseInt(version, 10);
  const ofApi: Record<typeof kind, ApiAbilities> = {
    native: {
      runsTransformers: false,
      hasContentMappers: true,
      countsInstantiations: false,
      answersCheaply: false,
      buildsWithoutChecking: true,
      bindsToFindScripts: true,
    },
    classic: {
      runsTransformers: true,
      hasContentMappers: false,
      countsInstantiations: true,
      answersCheaply: true,
      buildsWithoutChecking: false,
      bindsToFindScripts: false,
    },
  };
  const sortsUnions = kind === "native" ? "always" : major >= 6 ? "under stableTypeOrdering" : "never";
  return { ...ofApi[kind], hasModernDefaults: major >= 6, sortsUnions };
}
