import * as lsp from "vscode-languageserver/node";
import { partsOf } from "../../suite/describe.js";
import { remember } from "../../support/collections.js";
import { digest } from "../../support/store.js";
import type { Hint } from "../../toolchains/seam/assistance.js";
import type { ProjectState } from "../documents/editor-project.js";
import { fromOne, offsetAt } from "../documents/positions.js";
import type { Asked } from "./asked.js";
import { CaseCode } from "./case-code.js";

const PARTS_KEPT = 500;

/** By all the text that a part depends on, and counted from the part's start. An edit costs only the part that it is in. */
const known = new WeakMap<ProjectState, Map<string, Hint[]>>();

export async function inlayHints(
  { revision: { file, state }, signal }: Asked,
  { range }: lsp.InlayHintParams,
): Promise<lsp.InlayHint[]> {
  const { source, shared, cases } = file.suite;
  const [from, to] = [offsetAt(source, range.start), offsetAt(source, range.end)];
  const code = new CaseCode(file, state.planner, -1);
  const kept = remember(known, state, () => new Map<string, Hint[]>());
  const all = new Map<string, lsp.InlayHint>();
  for (const part of [...shared, ...cases].filter(({ start, end }) => start <= to && from < end)) {
    signal.throwIfAborted();
    const seen = partsOf(file.suite, part).map(({ start, end }) => source.text.slice(start, end));
    const key = digest(file.realFile, ...seen);
    const hints =
      kept.get(key) ??
      (
        (await code.ask(
          { topic: "hints", at: part.start },
          code.cases.find(({ end }) => part.start < end),
        )) ?? []
      )
        .filter(({ at }) => part.start <= at && at < part.end)
        .map((hint) => ({ ...hint, at: hint.at - part.start }));
    kept.set(key, hints);
    for (const { at, label, kind } of hints.filter(
      (hint) => from <= part.start + hint.at && part.start + hint.at <= to,
    ))
      all.set(`${part.start + at} ${kind}`, {
        position: fromOne(source.position(part.start + at)),
        label,
        ...(kind === "type"
          ? { kind: lsp.InlayHintKind.Type }
          : { kind: lsp.InlayHintKind.Parameter, paddingRight: true }),
      });
  }
  for (const key of [...kept.keys()].slice(0, -PARTS_KEPT)) kept.delete(key);
  return [...all.values()].sort(
    (a, b) => a.position.line - b.position.line || a.position.character - b.position.character,
  );
}
