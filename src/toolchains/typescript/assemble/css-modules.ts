// The names that a CSS module exports. Each stands for itself, where a bundler would make it unique.
import { createRequire } from "node:module";
import type { AcceptedPlugin, Root } from "postcss";
import { messageOf } from "../../../support/errors.js";

/** The plugins come without types. All are loaded on first use. */
const require = createRequire(import.meta.url);

interface Interface {
  icssImports: Record<string, unknown>;
  icssExports: Record<string, string>;
}

function exportsOf(css: string): Record<string, string> | string {
  const postcss: (plugins: AcceptedPlugin[]) => import("postcss").Processor = require("postcss");
  const { root }: { root: Root } = postcss([
    require("postcss-modules-values")(),
    require("postcss-modules-local-by-default")({ mode: "local" }),
    require("postcss-modules-scope")({ generateScopedName: (name: string) => name }),
  ]).process(css, { from: undefined, map: false });
  const { icssImports, icssExports }: Interface = require("icss-utils").extractICSS(root);
  return Object.keys(icssImports).length > 0 ? "failhere does not support `@value … from`" : icssExports;
}

/** Or why it cannot be had. */
export function cssModuleNames(file: string, text: string): Record<string, string> | string {
  const isCss = /\.(p|post)?css$/.test(file);
  const css = isCss ? text : text.replace(/(^|\s)\/\/.*/g, "$1");
  const rules = css.replace(/\/\*[\s\S]*?\*\/|"[^"\n]*"|'[^'\n]*'|url\([^)]*\)/g, "");
  if (/(^|[{;])\s*(composes|compose-with)\s*:/m.test(rules)) return "failhere does not support `composes`";
  if (!file.endsWith(".styl") && !file.endsWith(".stylus") && !file.endsWith(".sass")) {
    try {
      return exportsOf(css);
    } catch (error) {
      if (isCss) return `The CSS module is not valid: ${messageOf(error)}`;
    }
  }
  // No preprocessor is run, so in its syntax all that can be found is what looks like a class.
  return Object.fromEntries([...rules.matchAll(/\.(-?[\p{L}_][\p{L}\p{N}_-]*)/gu)].map(([, name]) => [name, name]));
}
