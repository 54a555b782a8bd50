import type { Marker } from "../suite/model.js";
import type { Located } from "../verdict/evidence.js";
import { fitsMessage } from "../verdict/match.js";
import type { ExpectationKind } from "./shared/kind.js";
import { compiledPattern } from "./shared/pattern.js";

/** These come from a fault in the code that throws, unless the case says that it means one. */
const ENGINE_ERRORS = ["TypeError", "ReferenceError", "RangeError", "SyntaxError"];
/** So do Node's error for a missing module, which names the thrower's own file, and a failed assertion of TypeScript. */
const ACCIDENT = /^(?:Cannot find (?:module|package)(?= '.*(?:\nRequire stack:| imported from ))|Debug Failure)/;

export const thrown: ExpectationKind<{ marker: Marker }> = {
  keyword: "FAIL THROWN",
  usage: 'FAIL THROWN "message" | /pattern/ [IF condition]',
  help: "A transformer or a compiler module must throw an error with this message.",
  form: "line",
  repeats: true,
  needs: [],
  read({ wording, at, end, operandAt }, { complain }) {
    const { message = null, pattern: given } = wording ?? {};
    const pattern = given ? compiledPattern(given, (why) => complain(operandAt, why)) : null;
    if (pattern === undefined) return undefined;
    if (pattern ? !pattern.test("") : message?.trim()) {
      const place = { exact: false, elsewhere: true, target: at, earliest: at, range: { start: at, end } };
      return { marker: { severity: "error", code: null, message, pattern, condition: null, isThrown: true, ...place } };
    }
    complain(operandAt, 'FAIL THROWN needs a "text" or a /pattern/ that not every message has, or any crash would do.');
    return undefined;
  },
  explain({ marker }, failure) {
    if (!failure.thrown) return undefined;
    const { name, message } = failure.thrown;
    const wanted = marker.message ?? marker.pattern?.source.replace(/^\^/, "") ?? "";
    // The word "Error" alone must not match the name of any error.
    const namesIt = name !== "" && wanted.startsWith(ENGINE_ERRORS.includes(name) ? name : `${name}:`);
    if (ENGINE_ERRORS.includes(name) && !namesIt) return undefined;
    const [accident] = ACCIDENT.exec(message) ?? [];
    if (accident && !wanted.includes(accident)) return undefined;
    const place = { owner: "nowhere", at: null, length: 0, piece: "written", outside: { isThrown: true } } as const;
    const error: Located = {
      severity: "error",
      code: "",
      message: namesIt ? `${name}: ${message}` : message,
      ...place,
    };
    return fitsMessage(marker, error) ? error : undefined;
  },
  // It counts as a marker, and is matched with the others.
  judge: () => [],
};
