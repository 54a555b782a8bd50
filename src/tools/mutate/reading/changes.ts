// The changes that can be made to a member's types. Each rule leaves out those that give the same type.

import * as ts from "typescript/ast";
import { type Checker, type Type, TypeFlags } from "typescript/sync";
import { applyEdits, type Edit } from "../../../support/edits.js";
import type { Change } from "./mutant.js";
import type { Member } from "./public-types.js";
import {
  childrenOf,
  type Declared,
  isPrivate,
  isProperty,
  isSignature,
  isValue,
  modifierOf,
  overloadsOf,
  questionTokenOf,
  type Signature,
} from "./surface.js";

export interface Context {
  checker: Checker;
  /** Whether `a?: T` and `a?: T | undefined` are told apart in properties. */
  exactOptionals: boolean;
}

type Rule = (node: Declared, context: Context) => Change[];

const LONGEST_QUOTE = 40;

function quote(node: ts.Node): string {
  const text = node.getText().replace(/\s+/g, " ");
  return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 1)}…` : text;
}

function replacing(node: ts.Node, replacement: string): Pick<Change, "start" | "end" | "replacement"> {
  return { start: node.getStart(), end: node.end, replacement };
}

function inserting(at: number, replacement: string): Pick<Change, "start" | "end" | "replacement"> {
  return { start: at, end: at, replacement };
}

function labelOf(node: Declared): string {
  if (ts.isMappedTypeNode(node)) return "the mapped property";
  if (ts.isIndexSignatureDeclaration(node)) return "the index signature";
  const name = node.name ? quote(node.name) : "";
  if (ts.isParameterDeclaration(node)) return `parameter ${name}`;
  if (ts.isTypeParameterDeclaration(node)) return `type parameter ${name}`;
  return isProperty(node) ? `property ${name}` : name;
}

/** Without it, the names that it infers would be unknown. */
function infers(node: ts.Node): boolean {
  return ts.isInferTypeNode(node) || (!ts.isConditionalTypeNode(node) && childrenOf(node).some(infers));
}

/** A type that could not be resolved looks like `any`, and may be another to the project's own compiler. */
function isAny(type: Type | undefined): boolean {
  return type !== undefined && (type.flags & TypeFlags.Any) !== 0 && !type.isErrorType();
}

function isTop(type: Type): boolean {
  return isAny(type) || (type.flags & TypeFlags.Unknown) !== 0;
}

function isFunction(node: ts.Node | undefined): boolean {
  return node !== undefined && (ts.isArrowFunction(node) || ts.isFunctionExpression(node));
}

/** The type of a function that the user passes in. */
function isCallback(node: ts.Node): boolean {
  const isWrapper = (each: ts.Node): boolean => ts.isParenthesizedTypeNode(each) || ts.isUnionTypeNode(each);
  let holder = node.parent;
  while (isWrapper(holder)) holder = holder.parent;
  return ts.isFunctionTypeNode(node) && ts.isParameterDeclaration(holder);
}

const valueToAny: Rule = (node, { checker }) => {
  const isAlias = ts.isTypeAliasDeclaration(node);
  if (!isValue(node) && !isAlias && !ts.isMappedTypeNode(node) && !ts.isIndexSignatureDeclaration(node)) return [];
  if (ts.isIndexSignatureDeclaration(node.parent)) return [];
  const { type, name, initializer } = node;
  const isRest = ts.isParameterDeclaration(node) && node.dotDotDotToken !== undefined;
  const kind = isAlias ? "AliasToAny" : ts.isParameterDeclaration(node) ? "ParameterToAny" : "PropertyToAny";
  const change = { kind, description: `${labelOf(node)} becomes any` };
  if (!type) {
    // A function's parameters and result are changed one by one.
    if (!name || !initializer || isFunction(initializer) || isAny(checker.getTypeAtLocation(node))) return [];
    return [{ ...change, ...inserting((questionTokenOf(node) ?? name).end, ": any") }];
  }
  const known = checker.getTypeFromTypeNode(type);
  const isAnyRest =
    isRest && checker.isArrayType(known) && known.isTypeReference() && isAny(checker.getTypeArguments(known)[0]);
  return isAny(known) || isAnyRest || infers(type) ? [] : [{ ...change, ...replacing(type, isRest ? "any[]" : "any") }];
};

/** Undefined for an arrow function without parentheses. */
function endOfParameters(node: Signature): number | undefined {
  const after = (node.parameters as ts.NodeArray<ts.ParameterDeclaration>).end;
  const closing = /^(\s|,|\/\/.*|\/\*[\s\S]*?\*\/)*\)/.exec(node.getSourceFile().text.slice(after, node.end));
  return closing ? after + closing[0].length : undefined;
}

const resultToAny: Rule = (node, { checker }) => {
  if (!isSignature(node) || ts.isIndexSignatureDeclaration(node)) return [];
  if (ts.isConstructorDeclaration(node) || ts.isSetAccessorDeclaration(node)) return [];
  const { type } = node;
  if (type && ts.isTypePredicateNode(type)) {
    const plain = type.assertsModifier ? "void" : "boolean";
    const change = { kind: "PredicateToBoolean", description: `${quote(type)} becomes ${plain}` };
    return infers(type) ? [] : [{ ...change, ...replacing(type, plain) }];
  }
  const signature = checker.getSignatureFromDeclaration(node);
  const result = signature && checker.getReturnTypeOfSignature(signature);
  // An async function may not be declared to return anything but a promise.
  const isAsync =
    modifierOf(node, ts.SyntaxKind.AsyncKeyword) &&
    !childrenOf(node).some(({ kind }) => kind === ts.SyntaxKind.AsteriskToken);
  const any = isAsync ? "Promise<any>" : "any";
  if (!result || isAny(result) || (isAsync && checker.typeToString(result) === any)) return [];
  // A callback may return anything either way.
  if (result.flags & TypeFlags.Void && isCallback(node)) return [];
  const { parent } = node;
  const whose = isValue(parent) && (parent as Declared).type === (node as ts.Node) ? ` of ${labelOf(parent)}` : "";
  const change = { kind: "ResultToAny", description: `the result${whose} becomes ${any}` };
  if (type) return infers(type) ? [] : [{ ...change, ...replacing(type, any) }];
  const end = endOfParameters(node);
  return end === undefined ? [] : [{ ...change, ...inserting(end, `: ${any}`) }];
};

/** Only the parameters at the border between required and optional can swap. */
function maySwap(node: ts.ParameterDeclaration): boolean {
  const { parent } = node;
  if (!isSignature(parent) || ts.isIndexSignatureDeclaration(parent) || ts.isSetAccessorDeclaration(parent))
    return false;
  // A callback may leave out any of its parameters as it is.
  if (!node.questionToken && isCallback(parent)) return false;
  if (node.initializer || node.dotDotDotToken || !node.type || node.name.getText() === "this") return false;
  const isRequired = (each: ts.ParameterDeclaration): boolean =>
    !each.questionToken && !each.initializer && !each.dotDotDotToken;
  const index = parent.parameters.indexOf(node);
  return node.questionToken
    ? parent.parameters.slice(0, index).every(isRequired)
    : !parent.parameters.slice(index + 1).some(isRequired);
}

const swapOptional: Rule = (node) => {
  const isMethod = ts.isMethodSignatureDeclaration(node) || ts.isMethodDeclaration(node);
  if (!(ts.isParameterDeclaration(node) ? maySwap(node) : isProperty(node) || isMethod)) return [];
  const token = questionTokenOf(node);
  const label = labelOf(node);
  if (token) return [{ kind: "MakeRequired", description: `${label} becomes required`, ...replacing(token, "") }];
  const isDefinite = childrenOf(node).some(({ kind }) => kind === ts.SyntaxKind.ExclamationToken);
  if (isMethod || isDefinite || !node.name) return [];
  return [{ kind: "MakeOptional", description: `${label} becomes optional`, ...inserting(node.name.end, "?") }];
};

const dropMappedModifier: Rule = (node) => {
  if (!ts.isMappedTypeNode(node)) return [];
  const { text } = node.getSourceFile();
  const tokens = [
    { token: node.readonlyToken, word: "readonly", kind: "DropReadonly" },
    {
      token: node.questionToken,
      word: "?",
      kind: node.questionToken?.getText() === "-" ? "MakeOptional" : "MakeRequired",
    },
  ];
  return tokens.flatMap(({ token, word, kind }) => {
    if (!token) return [];
    const start = token.getStart();
    const end = text.indexOf(word, start) + word.length;
    return { kind, description: `the mapped type loses ${text.slice(start, end)}`, start, end, replacement: "" };
  });
};

const dropReadonly: Rule = (node) => {
  const kind = "DropReadonly";
  // The parameters of a function are the same in a list that is read-only.
  const isRestList = ts.isParameterDeclaration(node.parent) && node.parent.dotDotDotToken;
  if (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword && !isRestList)
    return [{ kind, description: `${quote(node)} loses readonly`, ...replacing(node, node.type.getText()) }];
  const token = modifierOf(node, ts.SyntaxKind.ReadonlyKeyword);
  if (!token || isPrivate(node) || /^unique\s/.test(node.type?.getText() ?? "")) return [];
  // Without any modifier, a constructor's parameter would no longer be a property.
  const replacement = ts.isParameterDeclaration(node) && node.modifiers?.length === 1 ? "public" : "";
  return [{ kind, description: `${labelOf(node)} loses readonly`, ...replacing(token, replacement) }];
};

const dropConstraint: Rule = (node, { checker }) => {
  if (!ts.isTypeParameterDeclaration(node) || !node.constraint || ts.isMappedTypeNode(node.parent)) return [];
  if (isTop(checker.getTypeFromTypeNode(node.constraint))) return [];
  const description = `${node.name.text} loses its constraint ${quote(node.constraint)}`;
  return [{ kind: "DropConstraint", description, start: node.name.end, end: node.constraint.end, replacement: "" }];
};

const dropDefault: Rule = (node, { checker }) => {
  if (!ts.isTypeParameterDeclaration(node) || !node.defaultType) return [];
  const all = (node.parent as Declared).typeParameters ?? [];
  // A required type parameter may not follow an optional one.
  if (all.find(({ defaultType }) => defaultType) !== node) return [];
  // Where nothing is inferred, a call falls back on the constraint anyway.
  const given = checker.getTypeFromTypeNode(node.defaultType);
  const isFallback = node.constraint
    ? given === checker.getTypeFromTypeNode(node.constraint)
    : given.flags & TypeFlags.Unknown;
  if (isSignature(node.parent) && all[0] === node && isFallback) return [];
  const description = `${node.name.text} loses its default ${quote(node.defaultType)}`;
  const start = (node.constraint ?? node.name).end;
  return [{ kind: "DropDefault", description, start, end: node.defaultType.end, replacement: "" }];
};

const dropOverload: Rule = (node) => {
  const overloads = overloadsOf(node);
  const index = overloads.indexOf(node as Signature);
  if (overloads.length < 2 || index < 0) return [];
  return [
    {
      kind: "DropOverload",
      description: `overload ${index + 1} of ${overloads.length} is dropped`,
      ...replacing(node, ""),
    },
  ];
};

const dropUnionMember: Rule = (node, { checker, exactOptionals }) => {
  if (!ts.isUnionTypeNode(node) || node.types.length < 2) return [];
  const partsOf = (type: Type): readonly Type[] => (type.isUnionType() ? type.getTypes() : [type]);
  const whole = checker.getTypeFromTypeNode(node);
  const types = node.types.map((member) => checker.getTypeFromTypeNode(member));
  const { parent } = node;
  const isOptional = isValue(parent) && questionTokenOf(parent) && !(exactOptionals && isProperty(parent));
  const counts = (part: Type): boolean =>
    partsOf(whole).includes(part) &&
    !(part.flags & TypeFlags.Never) &&
    !(isOptional && part.flags & TypeFlags.Undefined);
  return node.types.flatMap((member, index) => {
    const others = new Set(types.filter((_, other) => other !== index).flatMap(partsOf));
    const adds = partsOf(types[index] as Type).some((part) => counts(part) && !others.has(part));
    if ((!adds && !whole.isErrorType()) || infers(member)) return [];
    // A member's leading comments start right behind its bar.
    const range =
      index === 0
        ? { start: member.getStart(), end: node.types[1]?.pos ?? member.end }
        : { start: member.pos - 1, end: member.end };
    return { kind: "DropUnionMember", description: `the union loses ${quote(member)}`, ...range, replacement: "" };
  });
};

const swapBranches: Rule = (node, { checker }) => {
  if (!ts.isConditionalTypeNode(node)) return [];
  const { trueType, falseType, checkType, extendsType } = node;
  const isSame = checker.getTypeFromTypeNode(trueType) === checker.getTypeFromTypeNode(falseType);
  if (isSame || trueType.getText() === falseType.getText()) return [];
  const description = `the branches of ${quote(checkType)} extends ${quote(extendsType)} swap`;
  // What `infer` has found is not known in the false branch, so `unknown` stands for it there.
  const inferred = new Set(inferredNames(extendsType));
  const replacement = `${falseType.getText()} : ${withUnknown(trueType, inferred)}`;
  return [{ kind: "SwapBranches", description, start: trueType.getStart(), end: falseType.end, replacement }];
};

function inferredNames(node: ts.Node): string[] {
  if (ts.isInferTypeNode(node)) return [node.typeParameter.name.text];
  return ts.isConditionalTypeNode(node) ? [] : childrenOf(node).flatMap(inferredNames);
}

function withUnknown(node: ts.Node, names: ReadonlySet<string>): string {
  if (ts.isTypeReferenceNode(node) && names.has(node.getText())) return "unknown";
  const start = node.getStart();
  const edits = childrenOf(node).map(
    (child): Edit => [child.getStart() - start, child.end - start, withUnknown(child, names)],
  );
  return applyEdits(node.getText(), edits);
}

const RULES = [
  valueToAny,
  resultToAny,
  swapOptional,
  dropMappedModifier,
  dropReadonly,
  dropConstraint,
  dropDefault,
  dropOverload,
  dropUnionMember,
  swapBranches,
];

/** The description, with the nearest parameter, property or result around the node that it does not name yet. */
function placed(description: string, node: ts.Node, owner: ts.Node): string {
  for (let inner = node; inner !== owner && inner.parent; inner = inner.parent) {
    const outer: Declared = inner.parent;
    const isResult = isSignature(outer) && outer.type === inner;
    const isNamed = isValue(outer) || ts.isTypeParameterDeclaration(outer);
    const label = isResult ? "the result" : isNamed && outer !== owner ? labelOf(outer) : "";
    if (label !== "") return description.includes(`of ${label} becomes`) ? description : `${description}, in ${label}`;
  }
  return description;
}

/** `canBeNamed`: whether a user can give type arguments to the member's owner. */
export function changesOf({ surface, owner }: Member, canBeNamed: boolean, context: Context): Change[] {
  const unseen = new Set<ts.Node>();
  const hide = (node: ts.Node): void => {
    unseen.add(node);
    childrenOf(node).forEach(hide);
  };
  if (!canBeNamed && !isSignature(owner))
    for (const parameter of owner.typeParameters ?? []) {
      unseen.add(parameter);
      if (parameter.constraint) hide(parameter.constraint);
    }
  return surface
    .filter((node) => !unseen.has(node))
    .flatMap((node) =>
      RULES.flatMap((rule) => rule(node, context)).map((change) => ({
        ...change,
        description: placed(change.description, node, owner),
      })),
    );
}
