import type { TypeReader } from "./type-reader.js";

/** Up to this many pairs, trying them all is quicker than reading every member. */
const FEW_PAIRS = 16;

/** Gives those of the `others` that may equal `member`, the likeliest first. */
export type Candidates<Type> = (member: Type, others: Type[]) => Type[];

/** Spares two large unions the comparison of each member with each other. */
export async function likelyPartners<Type>(
  reader: TypeReader<Type>,
  as: Type[],
  bs: Type[],
): Promise<Candidates<Type>> {
  if (as.length * bs.length <= FEW_PAIRS) return (_member, others) => others;
  const properties = new Map<Type, number[]>();
  await Promise.all(
    [...new Set([...as, ...bs])].map(async (type) => {
      const { kind } = await reader.shapeOf(type);
      if (kind !== "object" && kind !== "intersection") return;
      properties.set(
        type,
        (await reader.propertyTypesOf(type)).map((inner) => reader.idOf(inner)),
      );
    }),
  );
  // Partners mostly have the very same literals and keywords as their properties' types.
  const [inA, inB] = [as, bs].map((side) => new Set(side.flatMap((type) => properties.get(type) ?? [])));
  const traits = new Map(
    [...properties].map(([type, ids]) => [
      type,
      ids
        .filter((id) => inA?.has(id) && inB?.has(id))
        .sort()
        .join(),
    ]),
  );
  return (member, others) => {
    const count = properties.get(member)?.length;
    if (count === undefined) return others;
    const possible = others.filter((other) => (properties.get(other)?.length ?? count) === count);
    const isAlike = (other: Type): boolean => traits.get(other) === traits.get(member);
    return [...possible.filter(isAlike), ...possible.filter((other) => !isAlike(other))];
  };
}
