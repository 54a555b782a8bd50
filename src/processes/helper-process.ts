// The runner's end of a helper process. Messages are lines of JSON on descriptor 3, which leaves standard input,
// standard output and `process.send` as they are in a plain `node`.
import type { Duplex } from "node:stream";
import { fileURLToPath } from "node:url";
import type { Child, Children } from "./children.js";

export interface Host<Request> extends Child {
  send(request: Request): void;
}

export interface HostOptions<Reply> {
  script: "classic-host" | "context-host" | "process-host" | "module-host" | "loader-host" | "older-compiler-host";
  nodeFlags?: string[];
  args?: string[];
  /** A main module for Node. With one, the script is only preloaded. */
  main?: string;
  /** A file for the process's standard input. */
  input?: string;
  env?: Record<string, string>;
  cwd: string;
  memoryLimit: number;
  onMessage(reply: Reply): void;
}

export function startHost<Request, Reply>(children: Children, options: HostOptions<Reply>): Host<Request> {
  const { script, nodeFlags = [], args = [], cwd, memoryLimit } = options;
  // Output is compared as plain text, wherever the runner's own goes.
  const { FORCE_COLOR: _colour, ...env } = process.env;
  // Node 20 reads these certificates at start-up, which can triple it. Only a case's own process can need them.
  if (script !== "process-host") delete env.NODE_EXTRA_CA_CERTS;
  const { main, input } = options;
  const file = fileURLToPath(new URL(`./${script}.${main ? "cjs" : "js"}`, import.meta.url));
  const child = children.spawn(
    process.execPath,
    [...nodeFlags, ...(main ? ["--require", file, main] : [file]), ...args],
    {
      cwd,
      env: { ...env, ...options.env },
      memoryLimit,
      input,
      stdio: ["ignore", "pipe", "pipe", "pipe"],
    },
  );
  const channel = child.process.stdio[3] as Duplex | undefined;
  let partial = "";
  channel?.setEncoding("utf8").on("data", (chunk: string) => {
    const lines = chunk.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? "";
    for (const line of lines) {
      let reply: Reply;
      try {
        reply = JSON.parse(line);
      } catch {
        // Something else wrote to the descriptor, so nothing that follows can be trusted.
        channel.destroy();
        return child.kill();
      }
      options.onMessage(reply);
    }
  });
  const send = (request: Request): void => {
    // Each write wakes the helper, so the messages of one turn leave together.
    if (channel?.writableCorked === 0) {
      channel.cork();
      process.nextTick(() => channel.uncork());
    }
    channel?.write(`${JSON.stringify(request)}\n`);
  };
  return { ...child, send };
}
