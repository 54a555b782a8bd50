export const FOLDERS = { fail: "testsuite-fail-folder", temp: "testsuite-temp-folder" } as const;

/** Beside the two, for the lock, the list of what was created, and the last run's failures. */
export const STATE_FOLDER = ".failhere";

export const SAVED_CASE = "case.testsuite";

/** In a numbered folder, for sources that the project's own `tsc` would take in. It skips folders that start with a dot. */
export const HIDDEN_SOURCES = ".sources/";

export const ORIGIN_FILE = "case.origin.json";

/** What every numbered folder holds, so that no file of a case may take the name. */
export const RESERVED_NAMES = [SAVED_CASE, ORIGIN_FILE, "compile.log", "run.log"];

/** In the working folder. */
export const COVERAGE_FOLDER = "coverage";
