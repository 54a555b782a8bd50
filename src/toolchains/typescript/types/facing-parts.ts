// The parts of two types that the checker holds against each other when it asks whether one is assignable to the other.
import { membersOf, type Shape, type Signature, type TypeReader } from "./type-reader.js";

type Pair<Type> = [source: Type, target: Type];

const product = <Type>(sources: Type[], targets: Type[]): Pair<Type>[] =>
  sources.flatMap((source) => targets.map((target): Pair<Type> => [source, target]));

/** By position. The last of the shorter list may be a rest, and so faces all that follow. */
function aligned<Type>(sources: Type[], targets: Type[]): Pair<Type>[] {
  return Array.from({ length: Math.max(sources.length, targets.length) }, (_, index) => {
    const [source, target] = [sources[index] ?? sources.at(-1), targets[index] ?? targets.at(-1)];
    return source === undefined || target === undefined ? [] : product([source], [target]);
  }).flat();
}

function elementsOf<Type>(shape: Shape<Type>): Type[] | undefined {
  if (shape.kind === "tuple") return shape.elements.map(({ type }) => type);
  return shape.kind === "object" && shape.isArray ? shape.arguments : undefined;
}

function inSignatures<Type>(source: Signature<Type>, target: Signature<Type>): Pair<Type>[] {
  const lists = ({ parameters, typeParameters, result, self, predicate }: Signature<Type>): Type[][] => [
    parameters.map(({ type }) => type),
    typeParameters.map(({ type, constraint }) => constraint ?? type),
    ...[result, self, predicate?.type].map((type) => (type === undefined ? [] : [type])),
  ];
  const targets = lists(target);
  return lists(source).flatMap((list, index) => aligned(list, targets[index] ?? []));
}

async function inMembers<Type>(reader: TypeReader<Type>, source: Type, target: Type): Promise<Pair<Type>[]> {
  const [own, wanted] = await Promise.all([membersOf(reader, source), membersOf(reader, target)]);
  const byKey = new Map(own.properties.map(({ key, type }) => [key, [type]]));
  return [
    ...wanted.properties.flatMap(({ key, type }) => product(byKey.get(key) ?? [], [type])),
    ...product(
      [...own.properties, ...own.indexes].map(({ type }) => type),
      wanted.indexes.map(({ type }) => type),
    ),
    ...[...product(own.calls, wanted.calls), ...product(own.constructs, wanted.constructs)].flatMap((pair) =>
      inSignatures(...pair),
    ),
  ];
}

/** One level down. A member that both unions have needs no other partner. */
export async function facingParts<Type>(reader: TypeReader<Type>, source: Type, target: Type): Promise<Pair<Type>[]> {
  const [x, y] = await Promise.all([reader.shapeOf(source), reader.shapeOf(target)]);
  const partsOf = (shape: Shape<Type>): Type[] | undefined =>
    shape.kind === "union" || shape.kind === "intersection" ? shape.parts : undefined;
  if (partsOf(x) || partsOf(y)) {
    const targets = partsOf(y) ?? [target];
    const shared = new Set(y.kind === "union" ? targets : []);
    return product(
      (partsOf(x) ?? [source]).filter((part) => !shared.has(part)),
      targets,
    );
  }
  const [sources, targets] = [elementsOf(x), elementsOf(y)];
  if (sources && targets) return aligned(sources, targets);
  if (x.kind === "object" && y.kind === "object" && x.origin === y.origin && x.arguments && y.arguments)
    return aligned(x.arguments, y.arguments);
  return (x.kind === "object" || x.kind === "tuple") && y.kind === "object" ? inMembers(reader, source, target) : [];
}
