import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type * as Native from "typescript/async";
import type { NativeLocation } from "../engine/location.js";
import type { Kinds } from "../syntax/syntax-node.js";

/** The parts of the API's client that we use. The build lists the same names. */
export type Client = Pick<
  typeof Native,
  | "API"
  | "ModuleKind"
  | "flattenDiagnosticMessage"
  | "TypeFlags"
  | "ObjectFlags"
  | "SymbolFlags"
  | "CheckFlags"
  | "SignatureKind"
> & { SyntaxKind: Kinds };

/**
 * The protocol has no versions, so the client must be that of the compiler's own release. The build bundles the
 * client of the release that we depend on, because one file loads ten times quicker than the package's fifty.
 */
export async function loadClient({ folder, name, version }: NativeLocation): Promise<Client> {
  const bundled: Client & { build: string } = await import(new URL("./native-client.js", import.meta.url).href);
  const require = createRequire(path.join(folder, "package.json"));
  const { exports, gitHead } = require("./package.json");
  // A client from before this export ignores the transport that it is given, and starts a compiler that we cannot end.
  if (!exports?.["./async/transport"]) throw new Error("its API cannot be given a transport");
  if (bundled.build === `${version} ${gitHead}`) return bundled;
  const load = (entry: string): Promise<Client> => import(pathToFileURL(require.resolve(`${name}/${entry}`)).href);
  const [client, { SyntaxKind }] = await Promise.all([load("async"), load("ast")]);
  return { ...client, SyntaxKind };
}
