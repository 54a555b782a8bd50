// The project's own ESLint, parser and plugins.
import { createRequire } from "node:module";
import path from "node:path";

export const projectRequire = (folder: string): NodeJS.Require => createRequire(path.join(folder, "failhere.json"));

/** The file of the first of these packages that is installed, as seen from the folder or the working folder. */
export function findPackage(names: string[], folder: string): string | undefined {
  for (const from of [folder, process.cwd()]) {
    for (const name of names) {
      try {
        return projectRequire(from).resolve(name);
      } catch {
        // The next may be there.
      }
    }
  }
  return undefined;
}

export function missingPackage(name: string, purpose: string): Error {
  return new Error(
    `The package ${name}, which ${purpose} needs, is not installed. Run: npm install --save-dev ${name}`,
  );
}
