// Most modules of a case are a few lines of ours, and then one function with the case's code. Their shape follows from
// our lines, which are the same again and again, so the function is left to V8 and not parsed twice.
import { remember } from "../../support/collections.js";
import { blanked, parseJavaScript } from "../plans/javascript.js";
import { mayPry } from "./process-rule.js";
import { type ModuleShape, shapeOf } from "./translate-module.js";

const MAIN_ONLY =
  /^((?:\/\/ @ts-ignore\n(?:import [^\n]*|export \{ \w+ \});\n)+)function (\w+)\(\) \{\n(?: [^\n]*\n)*\}\n$/;
/** What means something else in a method of a script than in a function of a module. */
const DEPENDS_ON_PLACE = /\b(await|import|super)\b|<!--|-->/;
const MOST_HEADS = 256;

const shapesOfHeads = new Map<string, ModuleShape | undefined>();

/** Undefined for any other module. */
export function shapeOfMainOnly(text: string): ModuleShape | undefined {
  const [, head, name] = MAIN_ONLY.exec(text) ?? [];
  if (head === undefined || mayPry(text) || DEPENDS_ON_PLACE.test(text.slice(head.length))) return undefined;
  if (shapesOfHeads.size > MOST_HEADS) shapesOfHeads.clear();
  const skeleton = `${head}function ${name}() {}`;
  const shape = remember(shapesOfHeads, skeleton, () => {
    const tree = parseJavaScript({ text: skeleton, format: "module" })?.tree;
    return tree && shapeOf(skeleton, tree);
  });
  // It becomes a method, since no statement can follow one: V8 then refuses the text if there is more than the function.
  return (
    shape && {
      ...shape,
      edits: [
        ...shape.edits,
        [head.length - 1, head.length - 1, `const { ${name} } = {`],
        blanked(text, head.length, head.length + "function".length),
        [text.length, text.length, "};"],
      ],
    }
  );
}
