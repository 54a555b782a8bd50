// A helper process's end of the connection that host.ts opens. It blocks, so a message is out before the next
// case can hang, and it keeps no handle that would hold the event loop open.
import fs from "node:fs";

const DESCRIPTOR = 3;
// Taken now: a case may replace any of them.
const { readSync, writeSync } = fs;
const { parse, stringify } = JSON;
const { setPrototypeOf } = Object;
const toBytes = Buffer.from.bind(Buffer);

let unread: Buffer = Buffer.alloc(0);

/** The next message. Ends the process when the runner has closed the connection. */
export function receive<Message>(): Message {
  const parts: Buffer[] = [];
  while (!unread.includes(10)) {
    parts.push(unread);
    const buffer = Buffer.allocUnsafe(65536);
    const size = readSync(DESCRIPTOR, buffer);
    if (size === 0) process.exit(0);
    unread = buffer.subarray(0, size);
  }
  const end = unread.indexOf(10);
  parts.push(unread.subarray(0, end));
  unread = unread.subarray(end + 1);
  return parse(Buffer.concat(parts).toString("utf8"));
}

export function send<Message extends object>(message: Message): void {
  // No prototype, so no `toJSON` that a case has added.
  const bytes = toBytes(`${stringify(setPrototypeOf(message, null))}\n`);
  for (let offset = 0; offset < bytes.length; ) offset += writeSync(DESCRIPTOR, bytes, offset);
}
