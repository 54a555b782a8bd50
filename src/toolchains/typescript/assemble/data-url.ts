// What `?inline` gives for a file that is no stylesheet.
import { createRequire } from "node:module";

/** Those that Vite knows and its table of media types does not. */
const MORE_TYPES: Record<string, string> = {
  ico: "image/x-icon",
  cur: "image/x-icon",
  flac: "audio/flac",
  eot: "application/vnd.ms-fontobject",
};

/** An SVG stays readable, unless white space or quotes matter in it. */
function svgUrl(svg: string): string | undefined {
  if (/<text|<foreignObject|"[^"']*'[^"]*"|'[^'"]*"[^']*'/.test(svg)) return undefined;
  const compact = svg.trim().replace(/>\s+</g, "><").replaceAll('"', "'");
  const escaped = compact.replace(/[%#<>]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return `data:image/svg+xml,${escaped.replace(/\s+/g, "%20")}`;
}

export function dataUrl(file: string, bytes: Buffer): string {
  const { lookup }: typeof import("mrmime") = createRequire(import.meta.url)("mrmime");
  const extension = file.slice(file.lastIndexOf(".") + 1);
  const type = MORE_TYPES[extension] ?? lookup(extension) ?? "application/octet-stream";
  return (extension === "svg" && svgUrl(bytes.toString())) || `data:${type};base64,${bytes.toString("base64")}`;
}
