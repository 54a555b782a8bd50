// Finds the places where a slip could be, and plants them all in a copy of the sources, each behind a switch.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript-6.0";

const OTHER_OPERATOR = { "<": "<=", "<=": "<", ">": ">=", ">=": ">", "+": "-", "-": "+" };
const OTHER_METHOD = { some: "every", every: "some", startsWith: "includes", endsWith: "includes", min: "max" };

/** What the expression could be instead, by a slip. */
function slipsOf(node) {
  const { parent } = node;
  const operatorOf = (other) => (ts.isBinaryExpression(other) ? other.operatorToken.getText() : undefined);
  const operator = operatorOf(node);
  const slips = [];
  if ((ts.isIfStatement(parent) && parent.expression === node) || parent.condition === node)
    slips.push("true", "false");
  else if (operatorOf(parent) === "&&" && parent.left === node) slips.push("true");
  else if (operatorOf(parent) === "&&" && parent.right === node) slips.push("true");
  else if (operatorOf(parent) === "||" && parent.operatorToken !== node) slips.push("false");
  else if (operator === "===" || operator === "!==") slips.push("true", "false");
  if (operator === "??") slips.push(node.left.getText());
  if (operator in OTHER_OPERATOR)
    slips.push(`${node.left.getText()} ${OTHER_OPERATOR[operator]} ${node.right.getText()}`);
  if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
    const { expression: owner, name } = node.expression;
    const given = node.arguments.map((argument) => argument.getText()).join(", ");
    if (Object.hasOwn(OTHER_METHOD, name.text)) slips.push(`${owner.getText()}.${OTHER_METHOD[name.text]}(${given})`);
    if (name.text === "filter") slips.push(owner.getText());
  }
  if (ts.isSpreadElement(parent)) slips.push("[]");
  const isPartOfKey = ts.isCallExpression(parent) && /^(digest|JSON\.stringify)$/.test(parent.expression.getText());
  if (isPartOfKey && parent.expression !== node && !ts.isSpreadElement(node)) slips.push('""');
  return slips;
}

/** Functions of these files run from their text, where they see nothing of ours, and so note nothing. */
const SENT_AS_TEXT = /\/(claim-module|assert)\.ts$/;

export function mutantsIn(file) {
  const isNoted = !SENT_AS_TEXT.test(file);
  const source = ts.createSourceFile(file, fs.readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true);
  const mutants = [];
  const visit = (node) => {
    const [start, before] = [node.getStart(), node.getText()];
    const line = source.getLineAndCharacterOfPosition(start).line + 1;
    for (const after of ts.isExpression(node) ? slipsOf(node) : [])
      mutants.push({ file, line, start, end: node.end, before, after, isNoted, isValue: node.parent.right === node });
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(source, visit);
  return mutants;
}

/**
 * FAILHERE_MUTANT switches one mutant on. Under FAILHERE_MET, the mutants that could have changed a value are noted in a
 * file, which record.js reads after each test.
 */
const SWITCHES = `
const { FAILHERE_MUTANT: $on, FAILHERE_MET: $folder, VITEST_POOL_ID: $worker } = process.env;
const $noted = (globalThis.failhereMet ??= new Set());
const $met = (id, value, slip, isValue) => {
  if (!$folder || $noted.has(id) || (isValue ? value : Boolean(value)) === slip) return value;
  $noted.add(id);
  process.getBuiltinModule("node:fs").appendFileSync($folder + "/" + $worker, id + " ");
  return value;
};
`;

export function plant(mutants, copy) {
  for (const file of new Set(mutants.map((mutant) => mutant.file))) {
    const insertions = mutants
      .filter((mutant) => mutant.file === file)
      .flatMap(({ id, start, end, after, isNoted, isValue }, order) => {
        const slip = /^(true|false)$/.test(after) ? `, ${after}, ${isValue}` : ", {}";
        const [open, close] = isNoted
          ? [`($on === "${id}" ? (${after}) : $met(${id}, `, `${slip}))`]
          : [`(process.env.FAILHERE_MUTANT === "${id}" ? (${after}) : `, ")"];
        return [
          { at: start, order, text: open },
          { at: end, order: -1 - order, text: close },
        ];
      });
    let text = fs.readFileSync(file, "utf8");
    for (const { at, text: inserted } of insertions.sort((a, b) => b.at - a.at || b.order - a.order))
      text = text.slice(0, at) + inserted + text.slice(at);
    fs.writeFileSync(path.join(copy, file), SWITCHES + text);
  }
}
