export const FOLDERS = { fail: "testsuite-fail-folder", temp: "testsuite-temp-folder" } as const;

/** Beside the two, for the lock, the list of what was created, and the last run's failures. */
export const STATE_FOLDER = ".failhere";

export const SAVED_CASE = "case.testsuite";
