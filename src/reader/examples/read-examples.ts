// A page, or the doc comments of a source file, as a suite of examples.

import path from "node:path";
import { written } from "../../suite/code.js";
import type { Case } from "../../suite/model.js";
import type { Complain } from "../../suite/syntax.js";
import { readJsonLeniently } from "../../support/json-file.js";
import { findPackageFolder, isRelative } from "../../support/packages.js";
import { isScriptFile } from "../../support/paths.js";
import type { Source } from "../../support/source.js";
import type { Located } from "../../verdict/evidence.js";
import { readPassages } from "../markdown/parse-markdown.js";
import { type Passage, passagesOf } from "../markdown/passages.js";
import { normalSource } from "../parse.js";
import type { Reader } from "../reader.js";
import { type Example, ExampleCases } from "./cases/example-cases.js";
import { review } from "./cases/review.js";
import { savedExample } from "./cases/saved-example.js";
import { type Block, type HomeModule, Scope } from "./cases/scope.js";
import { examplePassages } from "./reading/doc-comments.js";
import { OwnPackage } from "./reading/own-package.js";
import { readPart } from "./reading/part.js";
import { parseCode } from "./reading/syntax.js";

/** An example shows a name without going on to use it. */
const LENIENT = ["--noUnusedLocals", "false", "--noUnusedParameters", "false"];

function optionsWithout(tsconfig: string | undefined, folder: string): string[] {
  if (tsconfig) return LENIENT;
  const node = findPackageFolder("@types/node", folder) ? ["--types", "node"] : [];
  return [...LENIENT, "--lib", "esnext,dom,dom.iterable", ...node];
}

/** A config that is extended from a package is taken to say how JSX is compiled. */
function knowsJsx(tsconfig: string, depth = 0): boolean {
  const { compilerOptions, extends: bases = [] } = readJsonLeniently(tsconfig);
  const knows = (base: unknown): boolean =>
    !isRelative(String(base)) ||
    (depth < 10 && knowsJsx(path.resolve(tsconfig, "..", String(base).replace(/(\.json)?$/, ".json")), depth + 1));
  return Object(compilerOptions).jsx !== undefined || [bases].flat().some(knows);
}

function homeModule(file: string, { text }: Source): HomeModule {
  let copy: Block | undefined;
  const name = `example-home${/(\.d)?\.\w+$/.exec(file)?.[0]}`;
  return {
    file,
    copy: () => (copy ??= { at: 0, parts: [readPart(name, [written(text, 0)])], mayRun: true, origins: new Map() }),
  };
}

export interface ExampleRules {
  /** The tsconfig.json that holds in a folder. */
  configOf(folder: string): string | undefined;
  /** Whether the package's name leads to its tarball. */
  isPacked: boolean;
  /** The names and packages that are `any`. */
  placeholders: readonly string[];
}

export function exampleReading(name: string, file: string, { configOf, isPacked, placeholders }: ExampleRules): Reader {
  return (text, allowsFile) => {
    const source = normalSource(text);
    const isSource = isScriptFile(file);
    const find = (complain: Complain): Passage[] =>
      isSource
        ? examplePassages(source, file, parseCode(source.text, file), complain)
        : passagesOf(source, /\.mdx$/i.test(file) ? "mdx" : "sites", complain);
    const { suite, blocks } = readPassages(source, find, allowsFile);
    const { page, errors } = suite;
    const folder = path.dirname(file);
    const tsconfig = configOf(folder);
    const maker = new ExampleCases({
      bare: page.bare,
      folder,
      scope: new Scope(new OwnPackage(folder, isPacked), isSource ? homeModule(file, source) : undefined, isPacked),
      placeholders,
      options: optionsWithout(tsconfig, folder),
      knowsJsx: tsconfig !== undefined && knowsJsx(tsconfig),
      complain: (at, message) => void errors.push({ at, message }),
    });
    const examples = new Map<number, Example>();
    for (const [testCase, passage] of blocks) examples.set(testCase.index, maker.of(testCase, passage));

    const standalone = (testCase: Case): string => {
      const { savedFiles, promises } = examples.get(testCase.index) ?? {};
      if (!savedFiles || !promises) return page.standalone(suite.cases[testCase.index] ?? testCase);
      return savedExample(testCase, savedFiles(), page.bare, promises.errors.length > 0);
    };
    const cases = suite.cases.map((testCase) => examples.get(testCase.index)?.testCase ?? testCase);
    return {
      suite: { ...suite, cases, page: { ...page, standalone } },
      review: (testCase, evidence) => {
        const example = examples.get(testCase.index);
        // What is deprecated still has its examples.
        const counts = ({ severity }: Located): boolean =>
          severity !== "warning" || !isSource || testCase.expect !== "pass";
        const diagnostics = evidence.diagnostics.filter(counts);
        return example && review(name, source, testCase, example.promises, { ...evidence, diagnostics });
      },
    };
  };
}
