// Code that nobody has read gets no process, so a confined context goes on where another would give up for not being
// exactly like Node. It counts the program's steps in what the compiler has emitted, so no compiler sees the count.
import type * as Acorn from "acorn";
import { isInNodeModules } from "../../support/paths.js";
import { applyEdits, type Edit, parseJavaScript, walk } from "../plans/javascript.js";
import type { Module } from "../plans/run-plan.js";

/** A process of contexts is confined for all of its life. */
export const IS_CONFINED = process.argv[2] === "confined";

/** A line of output or a timer takes as long as this many rounds of a loop. */
export const STEPS_PER_SERVICE = 50;

export const STEP = "$failhere$step";
export const IMPORT = "$failhere$import";
const CLOSING = "/*$failhere$*/";
const COUNTING = /[{(;]\$failhere\$step\(\)[;,]|\/\*\$failhere\$\*\/[})]/g;

/** The module with a step at the start of each function and each round of a loop. A package's module stays as it is. */
export function withSteps(file: string, module: Module): Module {
  const tree = module.format === "json" || isInNodeModules(file) ? undefined : parseJavaScript(module)?.tree;
  if (!tree) return module;
  const edits: Edit[] = [];
  const insert = (at: number, text: string): void => void edits.push([at, at, text]);
  const inLoop = ({ body }: { body: Acorn.Node }): void => {
    insert(body.start, `{${STEP}();`);
    insert(body.end, `${CLOSING}}`);
  };
  walk().simple(tree, {
    ForStatement: inLoop,
    ForInStatement: inLoop,
    ForOfStatement: inLoop,
    WhileStatement: inLoop,
    DoWhileStatement: inLoop,
    Function({ body }) {
      if (body.type === "BlockStatement") {
        const lastDirective = body.body.findLast((statement) => "directive" in statement && statement.directive);
        return insert(lastDirective?.end ?? body.start + 1, `;${STEP}();`);
      }
      insert(body.start, `(${STEP}(),`);
      insert(body.end, `${CLOSING})`);
    },
    ImportExpression: ({ start }) => edits.push([start, start + "import".length, `${IMPORT}(${JSON.stringify(file)})`]),
  });
  return { ...module, text: applyEdits(module.text, edits) };
}

/** The text of a function as the compiler has emitted it. */
export function withoutSteps(text: string): string {
  return text.replace(COUNTING, "");
}
