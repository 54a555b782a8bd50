import type { Readable, Writable } from "node:stream";
import type { AsyncTransport, AsyncTransportResponse } from "typescript/async/transport";

/** How the compiler starts a successful answer. The rest is handed on as text, since the client parses it anyway. */
const SUCCESS = /^\{"jsonrpc":"2\.0","id":(\d+),"result":/;

type BinaryResult = { data?: string } | null;

interface Message {
  id?: unknown;
  result?: unknown;
  error?: { message: string };
}

/**
 * JSON-RPC over the pipes of a compiler process that we started ourselves. The package's own client keeps its
 * process to itself and lets it print to the terminal, so it could not be stopped when a case hangs it.
 */
export class PipeTransport implements AsyncTransport {
  readonly #pending = new Map<number, (answer: string | Error) => void>();
  /** By method and payload. Each is handed out once. */
  readonly #fetched = new Map<string, BinaryResult>();
  #lastId = 0;
  #chunks: Buffer[] = [];
  #size = 0;
  #needed = 0;

  constructor(
    private readonly input: Writable | null,
    output: Readable | null,
    private readonly onGarbage: (error: Error) => void,
  ) {
    output?.on("data", (chunk: Buffer) => this.#receive(chunk));
  }

  async request(method: string, payload: string): Promise<AsyncTransportResponse<string>> {
    return { value: await this.#call(method, payload), bytesSent: 0, bytesReceived: 0 };
  }

  async requestBinary(method: string, payload: Uint8Array): Promise<AsyncTransportResponse<Uint8Array>> {
    const text = Buffer.from(payload).toString("utf8");
    const key = `${method} ${text}`;
    const result: BinaryResult = this.#fetched.get(key) ?? JSON.parse(await this.#call(method, text));
    this.#fetched.delete(key);
    return { value: new Uint8Array(Buffer.from(result?.data ?? "", "base64")), bytesSent: 0, bytesReceived: 0 };
  }

  /**
   * Gets the answers to binary requests that the client is about to make, in one message. The client itself sends each
   * only when the last is answered. One that fails here is left to it.
   */
  async fetchAhead(method: string, all: object[]): Promise<void> {
    const payload = JSON.stringify({ requests: all.map((params) => ({ method, params })) });
    const { responses }: { responses: { result?: BinaryResult }[] } = JSON.parse(
      await this.#call("batchRequests", payload),
    );
    for (const [index, { result }] of responses.entries())
      if (result) this.#fetched.set(`${method} ${JSON.stringify(all[index])}`, result);
  }

  close(): void {
    this.input?.end();
  }

  #call(method: string, payload: string): Promise<string> {
    const id = ++this.#lastId;
    this.#send(`{"jsonrpc":"2.0","id":${id},"method":"${method}","params":${payload || "null"}}`);
    return new Promise((resolve, reject) => {
      this.#pending.set(id, (answer) => (answer instanceof Error ? reject(answer) : resolve(answer)));
    });
  }

  #send(body: string): void {
    // Messages of one turn leave in one write.
    if (this.input?.writableCorked === 0) {
      this.input.cork();
      process.nextTick(() => this.input?.uncork());
    }
    this.input?.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size < this.#needed) return;
    let unread = Buffer.concat(this.#chunks);
    for (;;) {
      const start = unread.indexOf("\r\n\r\n") + 4;
      this.#needed = start < 4 ? 0 : start + Number(/\d+/.exec(unread.toString("latin1", 0, start))?.[0]);
      if (start < 4 || unread.length < this.#needed) break;
      this.#settle(unread.toString("utf8", start, this.#needed || undefined));
      unread = unread.subarray(this.#needed || unread.length);
    }
    this.#chunks = [unread];
    this.#size = unread.length;
  }

  #settle(body: string): void {
    const [head, id] = SUCCESS.exec(body) ?? [];
    try {
      const reply: Message = head ? { id } : JSON.parse(body);
      const result = head ? body.slice(head.length, body.lastIndexOf("}")) : JSON.stringify(reply.result ?? null);
      this.#pending.get(Number(reply.id))?.(reply.error ? new Error(reply.error.message) : result);
      this.#pending.delete(Number(reply.id));
    } catch {
      this.onGarbage(new Error("its answer is not JSON-RPC"));
    }
  }
}
