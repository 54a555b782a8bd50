import { remember } from "../../../support/collections.js";
import { facingParts } from "./facing-parts.js";
import type { TypeReader } from "./type-reader.js";

/** How far below an operand a type that could not be resolved is looked for. */
const SEARCH_DEPTH = 6;
const MOST_PROPERTIES = 200;
const MOST_PAIRS = 1000;

/** Looks through the types of one checker for parts that it gave up on. Each type is read once. */
export class UnresolvedSearch<Type> {
  readonly #found = new Map<string, Promise<boolean>>();

  constructor(private readonly reader: TypeReader<Type>) {}

  /** The members of a class or an interface are read only `withNamed`, and only at the first that is met. */
  finds(type: Type, withNamed: boolean, depth = SEARCH_DEPTH): Promise<boolean> {
    const { reader } = this;
    return remember(this.#found, `${reader.idOf(type)} ${depth} ${withNamed}`, async () => {
      const shape = await reader.shapeOf(type);
      if (shape.kind === "unresolved" || depth === 0) return shape.kind === "unresolved";
      const anyOf = async (types: Type[], left = depth - 1, named = withNamed): Promise<boolean> =>
        (await Promise.all(types.map((inner) => this.finds(inner, named, left)))).includes(true);
      if (shape.kind === "tuple") return anyOf(shape.elements.map((element) => element.type));
      // A branch that waits may be as deep as any type, and comparing looks into it.
      if (shape.kind === "conditional")
        return anyOf([...shape.test, ...(await shape.branches())], Math.min(1, depth - 1));
      if ("parts" in shape) return anyOf(shape.parts);
      if (shape.kind !== "object") return false;
      if (shape.arguments && (await anyOf(shape.arguments))) return true;
      if (shape.isArray || (shape.arguments && !withNamed)) return false;
      const properties = (await reader.propertyTypesOf(type)).slice(0, MOST_PROPERTIES);
      if (shape.arguments) return anyOf(properties, Math.min(1, depth - 1), false);
      if (await anyOf(properties)) return true;
      const [inCalls, indexes] = await Promise.all([reader.callTypesOf(type), reader.indexesOf(type)]);
      return anyOf([...inCalls, ...indexes.map((index) => index.type)], Math.min(2, depth - 1), false);
    });
  }

  /**
   * The one of the two with an unresolved part that assignability would look at, and would accept. This goes into
   * classes and interfaces too, the nearest parts first.
   */
  async misleading(source: Type, target: Type): Promise<Type | undefined> {
    const { reader } = this;
    const seen = new Set<string>();
    const isNew = (pair: Type[]): boolean => {
      const key = pair.map((type) => reader.idOf(type)).join();
      return seen.size < MOST_PAIRS && !seen.has(key) && Boolean(seen.add(key));
    };
    let level: [Type, Type][] = [[source, target]];
    for (let depth = 0; level.length > 0; depth++) {
      const shapes = await Promise.all(level.flat().map((type) => reader.shapeOf(type)));
      const broken = shapes.findIndex(({ kind }) => kind === "unresolved");
      if (broken >= 0) return broken % 2 === 0 ? source : target;
      const open = depth < SEARCH_DEPTH ? level.filter(([a, b]) => a !== b) : [];
      level = (await Promise.all(open.map((pair) => facingParts(reader, ...pair)))).flat().filter(isNew);
    }
    return undefined;
  }
}
