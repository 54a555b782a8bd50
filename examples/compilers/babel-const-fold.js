// A Babel plugin under test, and the compiler module that applies it.
import { transformSync } from "@babel/core";

/** Replaces `fold(expression)` with the expression's value. */
const constFold = ({ types }, { refuse }) => ({
  visitor: {
    CallExpression(call) {
      if (!call.get("callee").isIdentifier({ name: "fold" }) || call.scope.hasBinding("fold")) return;
      const [argument] = call.get("arguments");
      const { confident, value } = argument?.evaluate() ?? {};
      if (confident) call.replaceWith(types.valueToNode(value));
      else refuse((argument ?? call).node.start, "F1", "This is not known at compile time.");
    },
  },
});

export function compile({ files: [{ name, text }] }) {
  const diagnostics = [];
  const refuse = (offset, code, message) => diagnostics.push({ file: name, offset, severity: "error", code, message });
  try {
    const { code } = transformSync(text, { configFile: false, babelrc: false, plugins: [[constFold, { refuse }]] });
    return { diagnostics, outputs: [{ name: "main.mjs", text: code }], entry: "main.mjs" };
  } catch (error) {
    // Anything else is a crash, which no FAIL may take for its error.
    if (error.code !== "BABEL_PARSE_ERROR") throw error;
    refuse(error.pos, error.reasonCode, error.message.split("\n")[0]);
    return { diagnostics };
  }
}
