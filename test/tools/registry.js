import { createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { gzipSync } from "node:zlib";
import { onTestFinished } from "vitest";

function tar(files) {
  const blocks = Object.entries(files).flatMap(([name, text]) => {
    const [header, body] = [Buffer.alloc(512), Buffer.from(text)];
    header.write(`package/${name}`);
    header.write("0000644\0", 100);
    header.write(`${body.length.toString(8).padStart(11, "0")}\0`, 124);
    header.write("        0", 148);
    const sum = header.reduce((total, byte) => total + byte, 0);
    header.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
    return [header, body, Buffer.alloc(-body.length & 511)];
  });
  return gzipSync(Buffer.concat([...blocks, Buffer.alloc(1024)]));
}

/** An npm registry with only `typescript`. `versions` gives each version's files, or null for a lost tarball. */
export async function startRegistry(versions) {
  const downloads = [];
  const tarballs = new Map(
    Object.entries(versions).map(([version, files]) => [
      version,
      files && tar({ "package.json": JSON.stringify({ name: "typescript", version }), ...files }),
    ]),
  );
  const server = http.createServer((request, response) => {
    const wanted = /^\/typescript-(.*)\.tgz$/.exec(request.url)?.[1];
    if (wanted) downloads.push(wanted);
    const body = request.url === "/typescript" ? JSON.stringify(listing()) : tarballs.get(wanted);
    response.writeHead(body ? 200 : 404, { "content-type": wanted ? "application/gzip" : "application/json" });
    response.end(body ?? "{}");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${server.address().port}/`;
  function listing() {
    const entries = [...tarballs].map(([version, tarball]) => {
      const shasum = createHash("sha1")
        .update(tarball ?? "")
        .digest("hex");
      return [version, { name: "typescript", version, dist: { tarball: `${url}typescript-${version}.tgz`, shasum } }];
    });
    return { name: "typescript", "dist-tags": { latest: entries.at(-1)[0] }, versions: Object.fromEntries(entries) };
  }
  return { url, downloads, close: () => server.close() };
}
