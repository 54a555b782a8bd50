import type { Children } from "../../../processes/children.js";
import { messageOf, UsageError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { Engine } from "../engine/engine.js";
import { EngineProcess } from "../engine/engine-process.js";
import { type NativeLocation, SUPPORTED_VERSIONS } from "../engine/location.js";
import { loadClient } from "./native-client.js";
import { NativeOperations } from "./native-operations.js";
import { PipeTransport } from "./transport.js";

export async function startNativeEngine(
  location: NativeLocation,
  children: Children,
  cwd: string,
  runExternalCode: boolean,
): Promise<Engine> {
  const caseSensitive = process.platform !== "win32" && process.platform !== "darwin";
  const args = ["--api", "--async", "--cwd", cwd, `--useCaseSensitiveFileNames=${caseSensitive}`];
  if (runExternalCode) args.push("--runExternalCode");
  // Go's default collects garbage too eagerly for programs that are dropped whole a moment later. Near our limit it has to
  // collect, or what earlier cases have left would fail a later one.
  const env = { GOGC: "250", GOMEMLIMIT: String((LIMITS.compilerMemory * 3) / 4), ...process.env };
  const child = children.spawn(location.executable, args, {
    cwd,
    env,
    stdio: "pipe",
    memoryLimit: LIMITS.compilerMemory,
  });
  const engineProcess = new EngineProcess(child, [0, 1], child.process.stderr);
  engineProcess.timeWorkOn(child.process.stdout);
  const transport = new PipeTransport(child.process.stdin, child.process.stdout, ({ message }) =>
    engineProcess.kill(new CompilerFailure("compiler-crash", `The compiler crashed: ${message}.`)),
  );
  try {
    const client = await loadClient(location);
    const native = new NativeOperations(client, transport, location.version);
    return engineProcess.engine((name, args) => (native[name] as (...args: unknown[]) => Promise<unknown>)(...args));
  } catch (error) {
    child.kill();
    throw new UsageError(
      `TypeScript ${location.version} cannot be driven: ${messageOf(error).split("\n")[0]}. ${SUPPORTED_VERSIONS}`,
    );
  }
}
