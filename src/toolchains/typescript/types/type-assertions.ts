// Decides whether a TYPE line or a TYPE HERE holds, and words its failure.
import type { Relation } from "../../../suite/code.js";
import { compareTypes } from "./compare-types.js";
import { GROWTH } from "./growth-budget.js";
import type { TypeReader } from "./type-reader.js";
import type { UnresolvedSearch } from "./unresolved-search.js";

export interface TypeQuestion {
  file: string;
  relation: Relation;
  /** The offset of the name of an alias for the tuple of the operands. */
  alias: number;
  /** The offset of the name or expression whose type is the first operand of a TYPE HERE. */
  subject?: number;
  /** Keywords that an operand must not come to, for each of the two. */
  forbidden: [string[], string[]];
  /** Whether the program has no code in which an error could go unreported, so no search for unresolved types is needed. */
  isSound?: boolean;
  /** Whether a comment keeps the compiler from reporting an error on this line. */
  isSilenced?: boolean;
}

/** The answer is null if the assertion holds. */
export type TypeAnswer = {
  /** The message is undefined if the assertion holds as far as the types could be followed, which `note` then says. */
  message?: string;
  note?: string;
  /** Whether the assertion neither holds nor fails, so that no FAIL can expect it. */
  isUndecided?: boolean;
  /** The type at a TYPE HERE as it could be written, if the compiler could resolve it. */
  inferred?: string;
} | null;

const LONGEST_TYPE = 400;

const VERBS: Record<Relation, string> = {
  equals: "does not equal",
  matches: "does not match",
  "not-equals": "equals",
  subtype: "is not a subtype of",
  "not-subtype": "is a subtype of",
};

/** `reader` spells names as at the question's place. `unresolved` serves all the questions of a program. */
export class TypeAssertions<Type> {
  constructor(
    private readonly reader: TypeReader<Type>,
    private readonly unresolved: UnresolvedSearch<Type>,
    private readonly isInGenericScope: () => Promise<boolean>,
  ) {}

  async answer(question: TypeQuestion, actual: Type | undefined, expected: Type | undefined): Promise<TypeAnswer> {
    if (actual === undefined) return { message: "No name or expression starts here." };
    const isUnresolved = (type: Type): Promise<boolean> | boolean =>
      !question.isSound && this.unresolved.finds(type, actual !== expected);
    const [brokenActual, brokenExpected] = await Promise.all([
      isUnresolved(actual),
      expected !== undefined && isUnresolved(expected),
    ]);
    if (brokenActual) return { message: await this.#cannotResolve(actual) };
    const message =
      expected === undefined
        ? `The type here is '${await this.#show(actual)}'.`
        : brokenExpected
          ? await this.#cannotResolve(expected)
          : await this.#objection(question, actual, expected);
    if (typeof message !== "string") return message ?? null;
    return question.subject === undefined ? { message } : { message, inferred: await this.reader.print(actual) };
  }

  async #objection(question: TypeQuestion, actual: Type, expected: Type): Promise<string | TypeAnswer | undefined> {
    const { reader } = this;
    const { relation, forbidden, isSound } = question;
    for (const [index, type] of [actual, expected].entries()) {
      const shape = forbidden[index]?.length ? await reader.shapeOf(type) : undefined;
      if (shape?.kind === "atom" && forbidden[index]?.includes(shape.key)) {
        const which = index === 0 ? "first" : "second";
        return `The ${which} type comes to '${shape.key}', which proves little. Under --strict it must be written so.`;
      }
    }
    const head = async (): Promise<string> =>
      `Type '${await this.#show(actual)}' ${VERBS[relation]} '${await this.#show(expected)}'.`;
    const isAssignable = async (): Promise<boolean> =>
      reader.isAssignable(question.subject === undefined ? actual : await reader.settled(actual), expected);
    if (relation === "subtype") {
      // Unless it is silenced, the compiler itself reports a SUBTYPE that does not hold.
      if (question.isSilenced && !(await isAssignable())) return head();
      const broken = isSound ? undefined : await this.unresolved.misleading(actual, expected);
      return broken && this.#cannotResolve(broken);
    }
    if (relation === "not-subtype") return (await isAssignable()) ? head() : undefined;

    const { difference, metUnresolved, unknown, isCut } = await compareTypes(
      reader,
      actual,
      expected,
      relation === "matches",
      this.isInGenericScope,
    );
    if (metUnresolved) return this.#cannotResolve(actual);
    if (difference && unknown) {
      const shown = await this.#show(unknown.type);
      const why =
        unknown.because === "hidden"
          ? `the compiler does not show all of '${shown}'`
          : `'${shown}' has too many infers to pair them in every order`;
      return { isUndecided: true, message: `The comparison could not tell whether the types are equal: ${why}.` };
    }
    const limits = `${GROWTH.deepest} levels or ${GROWTH.instances} instances`;
    if (!difference && isCut && relation === "not-equals")
      return {
        isUndecided: true,
        message: `The comparison could not tell whether the types are equal: they grow without end, and agree for ${limits}.`,
      };
    if (relation === "not-equals") return difference ? undefined : head();
    if (!difference)
      return isCut ? { note: `a type in it grows without end, and was compared for only ${limits}.` } : undefined;
    const [first, detail] = [await head(), await difference.describe()];
    const isNews = difference.path !== "" || !detail.split(", expected ").every((part) => first.includes(`'${part}'`));
    return isNews ? `${first}\n  ${difference.path && `${difference.path}: `}${clipped(detail)}` : first;
  }

  async #show(type: Type): Promise<string> {
    return clipped(await this.reader.print(type));
  }

  async #cannotResolve(type: Type): Promise<string> {
    return `The compiler could not resolve all of the type '${await this.#show(type)}', so nothing holds of it. Look for a suppressed error or a broken import.`;
  }
}

function clipped(text: string): string {
  return text.length > LONGEST_TYPE ? `${text.slice(0, LONGEST_TYPE)}…` : text;
}
