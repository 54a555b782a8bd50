// A case's code on its way to the assembler: what only the compiler's parser can tell of it is filled in here.
import type { MappedText } from "../../../suite/code.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { Compiler } from "../compiler/compiler.js";
import type { Outline } from "../syntax/outline.js";
import type { Snippet } from "../syntax/syntax-node.js";
import { anchorTypeMarkers, hasTypeMarker } from "./type-probes.js";

export interface DraftSection {
  mapped: MappedText;
  needsOutline: boolean;
  outline: Outline;
}

/** A package, a GLOBAL or a FILE. */
export interface DraftModule {
  sections: DraftSection[];
  tsx: boolean;
  /** Whether the module becomes `.tsx` if it does not parse as `.ts`. */
  mayBeTsx: boolean;
  skips?: Snippet["skips"];
  /** Whether a transformer will see the module, so that it is laid out as a person would write it. */
  isOrdinary?: boolean;
  prefix: string;
  /** How the parser has failed on the module. */
  failure?: CompilerFailure;
}

async function chooseJsx(compiler: Compiler, modules: DraftModule[]): Promise<void> {
  const textOf = ({ sections }: DraftModule): string => sections.map(({ mapped }) => mapped.text).join("\n;\n");
  const candidates = modules.filter((module) => module.mayBeTsx && /\/\s*>|<\s*\//.test(textOf(module)));
  const snippets = candidates.flatMap((module) => [false, true].map((tsx): Snippet => ({ text: textOf(module), tsx })));
  const errors = await compiler.parse(snippets, (engine, part) => engine.parseErrors(part));
  for (const [index, module] of candidates.entries()) {
    const [asTs, asTsx] = [errors[2 * index], errors[2 * index + 1]];
    // If it parses as neither, the reading that gets further is the one that was meant.
    if (Array.isArray(asTs) && Array.isArray(asTsx))
      module.tsx = asTs.length > 0 && Math.min(...asTsx) > Math.min(...asTs);
  }
}

async function placeTypeMarkers(compiler: Compiler, module: DraftModule, section: DraftSection): Promise<void> {
  const snippet = { text: section.mapped.text, tsx: module.tsx };
  const [tree] = await compiler.parse([snippet], async (engine) => [await engine.tree(snippet)]);
  if (tree instanceof CompilerFailure) module.failure = tree;
  else if (tree) section.mapped = anchorTypeMarkers(section.mapped, tree, module.prefix);
}

/** Fills in `tsx` and the outlines, and gives each TYPE HERE its place. */
export async function readModules(compiler: Compiler, modules: DraftModule[]): Promise<void> {
  await chooseJsx(compiler, modules);
  const sections = modules.flatMap((module) => module.sections.map((section) => ({ module, section })));
  await Promise.all(
    sections
      .filter(({ section }) => hasTypeMarker(section.mapped))
      .map(({ module, section }) => placeTypeMarkers(compiler, module, section)),
  );

  const wanted = sections.filter(({ section }) => section.needsOutline);
  const keyOf = ({ module, section }: (typeof wanted)[number]): string =>
    `${module.tsx} ${module.skips} ${module.isOrdinary} ${section.mapped.text}`;
  const snippets = new Map(
    wanted.map((entry): [string, Snippet] => [
      keyOf(entry),
      {
        text: entry.section.mapped.text,
        tsx: entry.module.tsx,
        skips: entry.module.skips,
        listsMentions: entry.module.isOrdinary,
      },
    ]),
  );
  const keys = [...snippets.keys()];
  const outlines = await compiler.parse([...snippets.values()], (engine, part) => engine.outline(part));
  const outlineOf = new Map(keys.map((key, index) => [key, outlines[index]]));
  for (const entry of wanted) {
    const outline = outlineOf.get(keyOf(entry));
    if (outline instanceof CompilerFailure) entry.module.failure = outline;
    else if (outline) entry.section.outline = outline;
  }
}
