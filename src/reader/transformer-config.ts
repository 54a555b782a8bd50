import type { TransformerConfig } from "../suite/model.js";
import { didYouMean } from "../support/spelling.js";

const TYPES = ["program", "config", "checker", "compilerOptions", "raw"];

/** What is wrong with the keys that ts-patch defines. All other keys are the transformer's own. */
export function transformerConfigError(config: TransformerConfig): string | undefined {
  if (config.type !== undefined && !TYPES.includes(config.type as string)) {
    return `Unknown transformer type ${JSON.stringify(config.type)}.${didYouMean(String(config.type), TYPES)}`;
  }
  for (const key of ["transform", "import"]) {
    if (key in config && typeof config[key] !== "string") return `A transformer's "${key}" must be a string.`;
  }
  for (const key of ["after", "afterDeclarations", "transformProgram"]) {
    if (key in config && typeof config[key] !== "boolean") return `A transformer's "${key}" must be true or false.`;
  }
  return undefined;
}
