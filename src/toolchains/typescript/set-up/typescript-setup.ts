import type { TransformerConfig } from "../../../suite/model.js";
import type { SavedOrigin, Setup, Task } from "../../seam/toolchain.js";
import type { Project } from "../project/project.js";

export interface TypeScriptSetup extends Setup {
  /** Whether the variant leaves out transformers that the case has. */
  omitsTransformers?: boolean;
  /** Whether saved sources have to be kept out of the sight of the project's own `tsc`. */
  hidesSavedSources(): Promise<boolean>;
  /** The project is undefined if the case is not checked. */
  project: Project | undefined;
  transformers: TransformerConfig[];
  /** The extensions for which the project has a content mapper. */
  mappedExtensions: string[];
  /** What a saved case needs to be checked as this one was. */
  origin: SavedOrigin;
}

export type TypeScriptTask = Task<TypeScriptSetup>;
