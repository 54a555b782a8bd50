// A checker of JavaScript with twenty planted faults. Each rejects a valid program, with the fault's number as its code.
import { parse } from "acorn";
import { ancestor } from "acorn-walk";

const within = (path, type) => path.slice(0, -1).some((node) => node.type === type);
const inGetter = (path) => path.some((node) => node.kind === "get");
const inGenerator = (path) => path.some((node) => node.generator);
const isNegation = (node) => node.type === "UnaryExpression" && node.operator === "-";

const FAULTS = {
  BinaryExpression({ operator, left, right }, path) {
    if (operator === "%" && isNegation(right) && within(path, "TryStatement")) return 1;
    if (operator === ">>>" && left.type === "BinaryExpression" && left.operator === "<<") return 2;
    if (operator === "**" && right.type === "Literal" && right.value === 0.5) return 3;
    if (operator === "/" && inGetter(path) && left.type === "BinaryExpression") return 4;
    if (operator === "^" && within(path, "SwitchStatement") && isNegation(left)) return 5;
  },
  AssignmentExpression({ operator, right }, path) {
    if (operator === "**=" && within(path, "TryStatement") && right.type === "CallExpression") return 6;
    if (operator === "??=" && inGenerator(path)) return 7;
  },
  ContinueStatement(_, path) {
    if (within(path, "TryStatement") && within(path, "SwitchStatement") && within(path, "LabeledStatement")) return 8;
  },
  BreakStatement({ label }, path) {
    if (label && inGenerator(path) && within(path, "ForInStatement")) return 9;
  },
  ReturnStatement(_, path) {
    if (within(path, "TryStatement") && within(path, "ForInStatement") && within(path, "WhileStatement")) return 10;
  },
  YieldExpression(_, path) {
    if (within(path, "SwitchStatement") && within(path, "DoWhileStatement")) return 11;
  },
  AssignmentPattern({ right }, path) {
    if (within(path, "PropertyDefinition") && right.type === "UnaryExpression") return 12;
  },
  ObjectPattern(_, path) {
    if (inGetter(path) && within(path, "SpreadElement")) return 13;
  },
  SpreadElement({ argument }, path) {
    if (argument.type === "CallExpression" && within(path, "DoWhileStatement") && inGenerator(path)) return 14;
  },
  TemplateLiteral({ expressions: [first] }) {
    if (first?.type === "ConditionalExpression" && first.consequent.type === "CallExpression") return 15;
  },
  PropertyDefinition({ value }) {
    if (value?.type === "BinaryExpression" && value.operator === "|" && value.right.type === "Literal") return 16;
  },
  ThrowStatement(_, path) {
    if (within(path, "ForInStatement") && within(path, "SwitchStatement")) return 17;
  },
  ChainExpression(_, path) {
    if (inGetter(path) && within(path, "LabeledStatement")) return 18;
  },
  LabeledStatement(_, path) {
    if (within(path, "DoWhileStatement")) return 19;
  },
  Literal({ value }) {
    if (value === "\0") return 20;
  },
};

export function compile({ files: [{ text }] }) {
  let fault;
  const note = (check) => (node, _state, path) => {
    fault ??= check(node, path);
  };
  const visitors = Object.fromEntries(Object.entries(FAULTS).map(([type, check]) => [type, note(check)]));
  ancestor(parse(text, { ecmaVersion: "latest" }), visitors);
  return { diagnostics: fault ? [{ severity: "error", code: `FAULT${fault}`, message: "It is rejected." }] : [] };
}
