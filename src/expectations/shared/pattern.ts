import { messageOf } from "../../support/errors.js";

/** The /pattern/ of a directive as a regular expression. Gives undefined once it has said why that is not valid. */
export function compiledPattern(
  { source, flags }: { source: string; flags: string },
  complain: (message: string) => void,
): RegExp | undefined {
  try {
    return new RegExp(source, flags);
  } catch (error) {
    complain(`This pattern is not valid. ${messageOf(error)}`);
    return undefined;
  }
}
