// What the native API does not tell of a property's name, or of a text, except by printing it.
import type { Node } from "typescript/ast";
import type * as Native from "typescript/async";
import { unescaped } from "../syntax/specifier-candidates.js";
import type { SyntaxNode } from "../syntax/syntax-node.js";
import { enumKeyOf, PRINT_FLAGS, type Property } from "../types/type-reader.js";
import type { Client } from "./native-client.js";
import type { NativeChecking } from "./native-waiting-types.js";

/** The bits of SymbolFormatFlags with which a key that is an enum's member is printed as `[Enum.Member]`. */
const COMPUTED_KEYS = 4 | 16;

/** A lone surrogate comes through the API as U+FFFD, and is printed as an escape. This adds it to the text. */
export async function exactText(text: string, print: () => Promise<string>): Promise<string> {
  if (!text.includes("\uFFFD")) return text;
  return text + JSON.stringify(unescaped(await print()).match(/\p{Surrogate}|\uFFFD/gu));
}

export async function keysOf(
  symbol: Native.Symbol,
  { checker, trees, kinds }: NativeChecking,
  { CheckFlags, TypeFlags }: Client,
): Promise<Pick<Property<unknown>, "name" | "key" | "enumKey">> {
  const key = String(symbol.escapedName);
  if (key.startsWith("__@")) return { name: await checker.symbolToString(symbol), key, enumKey: "" };
  const mayBeComputed = symbol.checkFlags & (CheckFlags.Mapped | CheckFlags.Late | CheckFlags.Synthetic);
  const { name } = symbol;
  if (!mayBeComputed && !key.includes("\uFFFD")) return { name, key, enumKey: "" };
  const printed = await checker.symbolToString(symbol, undefined, undefined, COMPUTED_KEYS);
  const isComputed = printed.startsWith("[");
  // A computed name that is written in a declaration is printed as it stands there, whatever its type.
  const written = isComputed ? ((await trees.node(symbol.declarations[0])) as SyntaxNode | undefined)?.name : undefined;
  if (!written || written.kind !== kinds.ComputedPropertyName)
    return { name, key: await exactText(key, async () => printed), enumKey: isComputed ? enumKeyOf(printed) : "" };
  const type = await checker.getTypeAtLocation(written.expression as unknown as Node);
  const member = type.flags & TypeFlags.EnumLiteral ? await type.getSymbol() : undefined;
  return {
    name,
    key: await exactText(key, () => checker.typeToString(type, undefined, PRINT_FLAGS.whole)),
    enumKey: member ? enumKeyOf((await member.getParent())?.name ?? "", member.name) : "",
  };
}
