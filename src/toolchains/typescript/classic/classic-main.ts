// The process that holds a classic compiler. Its arguments are the path of the compiler's main module, its watchers, and
// the folder of the store.
import { setImmediate } from "node:timers/promises";
import { receive, send } from "../../../processes/helper-channel.js";
import { watchersFrom } from "../../../processes/watchers.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { ClassicReply, ClassicRequest } from "./classic-engine.js";
import { ClassicOperations } from "./classic-operations.js";
import { loadCompiler } from "./load-compiler.js";

const [, , main = "", watchers, storeFolder = ""] = process.argv;
const { ts, keepCode } = loadCompiler(main, storeFolder);
const operations = new ClassicOperations(ts, main, watchersFrom(watchers, main));
let hasSeenCode = false;

for (;;) {
  const { name, args } = receive<ClassicRequest>();
  try {
    const result = await (operations[name] as (...args: unknown[]) => unknown)(...args);
    // A promise that a transformer has left rejected must end the process now, while its case is the one at fault.
    if (name === "emit") await setImmediate();
    // This ends the check of a case. Once it is answered, the process may be ended at any time.
    if (name === "globalErrors" && hasSeenCode) keepCode();
    hasSeenCode ||= name === "syntax";
    send<ClassicReply>({ result: result ?? null });
  } catch (error) {
    const { kind, message, detail, thrown } =
      error instanceof CompilerFailure
        ? error
        : new CompilerFailure("compiler-crash", `The compiler crashed: ${error}`, (error as Error | undefined)?.stack);
    send<ClassicReply>({ failure: { kind, message, detail, thrown } });
  }
}
