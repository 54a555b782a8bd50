// The module that compares claimed values while an example runs.

/** Starts the lines on standard error by which the run tells of its claims. */
export const REPORT_MARK = "\u0001failhere claim ";

/** What the run says each time that a claim has a new result. `isLiteral` says that `shown` could be claimed. */
export interface ClaimReport {
  index: number;
  holds: boolean;
  shown: string;
  isLiteral: boolean;
}

/** For each subject, its claims: the first is about the first time that it is reached, and so on. */
type Table = { index: number; value: unknown }[][];

/** This is sent as text, so it uses nothing from outside. It avoids what would need a process of its own. */
function claimChecker(table: Table, tell: (report: ClaimReport) => void): (subject: number, value: unknown) => unknown {
  const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice("[object ".length, -1);
  const spell = (whole: unknown, sorts: boolean): { shown: string; isLiteral: boolean } => {
    let isLiteral = true;
    const opaque = (text: string): string => {
      isLiteral = false;
      return text;
    };
    const inner = (value: unknown, outer: unknown[]): string => {
      if (typeof value === "string") return JSON.stringify(value);
      if (typeof value === "bigint") return `${value}n`;
      if (typeof value === "symbol") return opaque(String(value));
      if (Object(value) !== value || tagOf(value) === "RegExp") return Object.is(value, -0) ? "-0" : String(value);
      if (outer.includes(value)) return opaque("[Circular]");
      const below = outer.concat([value]);
      if (Array.isArray(value)) return `[${Array.from(value, (item) => inner(item, below)).join(", ")}]`;
      const object = value as Record<string, unknown>;
      const keys = Object.keys(object);
      const maker = Object.getPrototypeOf(object)?.constructor?.name ?? "Object";
      const hasSymbols = Object.getOwnPropertySymbols(object).some((key) =>
        Object.prototype.propertyIsEnumerable.call(object, key),
      );
      // An instance that shows nothing is not the empty object.
      if (tagOf(value) !== "Object" || hasSymbols || (keys.length === 0 && maker !== "Object"))
        return opaque(`[${maker}]`);
      const entries = (sorts ? keys.sort() : keys).map(
        (key) =>
          `${/^([a-z_$][\w$]*|0|[1-9]\d{0,9})$/i.test(key) ? key : JSON.stringify(key)}: ${inner(object[key], below)}`,
      );
      return entries.length === 0 ? "{}" : `{ ${entries.join(", ")} }`;
    };
    const shown = inner(whole, []);
    return { shown, isLiteral };
  };
  const times = table.map(() => 0);
  const told = new Map<number, string[]>();
  return (subject, value) => {
    const claims = table[subject] as Table[number];
    const time = times[subject] as number;
    times[subject] = time + 1;
    const { index, value: claimed } = claims[Math.min(time, claims.length - 1)] as Table[number][number];
    const actual = spell(value, true);
    const before = told.get(index) ?? [];
    // A second value settles that no one claim can hold.
    if (before.length < 2 && !before.includes(actual.shown)) {
      told.set(index, before.concat(actual.shown));
      const holds = actual.isLiteral && actual.shown === spell(claimed, true).shown;
      tell({ index, holds, shown: spell(value, false).shown, isLiteral: actual.isLiteral });
    }
    return value;
  };
}

/** `subjects` has the index and the text of each claim. A saved case has nobody to tell, so it `throws`. */
export function claimModule(subjects: [number, string][][], isCommonJs: boolean, throws: boolean): string {
  const rows = subjects.map(
    (claims) => `[${claims.map(([index, text]) => `{ index: ${index}, value: ${text} }`).join(", ")}]`,
  );
  const count = subjects.flat().length;
  const tell = throws
    ? `const reached = new Set();
process.on("exit", (status) => { if (status === 0 && reached.size < ${count}) throw new Error("A claim was never reached."); });
const tell = ({ index, holds, shown }) => { reached.add(index); if (!holds) throw new Error("The claim does not hold. The value is " + shown); };`
    : `const print = console.error;\nconst tell = (report) => print(${JSON.stringify(REPORT_MARK)} + JSON.stringify(report));`;
  const type = "<T>(subject: number, value: T) => T";
  const head = isCommonJs ? `/** @type {${type}} */\nexports.claim` : `export const claim: ${type}`;
  return `// @ts-nocheck\n${tell}\n${head} = (${claimChecker})([\n${rows.join(",\n")}\n], tell);\n`;
}
