// Tells whether two finds have one cause, as far as their code can: by the words and operators that they need.
import type { Fault } from "./faults.js";

const TOKEN =
  /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(?<=\.)[A-Za-z]\w*|\d[\w.]*|[A-Za-z_$][\w$]*|- -|[-+*/%<>=!&|^~?]+|\.\.\.|`/g;
/** Words that say what code does, in most languages. Other words are names, which may be anything. */
const KEYWORD =
  /^(async|await|break|case|catch|class|continue|default|delete|do|else|enum|extends|finally|for|function|get|if|in|instanceof|new|of|return|satisfies|set|static|super|switch|this|throw|try|typeof|var|while|yield|NaN|Infinity)$/;

interface Features {
  /** Operators, keywords and the names of members. */
  shape: Set<string>;
  literals: Set<string>;
}

function featuresOf(body: string): Features {
  const code = body.replace(/^\/\/\/.*/gm, "").replaceAll("console.log", "");
  const features: Features = { shape: new Set(), literals: new Set() };
  for (const { 0: token, index } of code.matchAll(TOKEN)) {
    if (/^["'\d]/.test(token)) features.literals.add(token);
    else if (!/^[\w$]/.test(token) || KEYWORD.test(token)) features.shape.add(token);
    else if (code[index - 1] === "." && !/^v\d+$/.test(token)) features.shape.add(`.${token}`);
  }
  features.shape.delete("=");
  return features;
}

const without = (all: Set<string>, others: Set<string>): string[] => [...all].filter((each) => !others.has(each));

/** What `body` has and its seed has not: of its shape if there is any, or else of its literals. */
export function addedTo(seedBody: string, body: string): string[] {
  const [before, after] = [featuresOf(seedBody), featuresOf(body)];
  const shape = without(after.shape, before.shape);
  return shape.length > 0 ? shape : without(after.literals, before.literals).filter((text) => !/^(0|"")$/.test(text));
}

export interface Cause {
  fault: Fault;
  /** The reduced code. */
  body: string;
  /** What the changes have brought in, and the reduction could not take out. */
  trigger: string[];
}

function holdsAll(body: string, trigger: string[]): boolean {
  const { shape, literals } = featuresOf(body);
  return trigger.length > 0 && trigger.every((each) => shape.has(each) || literals.has(each));
}

/** Before a mutant is reduced: whether it has gained just what a known find needs. */
export function explains(known: Cause, fault: Fault, added: string[]): boolean {
  if (known.fault.key !== fault.key) return false;
  return fault.tellsCause || (known.trigger.length > 0 && known.trigger.every((each) => added.includes(each)));
}

/** For two finds that are both reduced. */
export function isSameCause(a: Cause, b: Cause): boolean {
  const shapeOf = ({ body }: Cause): string => [...featuresOf(body).shape].sort().join(" ");
  return (
    a.fault.key === b.fault.key &&
    (shapeOf(a) === shapeOf(b) || holdsAll(b.body, a.trigger) || holdsAll(a.body, b.trigger))
  );
}
