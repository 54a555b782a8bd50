// Changes to TypeScript and JavaScript that go by the syntax tree.
import type { Range } from "../../../suite/model.js";
import type { Tree } from "../../../toolchains/seam/syntax-tree.js";
import type { Change, Changeable, Donations } from "./change.js";
import type { Random } from "./random.js";
import { type Sites, type Sort, type Statement, sitesOf, type Value } from "./sites.js";
import * as templates from "./templates.js";

interface Setting extends Sites {
  random: Random;
  donor: Donations;
  textOf(range: Range): string;
}

type Kind = (setting: Setting) => Change | undefined;

/** Longer code is not put into other code. */
const LONGEST_DONATION = 600;
const TYPE = /Type$|^(TypeReference|TypeLiteral|TypeOperator|(Number|String|Boolean|Unknown|Any|Never)Keyword)$/;

function fill({ random, textOf }: Setting, range: Range | undefined, template: string | undefined): Change | undefined {
  if (!range || template === undefined) return undefined;
  const values: Record<string, string> = { $0: textOf(range), $v: `v${random.below(1000)}` };
  return { start: range.start, end: range.end, text: template.replace(/\$[0v]/g, (name) => values[name] ?? name) };
}

function pickNode({ random, all }: Setting, kind: RegExp): Tree | undefined {
  return random.pick(all.filter((node) => kind.test(node.kind)));
}

function pickValue({ random, values }: Setting, ...sorts: Sort[]): Value | undefined {
  return random.pick(sorts.length === 0 ? values : values.filter(({ sort }) => sorts.includes(sort)));
}

function swap(setting: Setting, range: Range | undefined, groups: string[][]): Change | undefined {
  const old = range ? setting.textOf(range) : "";
  const group = setting.random.pick(groups.filter((each) => each.includes(old)));
  return fill(setting, range, group && setting.random.other(group, old));
}

function before(statement: Statement | undefined, text: string | undefined): Change | undefined {
  const start = statement?.node.start;
  return start === undefined || text === undefined ? undefined : { start, end: start, text: `${text}\n` };
}

const operator: Kind = (setting) =>
  swap(setting, pickNode(setting, /^BinaryExpression$/)?.children[1], templates.BINARY_GROUPS);

const increment: Kind = (setting) => {
  const [node, { random }] = [pickNode(setting, /fixUnaryExpression$/), setting];
  const operand = node?.children[0] && setting.textOf(node.children[0]);
  if (!node || !/\+\+|--/.test(setting.textOf(node))) return undefined;
  return { ...node, text: random.pick([`++${operand}`, `${operand}++`, `${operand}--`, `(${operand} += 2)`]) ?? "" };
};

const literal: Kind = (setting) => {
  const value = setting.random.pick(setting.values.filter(({ node }) => /Literal|Keyword/.test(node.kind)));
  const text = value && setting.random.pick(templates.LITERALS[value.sort]);
  return value && text ? { ...value.node, text } : undefined;
};

const arithmetic: Kind = (setting) => {
  const { random } = setting;
  const [sign, other] = [random.pick(templates.ARITHMETIC), random.pick(templates.LITERALS.number)];
  return fill(
    setting,
    pickValue(setting, "number")?.node,
    random.pick([`(($0) ${sign} ${other})`, `(${other} ${sign} ($0))`]),
  );
};

/** Without brackets, so that precedence and the gaps between tokens matter. */
const bareOperator: Kind = (setting) => {
  const { random, values } = setting;
  const value = random.pick(values.filter(({ node, sort }) => sort === "number" && node.children.length === 0));
  const binary = `$0 ${random.pick(templates.ARITHMETIC)} ${random.pick(["2", "-3", "$0"])}`;
  return fill(setting, value?.node, random.pick(["-$0", "+$0", "- -$0", "~$0", binary, binary]));
};

const comparison: Kind = (setting) => {
  const { random } = setting;
  const test = `Number($0) ${random.pick(["<", "<=", ">", ">=", "===", "!=="])} ${random.pick(["$0", "1", "3"])}`;
  return fill(
    setting,
    pickValue(setting, "number")?.node,
    `(${test} ? $0 : ${random.pick(templates.LITERALS.number)})`,
  );
};

const wrappedValue: Kind = (setting) => {
  const value = pickValue(setting);
  return fill(setting, value?.node, value && setting.random.pick(templates.VALUE_WRAPPERS[value.sort]));
};

/** What is printed shows whether the value is computed, how often, and in which order. */
const probedValue: Kind = (setting) => fill(setting, pickValue(setting)?.node, '(console.log("$v"), $0)');

const splicedValue: Kind = (setting) => {
  const { random, donor, values, textOf } = setting;
  const value = pickValue(setting, "number", "string", "boolean", "array");
  // A value further up mostly uses names that are known here too.
  const earlier = values.filter(({ node }) => node.end < (value?.node.start ?? 0));
  const all = [...donor.expressions, ...earlier.map(({ node, sort }) => ({ text: textOf(node), sort }))];
  const chosen = random.pick(all.filter(({ sort }) => sort === value?.sort));
  return value && chosen && { ...value.node, text: `(${chosen.text})` };
};

const wrappedStatements: Kind = (setting) => {
  const { node, siblings = [] } = setting.random.pick(setting.statements) ?? {};
  // What a declaration declares must stay known to the statements after it.
  const last = node && /Variable|Declaration/.test(node.kind) ? siblings.at(-1) : node;
  return fill(
    setting,
    node && last && { start: node.start, end: last.end },
    setting.random.pick(templates.STATEMENT_WRAPPERS),
  );
};

const splicedStatements: Kind = (setting) => {
  const text = setting.random.pick(setting.donor.statements);
  return before(setting.random.pick(setting.statements), text && `{\n${text}\n}`);
};

const printedVariable: Kind = (setting) => {
  const statement = setting.random.pick(setting.statements);
  const name = setting.random.pick(statement?.variables ?? []);
  const isPlain = ["number", "string", "boolean"].includes(setting.sortOfName.get(name ?? "") ?? "");
  return before(statement, name && `console.log(${isPlain ? "" : "typeof "}${name});`);
};

const jump: Kind = (setting) => {
  const { random, statements } = setting;
  const statement = random.pick(statements.filter(({ isInLoop }) => isInLoop));
  const condition = `Number(${random.pick(statement?.variables ?? []) ?? "1"}) > ${random.below(3)}`;
  return before(statement, `if (${condition}) ${random.pick(["break", "continue"])};`);
};

const modifier: Kind = (setting) => {
  const node = pickNode(setting, /^VariableDeclarationList$|Keyword$/);
  const length = node && /^\w*/.exec(setting.textOf(node))?.[0].length;
  return swap(setting, node && { start: node.start, end: node.start + (length ?? 0) }, templates.MODIFIER_GROUPS);
};

const optionalChain: Kind = (setting) => {
  const [object, name] = pickNode(setting, /^PropertyAccessExpression$/)?.children ?? [];
  return object && name?.kind === "Identifier" ? { start: object.end, end: name.start, text: "?." } : undefined;
};

const addedModifier: Kind = (setting) =>
  fill(
    setting,
    pickNode(setting, /^(Property(Declaration|Signature)|MethodDeclaration)$/),
    `${setting.random.pick(templates.MODIFIER_GROUPS[1] ?? [])} $0`,
  );
const otherType: Kind = (setting) => fill(setting, pickNode(setting, TYPE), setting.random.pick(templates.TYPES));
const wrappedType: Kind = (setting) =>
  fill(setting, pickNode(setting, TYPE), setting.random.pick(templates.TYPE_WRAPPERS));
const typedValue: Kind = (setting) =>
  fill(setting, pickValue(setting)?.node, setting.random.pick(templates.TYPED_VALUE_WRAPPERS));

/** Each with how often it is drawn. */
const IN_ANY_CODE: [Kind, number][] = [
  [operator, 5],
  [increment, 1],
  [literal, 3],
  [arithmetic, 3],
  [bareOperator, 3],
  [comparison, 1],
  [wrappedValue, 4],
  [splicedValue, 2],
  [wrappedStatements, 8],
  [splicedStatements, 1],
  [printedVariable, 1],
  [jump, 1],
  [modifier, 1],
  [optionalChain, 1],
];
const IN_CODE_THAT_RUNS: [Kind, number][] = [[probedValue, 2]];
const IN_TYPED_CODE: [Kind, number][] = [
  [addedModifier, 1],
  [otherType, 1],
  [wrappedType, 2],
  [typedValue, 1],
];

function donationsOf(root: Tree, { values }: Sites, textOf: Setting["textOf"]): Donations {
  const hasName = ({ kind, children }: Tree): boolean =>
    /^(Identifier|ThisKeyword)$/.test(kind) || children.some(hasName);
  const isShort = (text: string): boolean => text.length <= LONGEST_DONATION;
  return {
    // From the start, so that they bring their declarations.
    statements: root.children
      .map(({ end }) => textOf({ start: 0, end }).trim())
      .filter((text) => isShort(text) && !/\b(import|export|declare|namespace)\b/.test(text)),
    expressions: values.flatMap(({ node, sort }) =>
      hasName(node) || !isShort(textOf(node)) ? [] : { text: textOf(node), sort },
    ),
  };
}

export function bySyntax(
  code: string,
  root: Tree,
  { hasTypes, runs }: { hasTypes: boolean; runs: boolean },
): Changeable {
  const sites = sitesOf(code, root);
  const textOf = ({ start, end }: Range): string => code.slice(start, end);
  const kinds = [...IN_ANY_CODE, ...(runs ? IN_CODE_THAT_RUNS : []), ...(hasTypes ? IN_TYPED_CODE : [])].flatMap(
    ([kind, weight]): Kind[] => Array(weight).fill(kind),
  );
  return {
    donations: donationsOf(root, sites, textOf),
    draw: (random, donor) => random.pick(kinds)?.({ ...sites, random, donor, textOf }),
  };
}
