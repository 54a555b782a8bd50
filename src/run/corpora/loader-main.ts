// The process in which a corpus's loader lives, so that nothing it does can hang the run or spoil a report.
// Its argument is the module, as seen from the working folder.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { receive, send } from "../../processes/helper-channel.js";
import { registerHooks } from "../../processes/register-hooks.js";
import { casesData } from "../../reader/corpus/case-data.js";
import type { Load, LoadedCase, Snapshot, SnapshotResult } from "../../reader/corpus/corpus-types.js";
import { messageOf } from "../../support/errors.js";
import type { TakenSnapshot } from "../../verdict/evidence.js";
import type { LoaderAnswer, LoaderReply, LoaderRequest } from "./loader-messages.js";

/** The snapshots of so many files are kept. An older file is loaded again when its snapshots are wanted. */
const MOST_KEPT = 4096;

const kept = new Map<string, LoadedCase["snapshots"][]>();
const touched = { read: new Set<string>(), sought: new Set<string>() };

/** `--watch` has to know the files that a test's cases come from, and `expected` the files that are used. */
function recordUses(owner: object, names: string[], files: Set<string>): void {
  for (const name of names) {
    const real = Reflect.get(owner, name);
    Reflect.set(owner, name, (file: unknown, ...rest: unknown[]) => {
      if (typeof file === "string" || file instanceof URL)
        files.add(typeof file === "string" ? path.resolve(file) : fileURLToPath(file));
      return real(file, ...rest);
    });
  }
}

function answer(parts: LoaderAnswer): void {
  send<LoaderReply>({ kind: "answer", ...parts, read: [...touched.read], sought: [...touched.sought] });
  touched.read.clear();
  touched.sought.clear();
}

/** With the innermost place in the user's code. */
function described(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error);
  const frame = error.stack?.split("\n").find((line) => /^\s+at .*:\d+/.test(line) && !/node:|loader-host/.test(line));
  const [, url] = /(file:\/\/[^)]+)|\(([^()]+)\)$/.exec(frame ?? "")?.filter(Boolean) ?? [];
  const place = url && ` (${path.relative(".", url.startsWith("file:") ? fileURLToPath(url) : url)})`;
  return `${error.name}: ${error.message}${place ?? ""}`;
}

async function load({ file, text }: LoaderRequest): Promise<LoaderAnswer> {
  const returned = await loader({ file, text });
  if (returned === undefined || returned === null)
    return { fault: "It has returned nothing. An empty list says that a file is no test." };
  const cases: readonly LoadedCase[] = Array.isArray(returned) ? returned : [returned];
  try {
    const data = casesData(cases);
    if (cases.some(({ snapshots }) => snapshots))
      kept.set(
        file,
        cases.map(({ snapshots }) => snapshots),
      );
    if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value as string);
    return { cases: data };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}

async function take(snapshot: Snapshot, given: SnapshotResult, lacksRun: boolean): Promise<TakenSnapshot> {
  let needsRun = false;
  // Each snapshot has a copy, since one that sorts the diagnostics must not change what the next one sees.
  const result = structuredClone(given);
  for (const key of lacksRun ? (["stdout", "stderr", "status"] as const) : [])
    Object.defineProperty(result, key, {
      get: () => {
        needsRun = true;
        return given[key];
      },
    });
  let taken: TakenSnapshot;
  try {
    const text: unknown = await snapshot(result);
    const isText = typeof text === "string" || text === null;
    taken = isText
      ? { text }
      : { fault: `its function has returned ${inspect(text, { depth: 0 })}, and not a string or null.` };
  } catch (error) {
    taken = { fault: `its function threw ${described(error)}` };
  }
  return needsRun ? { needsRun } : taken;
}

async function serve(request: LoaderRequest): Promise<LoaderAnswer> {
  if (!request.snapshots) return load(request);
  const { index, result, lacksRun } = request.snapshots;
  const { fault } = kept.has(request.file) ? {} : await load(request);
  const taken: LoaderAnswer["taken"] = {};
  for (const [name, snapshot] of Object.entries(kept.get(request.file)?.[index] ?? {}))
    taken[name] = await take(snapshot, result, lacksRun);
  return { fault, taken };
}

process.setSourceMapsEnabled(true);
registerHooks(new URL("./compiler-hooks.js", import.meta.url));
recordUses(fs, ["readFileSync", "readFile"], touched.read);
recordUses(fs.promises, ["readFile"], touched.read);
recordUses(fs, ["existsSync", "statSync", "accessSync"], touched.sought);
recordUses(fs.promises, ["stat", "access"], touched.sought);
syncBuiltinESMExports();

const exported: { load?: Load; default?: { load?: Load } } = await import(`failhere-compiler:${process.argv[2]}`).catch(
  (error) => {
    answer({ fault: described(error) });
    process.exit(1);
  },
);
const loader = (exported.load ?? exported.default?.load) as Load;
answer(typeof loader === "function" ? {} : { fault: 'it has no function "load" among its exports' });
for (;;) {
  const request = receive<LoaderRequest>();
  answer(await serve(request).catch((error) => ({ fault: `It threw ${described(error)}` })));
}
