import * as lsp from "vscode-languageserver/node";
import type { Completion } from "../../toolchains/seam/assistance.js";
import { rangeIn } from "../documents/positions.js";
import { type Asked, codeAt, inDocument } from "./asked.js";
import type { CaseCode } from "./case-code.js";
import { formatWords } from "./format-completion.js";

/** An editor may still show the list before the latest. */
const LISTS_KEPT = 3;

/** Makes lists, and keeps them for the details that an editor asks of an item while the user types on. */
export class Completions {
  readonly #lists = new Map<number, { asked: Asked; code: CaseCode; at: number; items: Completion[] }>();
  #count = 0;

  async list(asked: Asked, params: lsp.CompletionParams): Promise<lsp.CompletionItem[] | lsp.CompletionList> {
    const items = await this.#itemsAt(asked, params);
    const { line, character } = params.position;
    const before = asked.document.getText({ start: { line, character: 0 }, end: { line, character } });
    // An editor would narrow this list while a directive is typed behind the slashes, and never ask again.
    return /(^|\/\*)\s*\/+$/.test(before) ? { isIncomplete: true, items } : items;
  }

  async #itemsAt(asked: Asked, { position, context }: lsp.CompletionParams): Promise<lsp.CompletionItem[]> {
    const {
      client,
      revision: { file, state },
    } = asked;
    const { source } = file.suite;
    const { code, at } = codeAt(asked, position);
    const format = await formatWords(file.suite, at, Object.keys(state.config.compilers), () => code.flagsAt(at));
    const words = (format?.words ?? []).map(([label, markdown]) => ({
      label,
      kind: lsp.CompletionItemKind.Keyword,
      // `/// PA` is far more often the start of PASS than of PACKAGE. VS Code sorts by this only if all have it.
      ...(format?.besideCode === false && { sortText: /^(PASS|FAIL|WARN)$/.test(label) ? `!${label}` : label }),
      documentation: client.documentation("completion", markdown),
      textEdit: { range: rangeIn(source, { start: at - (format?.typed ?? 0), end: at }), newText: label },
    }));
    const trigger = context?.triggerCharacter ?? "";
    if (format?.besideCode === false) return words;
    if (trigger === "-") return [];
    const items = (await code.ask({ topic: "completion", at })) ?? [];
    // A slash or a quote calls for paths and strings, not for every name in scope.
    if (/^[/"']$/.test(trigger) && items.some(({ kind }) => kind === lsp.CompletionItemKind.Keyword)) return [];
    const list = ++this.#count;
    this.#lists.set(list, { asked, code, at, items }).delete(list - LISTS_KEPT);
    const ofCode = items.map(
      ({ label, sortText, filterText, text, range, kind, isDeprecated, source: from }, index) => ({
        label,
        sortText,
        filterText,
        ...client.completionMarks(kind, isDeprecated, from),
        ...(range ? { textEdit: { range: rangeIn(source, range), newText: text } } : { insertText: text }),
        data: { list, index },
      }),
    );
    return [...words, ...ofCode];
  }

  async resolve(item: lsp.CompletionItem): Promise<lsp.CompletionItem> {
    const list = this.#lists.get(item.data?.list);
    const found = list?.items[item.data.index];
    if (!list || !found) return item;
    const { asked, code, at } = list;
    const details = await code.ask({ topic: "details", at, key: found.key });
    if (!details) return item;
    return {
      ...item,
      detail: details.signature || item.detail,
      documentation: asked.client.documentation("completion", details.documentation),
      ...(details.edits.length > 0 && { additionalTextEdits: inDocument(asked, details.edits) }),
    };
  }
}
