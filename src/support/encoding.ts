import { isUtf8 } from "node:buffer";
import { type Position, Source } from "./source.js";

export interface Encoding {
  name: "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";
  byteOrderMark: boolean;
}

export type Decoded = { text: string; encoding: Encoding } | { error: string; position: Position };

// Bytes 0x80 to 0x9f. Some Node 20 and 22 releases decode "windows-1252" as Latin-1, which lacks these.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const SAMPLE_BYTES = 4096;

function detect(bytes: Buffer): Encoding["name"] {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (!bytes.includes(0)) return isUtf8(bytes) ? "utf-8" : "windows-1252";
  // Without a mark, UTF-16 shows in its slashes and line ends, whatever script the rest is in.
  let little = 0;
  let big = 0;
  for (let offset = 0; offset + 1 < Math.min(bytes.length, SAMPLE_BYTES); offset += 2) {
    if ([0x2f, 0x0a, 0x0d].includes(bytes.readUInt16LE(offset))) little++;
    if ([0x2f, 0x0a, 0x0d].includes(bytes.readUInt16BE(offset))) big++;
  }
  if (Math.max(little, big) >= 3) return little > big ? "utf-16le" : "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

function refuse(text: string, offset: number, error: string): Decoded {
  return { error, position: new Source(text.slice(0, offset), /\r\n?|\n/g).position(offset) };
}

/** A file's text, with its line ends as they are, or why it is not text. */
export function decode(bytes: Buffer): Decoded {
  if (/^(fffe0000|0000feff)/.test(bytes.toString("hex", 0, 4))) {
    return refuse("", 0, "The file is in UTF-32. Save it as UTF-8.");
  }
  const name = detect(bytes);
  let text: string;
  if (name === "utf-8") text = bytes.toString("utf8");
  else if (name === "windows-1252") {
    text = bytes.toString("latin1").replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  } else {
    const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    text = (name === "utf-16be" ? units.swap16() : units).toString("utf16le");
    if (units.length < bytes.length) return refuse(text, text.length, "The file ends inside a UTF-16 character.");
  }
  const byteOrderMark = text.startsWith("\ufeff");
  if (byteOrderMark) text = text.slice(1);

  if (text.includes("\0")) {
    return refuse(text, text.indexOf("\0"), "This is a binary file, not text: it holds a NUL character.");
  }
  if (name === "windows-1252") {
    const asUtf8 = bytes.toString("utf8");
    if (/[\u0080-\ufffc]/.test(asUtf8)) {
      const error = "The file mixes UTF-8 with another encoding: this character is not UTF-8. Save it as UTF-8.";
      return refuse(asUtf8, asUtf8.indexOf("\ufffd"), error);
    }
  }
  return { text, encoding: { name, byteOrderMark } };
}

/** The reverse of `decode`; undefined if the encoding cannot hold the text. */
export function encode(text: string, { name, byteOrderMark }: Encoding): Buffer | undefined {
  const whole = byteOrderMark ? `\ufeff${text}` : text;
  if (name === "utf-8") return Buffer.from(whole, "utf8");
  if (name === "utf-16le") return Buffer.from(whole, "utf16le");
  if (name === "utf-16be") return Buffer.from(whole, "utf16le").swap16();
  const bytes = Buffer.alloc(whole.length);
  for (let index = 0; index < whole.length; index++) {
    const special = WINDOWS_1252.indexOf(whole.charAt(index));
    const unit = whole.charCodeAt(index);
    if (special < 0 && unit >= 0x80 && (unit < 0xa0 || unit > 0xff)) return undefined;
    bytes[index] = special < 0 ? unit : 0x80 + special;
  }
  return bytes;
}
