// Parses a page with micromark. A dialect is a set of its extensions.
import type { Code, Root } from "mdast";
import { fromMarkdown, type Handle, type Extension as TreeExtension } from "mdast-util-from-markdown";
import { htmlFlow } from "micromark-core-commonmark";
import { gfmFootnote } from "micromark-extension-gfm-footnote";
import { mdxjs } from "micromark-extension-mdxjs";
import type { Construct, ConstructRecord, Effects, Extension, State, TokenType } from "micromark-util-types";

declare module "micromark-util-types" {
  interface TokenTypeMap {
    note: "note";
    noteMarker: "noteMarker";
    tagLine: "tagLine";
  }
}

/** `commonmark` is how a page is read without `--examples`. `sites` adds what GitHub and site generators show. */
export type Dialect = "commonmark" | "sites" | "mdx";

const FRONT_MATTER = /^(---|\+\+\+)[ \t]*\n(?:\s*(?:#.*\n\s*)*["'[\w$@-][^\n]*?[:=\]][\s\S]*?\n)?(?:\1|\.\.\.)[ \t]*\n/;
/** These open a note or a tab of MkDocs. */
const NOTE_MARKER = /(?:!!!|\?\?\?\+?|===[!+]*) +(?=\S)/y;
/** Sites read what stands inside these tags as Markdown, even without a blank line. */
const CONTAINER_TAG = /^[ \t>]*<\/?(?:details|summary|div|section|[A-Z][\w.]*)(?=[\s/>]|$)/m;
const RAW_HTML = /^<(?:[!?]|(?:pre|script|style|textarea)\b)|<!--|-->/;

export function blanks(text: string): string {
  return text.replace(/[^\n]/g, " ");
}

export function isContainerTag(line: string): boolean {
  return CONTAINER_TAG.test(line);
}

/** Whether a site could show a block that CommonMark does not. */
export function mayHideBlocks(text: string): boolean {
  return CONTAINER_TAG.test(text) || /!!!|\?\?\?|=== |===[!+]|\[\^/.test(text);
}

export function withoutFrontMatter(text: string): string {
  return text.replace(FRONT_MATTER, blanks);
}

function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0];
}

/** The construct, where `applies` allows it to start. */
function guarded(construct: Construct, applies: (offset: number) => boolean): Construct {
  return {
    ...construct,
    tokenize(effects, ok, nok) {
      const start = construct.tokenize.call(this, effects, ok, nok);
      return (code) => (applies(this.now().offset) ? start : nok)(code);
    },
  };
}

/** Takes characters as one token, for as long as `goesOn` says. */
function token(effects: Effects, type: TokenType, goesOn: (code: number) => boolean, ok: State): State {
  const inside: State = (code) => {
    if (code === null || !goesOn(code)) {
      effects.exit(type);
      return ok(code);
    }
    effects.consume(code);
    return inside;
  };
  effects.enter(type);
  return inside;
}

function siteExtension(text: string): Extension {
  const footnote = [gfmFootnote().document?.[91]].flat()[0] as Construct;
  // A note holds what is indented by four below it, as a footnote does.
  const note: Construct = {
    continuation: footnote.continuation,
    exit: (effects) => void effects.exit("note"),
    tokenize(effects, ok, nok) {
      return (code) => {
        const { offset } = this.now();
        const marker = matchAt(NOTE_MARKER, text, offset);
        if (!marker) return nok(code);
        effects.enter("note", { _container: true });
        return token(effects, "noteMarker", () => this.now().offset < offset + marker.length, ok)(code);
      };
    },
  };
  // An HTML block would take in all lines up to the next blank one. Codes below -2 are micromark's line ends.
  const line: Construct = {
    tokenize: (effects, ok) => (code) => token(effects, "tagLine", (each) => each >= -2, ok)(code),
  };
  const tagLine = guarded(line, (offset) => {
    const own = matchAt(/.*/y, text, offset) ?? "";
    if (RAW_HTML.test(own)) return false;
    const block = isContainerTag(own) ? undefined : (matchAt(/(?:[^\S\n]*\S.*\n){1,100}/y, text, offset) ?? "");
    return block === undefined || (CONTAINER_TAG.test(block) && /```|~~~/.test(block));
  });
  return { document: { 33: note, 61: note, 63: note, 91: footnote }, flow: { 60: tagLine } };
}

/** Only the constructs of blocks are taken, since no other decides what is a fence. */
function mdxExtension(text: string, mayStart: (offset: number) => boolean): Extension {
  const flow: ConstructRecord = {};
  for (const [code, constructs = []] of Object.entries(mdxjs().flow ?? {}))
    flow[code] = [constructs].flat().map((construct) => guarded(construct, mayStart));
  // Site generators allow HTML's comments in MDX.
  const comment = guarded({ ...htmlFlow, name: "htmlComment" }, (offset) => text.startsWith("<!--", offset));
  return { disable: { null: ["codeIndented", "htmlFlow"] }, flow: { ...flow, 60: [comment, flow[60] ?? []].flat() } };
}

const leave: Handle = function (token) {
  this.exit(token);
};

/** An expression of MDX counts as HTML, since only the comments in either are read. */
function treeExtension(text: string): TreeExtension {
  return {
    enter: {
      codeIndented(token) {
        this.enter({ type: "code", value: "", isIndented: true } as Code, token);
        this.buffer();
      },
      mdxFlowExpression(token) {
        this.enter({ type: "html", value: this.sliceSerialize(token) + matchAt(/.*/y, text, token.end.offset) }, token);
      },
      mdxjsEsm(token) {
        this.enter({ type: "paragraph", children: [] }, token);
      },
    },
    exit: { mdxFlowExpression: leave, mdxjsEsm: leave },
  };
}

export function isIndented(node: Code): boolean {
  return "isIndented" in node;
}

export function parsePage(text: string, dialect: Dialect): Root {
  const parse = (...extensions: Extension[]): Root =>
    fromMarkdown(text, { extensions, mdastExtensions: [treeExtension(text)] });
  if (dialect !== "mdx") return dialect === "sites" ? parse(siteExtension(text)) : parse();
  // A site's plugins allow more than MDX does, so a construct that MDX refuses is read again as text.
  for (const refused = new Set<number>(); ; ) {
    let latest: number | undefined;
    const mayStart = (offset: number): boolean => {
      if (!refused.has(offset)) latest = offset;
      return !refused.has(offset);
    };
    try {
      return parse(mdxExtension(text, mayStart));
    } catch (error) {
      if (latest === undefined) throw error;
      refused.add(latest);
    }
  }
}
