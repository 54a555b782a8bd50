// The package has no types of its own.
declare module "@bcoe/v8-coverage" {
  type Script = import("node:inspector").Profiler.ScriptCoverage;
  export function mergeScriptCovs(scripts: Script[]): Script | undefined;
}
