// `Expect<Equal<A, B>>`. The compiler alone checks it, so any other helper is simply left.
import * as ts from "typescript/ast";
import { notIdentical, typeLine } from "./claims.js";
import type { Original } from "./original.js";

export const HELPER_PACKAGES = ["@type-challenges/utils", "type-testing", "@total-typescript/helpers"];
const IN_PACKAGES: Record<string, boolean> = {
  Expect: true,
  ExpectTrue: true,
  IsTrue: true,
  ExpectFalse: false,
  IsFalse: false,
};

function aliasOf(original: Original, { typeName }: ts.TypeReferenceNode): ts.TypeAliasDeclaration | undefined {
  return original.declarationsOf(typeName, true).find(ts.isTypeAliasDeclaration);
}

function importedName(original: Original, { typeName }: ts.TypeReferenceNode): string | undefined {
  const origin = original.originOf(typeName);
  return origin?.module && HELPER_PACKAGES.includes(origin.module) ? origin.name : undefined;
}

/** What a helper such as `type Expect<T extends true> = T` demands of its argument. */
export function demandOf(original: Original, node: ts.Node): boolean | undefined {
  if (!ts.isTypeReferenceNode(node) || node.typeArguments?.length !== 1) return undefined;
  const name = importedName(original, node);
  if (name) return Object.hasOwn(IN_PACKAGES, name) ? IN_PACKAGES[name] : undefined;
  const alias = aliasOf(original, node);
  const [parameter, other] = alias?.typeParameters ?? [];
  const constraint = parameter?.constraint?.getText();
  const isPlain = alias && !other && (ts.isLiteralTypeNode(alias.type) || /^\w+$/.test(alias.type.getText()));
  return isPlain && (constraint === "true" || constraint === "false") ? constraint === "true" : undefined;
}

/** `(<T>() => T extends X ? 1 : 2)`: the name of X, and the two results. */
function probeOf(given: ts.TypeNode): { subject: string; results: string } | undefined {
  const node = ts.isParenthesizedTypeNode(given) ? given.type : given;
  if (!ts.isFunctionTypeNode(node) || node.parameters.length > 0 || !node.type || !ts.isConditionalTypeNode(node.type))
    return undefined;
  const { checkType, extendsType, trueType, falseType } = node.type;
  const [parameter] = node.typeParameters ?? [];
  const isProbe = parameter?.getText() === checkType.getText() && trueType.getText() !== falseType.getText();
  return isProbe
    ? { subject: extendsType.getText(), results: `${trueType.getText()} ${falseType.getText()}` }
    : undefined;
}

/** Whether the helper gives `true` for identical types, or for others. It goes by the definition, not the name. */
function meaningOf(original: Original, node: ts.TypeReferenceNode): boolean | undefined {
  const name = importedName(original, node);
  if (name) return name === "Equal" ? true : name === "NotEqual" ? false : undefined;
  const alias = aliasOf(original, node);
  if (!alias || !ts.isConditionalTypeNode(alias.type)) return undefined;
  const { checkType, extendsType, trueType, falseType } = alias.type;
  const [left, right] = [probeOf(checkType), probeOf(extendsType)];
  const parameters = alias.typeParameters
    ?.map((parameter) => parameter.getText())
    .sort()
    .join();
  if (!left || left.results !== right?.results || parameters !== [left.subject, right.subject].sort().join())
    return undefined;
  const results = `${trueType.getText()} ${falseType.getText()}`;
  return results === "true false" ? true : results === "false true" ? false : undefined;
}

/** `isNegated`: a `@ts-expect-error` covers it. */
export function claimOf(
  original: Original,
  node: ts.Node,
  isNegated = false,
): { line: string; helper?: string } | undefined {
  const demand = demandOf(original, node);
  const [inner] = (ts.isTypeReferenceNode(node) && node.typeArguments) || [];
  if (demand === undefined || !inner || !ts.isTypeReferenceNode(inner)) return undefined;
  const [actual, expected, more] = inner.typeArguments ?? [];
  const meaning = meaningOf(original, inner);
  if (!actual || !expected || more || meaning === undefined) return undefined;
  if ((meaning === demand) !== isNegated) return { line: typeLine([actual.getText(), "EQUALS", expected.getText()]) };
  // NOT EQUALS holds more often than the helper does.
  if (original.isResolved(inner)) return { line: typeLine([inner.getText(), "EQUALS", String(!meaning)]) };
  return notIdentical(original, actual.getText(), expected.getText());
}
