// The process that holds a classic compiler. Its arguments are the path of the compiler's main module, and its watchers.
import { createRequire } from "node:module";
import { setImmediate } from "node:timers/promises";
import { receive, send } from "../../../support/helper-channel.js";
import { watchersFrom } from "../../../support/watchers.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { ClassicReply, ClassicRequest } from "./classic-engine.js";
import { ClassicOperations } from "./classic-operations.js";

const main = process.argv[2] ?? "";
const operations = new ClassicOperations(createRequire(import.meta.url)(main), main, watchersFrom(process.argv[3]));

for (;;) {
  const { name, args } = receive<ClassicRequest>();
  try {
    const result = await (operations[name] as (...args: unknown[]) => unknown)(...args);
    // A promise that a transformer has left rejected must end the process now, while its case is the one at fault.
    if (name === "emit") await setImmediate();
    send<ClassicReply>({ result: result ?? null });
  } catch (error) {
    const { kind, message, detail } =
      error instanceof CompilerFailure
        ? error
        : new CompilerFailure("compiler-crash", `The compiler crashed: ${error}`, (error as Error | undefined)?.stack);
    send<ClassicReply>({ failure: { kind, message, detail } });
  }
}
