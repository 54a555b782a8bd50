// Tells whether two finds have one cause, as far as their code can: by the words and operators that they need.
import type { Fault } from "./faults.js";

const TOKEN =
  /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(?<=\.)[A-Za-z]\w*|\d[\w.]*|[A-Za-z_$][\w$]*|- -|[-+*/%<>=!&|^~?]+|\.\.\.|`/g;
/** Words that say what code does, in most languages. Other words are names, which may be anything. */
const KEYWORD =
  /^(async|await|break|case|catch|class|continue|default|delete|do|else|enum|extends|finally|for|function|get|if|in|instanceof|new|of|return|satisfies|set|static|super|switch|this|throw|try|typeof|var|while|yield|NaN|Infinity)$/;
const COMPOUND_ASSIGNMENT = /^([-+*/%&|^]+|<<|>>>?|\?\?)=$/;

/** These calls show a value, and which of them a program uses says nothing of its fault. */
const SHOWING = /\bconsole\.log|\bassert\.\w+|(\.not)?\.to(Be|Equal|StrictEqual|Throw|Have|Match|Contain)\w*/g;
/** Nor does the function that an assertion is handed, to see whether it throws. */
const THROWER = /\b(expect\(|assert\.throws\((\w+,)?)\s*(function\s*\(\)|\(\)\s*=>)/g;

interface Features {
  /** The count of each operator, keyword and name of a member. */
  shape: Map<string, number>;
  literals: Set<string>;
}

function featuresOf(body: string): Features {
  const code = body
    .replace(/^[ \t]*\/\/.*|\/\*[\s\S]*?\*\//gm, "")
    .replace(THROWER, "")
    .replace(SHOWING, "");
  const features: Features = { shape: new Map(), literals: new Set() };
  const count = (token: string): unknown => features.shape.set(token, (features.shape.get(token) ?? 0) + 1);
  for (const { 0: token, index } of code.matchAll(TOKEN)) {
    if (/^["'\d]/.test(token)) features.literals.add(token);
    else if (!/^[\w$]/.test(token) || KEYWORD.test(token)) count(token);
    else if (code[index - 1] === "." && !/^v\d+$/.test(token)) count(`.${token}`);
    if (COMPOUND_ASSIGNMENT.test(token) || token === "- -") count(token.slice(0, -1).trim());
  }
  features.shape.delete("=");
  return features;
}

function gained(before: Features, after: Features): string[] {
  const shape = [...after.shape.keys()].filter((each) => !before.shape.has(each));
  if (shape.length > 0) return shape;
  return [...after.literals].filter((text) => !before.literals.has(text) && !/^(0|"")$/.test(text));
}

/** Gives what `body` has and its parent has not: of its shape if there is any, or else of its literals. */
export function addedTo(parentBody: string, body: string): string[] {
  return gained(featuresOf(parentBody), featuresOf(body));
}

export interface Cause {
  fault: Fault;
  /** The cause's reduced code. */
  body: string;
  /** What the changes have brought in, and the reduction could not take out. */
  trigger: string[];
  isReduced: boolean;
  /** Whether the cause is a `bug` case among the seeds. */
  isKnown: boolean;
}

/** Gives what the code needs. Code without an operator or a keyword is told by its sorts of literals and declarations. */
export function needsOf({ body }: Pick<Cause, "body">): string[] {
  const { shape, literals } = featuresOf(body);
  if (shape.size > 0) return [...shape.keys()].sort();
  if (/\b(const|let)\b/.test(body)) return ["a declaration"];
  return [...new Set([...literals].map((text) => (/^\d/.test(text) ? "a number" : "a string")))].sort();
}

function holdsAll(body: string, trigger: string[]): boolean {
  const { shape, literals } = featuresOf(body);
  return trigger.length > 0 && trigger.every((each) => shape.has(each) || literals.has(each));
}

/** Of causes with a mutant's key, this gives one for which the changes have brought in what it needs. Nothing is reduced for that. */
export function explainerOf<Known extends Cause>(body: string, parentBody: string, causes: Known[]): Known | undefined {
  const [before, after] = [featuresOf(parentBody), featuresOf(body)];
  const added = gained(before, after);
  const hasGrown = (each: string): boolean => (after.shape.get(each) ?? 0) > (before.shape.get(each) ?? 0);
  return causes.find((cause) => {
    const { fault, trigger } = cause;
    if (fault.tellsCause || (trigger.length > 0 && trigger.every((each) => added.includes(each)))) return true;
    const needed = [...featuresOf(cause.body).shape.keys()];
    return needed.every((each) => after.shape.has(each)) && needed.some(hasGrown);
  });
}

/** Whether a find, which is reduced as far as there was time, has an earlier or a simpler cause. */
export function hasCause(find: Cause, cause: Cause): boolean {
  if (cause.fault.family !== find.fault.family) return false;
  if (cause.fault.lostError && cause.fault.lostError === find.fault.lostError) return true;
  if (cause.fault.tellsCause || needsOf(cause).join() === needsOf(find).join()) return true;
  // A long program holds most things by chance, which must not make news pass for a known bug.
  if (cause.isKnown && !find.isReduced) return false;
  if (holdsAll(find.body, cause.trigger) || holdsAll(find.body, needsOf(cause))) return true;
  return cause.isReduced && holdsAll(cause.body, find.trigger);
}
