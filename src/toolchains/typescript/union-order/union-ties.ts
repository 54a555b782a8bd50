// The classic checker follows a mismatch into a literal by the member of a union that fits best. In a tie that is the
// first or the last, so the place, the code and the number of the errors depend on what it has checked before.
import type ts from "typescript-6.0";
import type { TypeScript } from "../engine/location.js";

type Checker = ts.TypeChecker & { getParameterType(signature: ts.Signature, index: number): ts.Type };

type Place = Pick<ts.Diagnostic, "file" | "start">;

function descendantsOf(node: ts.Node): ts.Node[] {
  const all = [node];
  for (const each of all) each.forEachChild((child) => void all.push(child));
  return all;
}

/**
 * Whether one of the literals in a node, or the node itself, may meet a tie. It errs on the side of "yes". `only` is
 * the place of the one overload whose errors are in question.
 */
export function mayHoldTie(ts: TypeScript, program: ts.Program, node: ts.Node, only?: Place): boolean {
  const checker = program.getTypeChecker() as Checker;
  const hasOneOrder = (literal: ts.Expression, target: ts.Type | undefined): boolean => {
    // As in `NoInfer<A | B>`.
    if (target && target.flags & ts.TypeFlags.Substitution)
      return hasOneOrder(literal, (target as ts.SubstitutionType).baseType);
    if (!target?.isUnion()) return target !== undefined;
    // The checker makes the types of keywords before all others.
    const made = target.types.filter((member) => !("intrinsicName" in member));
    if (made.length <= 1) return true;
    const objects = made.filter(({ flags }) => !(flags & (ts.TypeFlags.Literal | ts.TypeFlags.TemplateLiteral)));
    // Only beside an array can a primitive be the member that fits best.
    if (objects.some((object) => checker.isArrayLikeType(object))) return false;
    return objects.length <= 1 || agreeAbout(ts, checker, literal, objects);
  };
  return descendantsOf(node).some(
    (each) => hasParts(ts, each) && !targetsOf(ts, checker, each, only).every((target) => hasOneOrder(each, target)),
  );
}

/** Whether all members have the same type, or none, for each property of the literal. Then any of them may fit best. */
function agreeAbout(ts: TypeScript, checker: Checker, literal: ts.Expression, members: ts.Type[]): boolean {
  // What a generic type has for a property is not known yet.
  const mayBeGeneric = ts.findAncestor(
    literal,
    (node) => ts.isClassLike(node) || (ts.isFunctionLike(node) && node.typeParameters !== undefined),
  );
  const hasFixedKeys = (member: ts.Type): boolean =>
    (member.isIntersection() ? member.types : [member]).every(({ flags }) => flags & ts.TypeFlags.Object) &&
    checker.getIndexInfosOfType(member).length === 0;
  if (mayBeGeneric || !ts.isObjectLiteralExpression(literal) || !members.every(hasFixedKeys)) return false;
  return literal.properties.every(({ name }) => {
    if (!name || !(ts.isIdentifier(name) || ts.isStringLiteral(name))) return false;
    const properties = members.map((member) => checker.getPropertyOfType(member, name.text));
    return new Set(properties.map((property) => property && checker.getTypeOfSymbol(property))).size === 1;
  });
}

/** How far into an argument's type a union is looked for. */
const ARGUMENT_DEPTH = 4;

/**
 * Whether a generic call in the node is given a union of objects, or is expected to return one. Each member offers a type
 * argument. If they conflict, the first is taken, and with it the call's result and the errors that follow from that.
 * The same goes for the properties of a parameter such as `Record<"left" | "right", T>`, which come in the order of its keys.
 */
export function infersFromUnion(ts: TypeScript, program: ts.Program, node: ts.Node): boolean {
  const checker = program.getTypeChecker() as Checker;
  const partsOf = (type: ts.Type): readonly ts.Type[] => {
    if (type.isUnionOrIntersection()) return type.types;
    if (!(type.flags & ts.TypeFlags.Object)) return [];
    const { objectFlags } = type as ts.ObjectType;
    if (objectFlags & ts.ObjectFlags.Reference) return checker.getTypeArguments(type as ts.TypeReference);
    if (objectFlags & ts.ObjectFlags.ClassOrInterface) return [];
    return [
      ...type.getProperties().map((property) => checker.getTypeOfSymbol(property)),
      ...type.getCallSignatures().map((signature) => signature.getReturnType()),
    ];
  };
  const holds = (type: ts.Type, isWanted: (part: ts.Type) => boolean, depth = ARGUMENT_DEPTH): boolean =>
    isWanted(type) || (depth > 0 && partsOf(type).some((part) => holds(part, isWanted, depth - 1)));
  const isUnionOfObjects = (type: ts.Type): boolean =>
    type.isUnion() && type.types.filter(({ flags }) => flags & ts.TypeFlags.StructuredType).length > 1;
  const hasMappedKeys = (type: ts.Type): boolean =>
    Boolean(type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped) &&
    type.getProperties().length > 1;
  return descendantsOf(node).some((call) => {
    if (!(ts.isCallExpression(call) || ts.isNewExpression(call)) || call.typeArguments) return false;
    const callee = checker.getNonNullableType(checker.getTypeAtLocation(call.expression));
    const generics = [...callee.getCallSignatures(), ...callee.getConstructSignatures()].filter(
      ({ typeParameters }) => typeParameters,
    );
    // The first offer of an expected type only shapes the arguments. The result takes all of them together.
    const expected = generics.length > 0 && call.arguments?.length ? checker.getContextualType(call) : undefined;
    if (expected && holds(expected, isUnionOfObjects)) return true;
    const hasKnownPlaces = !callee.isUnion() && !call.arguments?.some(ts.isSpreadElement);
    return call.arguments?.some((argument, index) => {
      const inferring = generics.filter((signature) => !hasKnownPlaces || infersFromParts(ts, signature, index));
      return (
        inferring.some((signature) => holds(checker.getParameterType(signature, index), hasMappedKeys)) ||
        (inferring.length > 0 && holds(checker.getTypeAtLocation(argument), isUnionOfObjects))
      );
    });
  });
}

/** A parameter whose type is just a type parameter takes its argument's type whole. One that names none infers nothing. */
function infersFromParts(ts: TypeScript, signature: ts.Signature, index: number): boolean {
  const declared = declaredParameter(ts, signature, index);
  if (!declared) return true;
  const { parameter, mentions } = declared;
  if (!parameter || mentions(parameter).length === 0) return false;
  const { type, dotDotDotToken } = parameter;
  return !(type && !dotDotDotToken && ts.isTypeReferenceNode(type) && !type.typeArguments && mentions(type).length > 0);
}

interface DeclaredParameter {
  declaration: ts.SignatureDeclaration;
  parameter: ts.ParameterDeclaration | undefined;
  /** The signature's type parameters that a node names, once for each time. */
  mentions(node: ts.Node): string[];
}

/** Undefined unless the signature's declaration has the type parameters, and a type for each parameter. */
function declaredParameter(
  ts: TypeScript,
  { declaration }: ts.Signature,
  index: number,
): DeclaredParameter | undefined {
  if (!declaration?.typeParameters || ts.isJSDocSignature(declaration)) return undefined;
  if (declaration.parameters.some(({ type }) => !type)) return undefined;
  const names = declaration.typeParameters.map(({ name }) => name.text);
  const mentions = (node: ts.Node): string[] =>
    descendantsOf(node).flatMap((each) =>
      ts.isIdentifier(each) && names.includes(each.text) ? each.text : ts.isTypeQueryNode(each) ? names : [],
    );
  const parameters = declaration.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== "this");
  const parameter = parameters[index] ?? parameters.find(({ dotDotDotToken }) => dotDotDotToken);
  return { declaration, parameter, mentions };
}

/** Whether the checker can follow a mismatch into it. */
export function hasParts(ts: TypeScript, node: ts.Node): node is ts.Expression {
  if (ts.isArrowFunction(node))
    return !ts.isBlock(node.body) && descendantsOf(node.body).some((each) => isFilledLiteral(ts, each));
  return isFilledLiteral(ts, node);
}

function isFilledLiteral(ts: TypeScript, node: ts.Node): boolean {
  if (ts.isArrayLiteralExpression(node)) return node.elements.length > 0;
  return (ts.isObjectLiteralExpression(node) || ts.isJsxAttributes(node)) && node.properties.length > 0;
}

/** The types that a literal is held against, one for each overload. Undefined stands for one that is not known. */
function targetsOf(
  ts: TypeScript,
  checker: Checker,
  literal: ts.Expression,
  only: Place | undefined,
): (ts.Type | undefined)[] {
  const user = ts.findAncestor(literal, (node) => ts.isStatement(node) || ts.isCallLikeExpression(node));
  const callee = user && calleeOf(ts, user);
  const type = callee && checker.getTypeAtLocation(callee);
  if (type?.isUnion()) return [undefined];
  const signatures =
    (user && ts.isNewExpression(user) ? type?.getConstructSignatures() : type?.getCallSignatures()) ?? [];
  const { parent } = literal;
  const argument = ts.isAsExpression(parent) && ts.isConstTypeReference(parent.type) ? parent : literal;
  if (signatures.length <= 1)
    return [checker.getContextualType(literal) ?? (needsNoTarget(ts, argument) ? checker.getAnyType() : undefined)];

  if (!user || !ts.isCallExpression(user) || user.typeArguments || user.arguments.some(ts.isSpreadElement))
    return [undefined];
  const index = user.arguments.indexOf(argument);
  const isMeant = ({ declaration }: ts.Signature): boolean =>
    declaration !== undefined &&
    declaration.getSourceFile() === only?.file &&
    [declaration, ts.getNameOfDeclaration(declaration)].some((part) => part?.getStart() === only.start);
  const meant = signatures.some(isMeant) ? signatures.filter(isMeant) : signatures;
  return meant.map((signature) => (index < 0 ? undefined : targetOf(ts, checker, signature, index)));
}

/** It is held against nothing, or only as a part of what holds it. A literal that is spread or indexed may be anywhere. */
function needsNoTarget(ts: TypeScript, literal: ts.Node): boolean {
  const holder = ts.findAncestor(literal.parent, (node) => !ts.isParenthesizedExpression(node));
  const holders = [ts.isVariableDeclaration, ts.isPropertyAssignment, ts.isArrayLiteralExpression, ts.isArrowFunction];
  return holder !== undefined && holders.some((isHolder) => isHolder(holder));
}

function calleeOf(ts: TypeScript, node: ts.Node): ts.Node | undefined {
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) return node.expression;
  if (ts.isTaggedTemplateExpression(node)) return node.tag;
  return ts.isJsxOpeningLikeElement(node) ? node.tagName : undefined;
}

/** What an argument is held against if it does not fit. Undefined if that depends on what is inferred from elsewhere. */
function targetOf(ts: TypeScript, checker: Checker, signature: ts.Signature, index: number): ts.Type | undefined {
  const type = checker.getParameterType(signature, index);
  if (!signature.typeParameters) return type;
  const found = declaredParameter(ts, signature, index);
  if (!found) return undefined;
  const { declaration, parameter, mentions } = found;
  if (!parameter || mentions(parameter).length === 0) return type;
  // A type parameter that only this argument infers is the literal's own type, or else its constraint.
  const own = (type.isUnion() ? type.types : [type]).find((member) => member.isTypeParameter());
  const declared = declaration.typeParameters?.find(({ name }) => name.text === parameter.type?.getText());
  if (!own || !declared?.constraint || parameter.dotDotDotToken || mentions(declared.constraint).length > 0)
    return undefined;
  const uses = declaration.parameters.flatMap(mentions).filter((name) => name === declared.name.text);
  return uses.length === 1 ? own.getConstraint() : undefined;
}
