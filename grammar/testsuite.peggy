// The line and marker syntax of a .testsuite file. The nodes are typed in src/suite/syntax.ts.
//
// The input has "\n" line ends and ends with one. Every line matches some rule: what is wrong with a line is part of
// its node, so that one pass finds all of a file's errors. No rule recurses, and only TYPE HERE looks past its line.
//
// `options.macros` is the set of the macros' names that are known, in capitals. Each MACRO line adds to it.

{{
import { isNearMarker } from "./near-marker.js";

// Runs of characters. Peggy matches `[…]*` one character at a time, into an array, which took most of its time.
const BLANKS = /[ \t\v\f\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000\ufeff]*/y;
const REST_OF_LINE = /[^\n]*/y;
const CANNOT_START_MARKER = /[^\n/\\*]*/y;
}}

{
function consume(pattern) {
  pattern.lastIndex = peg$currPos;
  pattern.test(input);
  peg$currPos = pattern.lastIndex;
  return true;
}

function span() {
  return { start: offset(), end: peg$currPos };
}

function expectation(keyword, operandAt, parts) {
  return { kind: "expectation", keyword: keyword.toUpperCase(), operand: null, operandAt, manners: [], from: null, condition: null, ...parts };
}

/** The words of a block's line, of which one may be FROM with its path. */
function blockWords(words) {
  return { manners: words.map((word) => word.keyword ?? word), from: words.find((word) => word.keyword) ?? null };
}

const { macros = new Set() } = options;
}

Suite "suite" = (@Line "\n")*

Line = _ indentEnd:Here node:(PlainCode / &"///" @(MarkerLine / Directive) / Code) {
  node.start = offset();
  node.at = indentEnd;
  node.end = peg$currPos;
  return node;
}

// ---- Code

// A short cut for most lines: Code would come to the same.
PlainCode = &{ return consume(CANNOT_START_MARKER); } &"\n" { return { kind: "code", inlines: [] }; }

MarkerLine = !(&{ return macros.has("NOTE"); } "///" _ "NOTE") first:(LineMarker / Elsewhere) others:Inlines { return { kind: "code", inlines: [first, ...others] }; }

Code
  = escape:Escape Rest { return { kind: "code", inlines: [escape] }; }
  / "//" _ ("FAIL" / "WARN") Blank+ "HERE" !Letter Rest {
    return { kind: "code", inlines: [{ kind: "near-marker", ...span() }] };
  }
  / "//" Rest { return { kind: "code", inlines: [] }; }
  / inlines:Inlines { return { kind: "code", inlines }; }

Escape = "\\"+ "///" { return { kind: "escape", start: offset(), end: offset() + 1 }; }

// ---- Markers

Inlines = Plain? @(@Inline Plain?)*
Inline = &[/\\] @(BlockMarker / LineMarker / EndMarker / TypeMarker / EscapedMarker / NearMarker)
Plain = ([^\n/\\*] &{ return consume(CANNOT_START_MARKER); } / "*/" / &[^\n] !Inline .)+

BlockMarker = "/*" _ "///" _ marker:MarkerText _ "*/" { return Object.assign(marker, span(), { exact: true }); }
LineMarker = "///" _ marker:MarkerText &(_ "//" / End) { return Object.assign(marker, span(), { exact: false }); }
Elsewhere = "///" _ severity:Severity Blank+ "elsewhere"i !Letter detail:Detail condition:(_ @Condition)? &(_ "//" / End) {
  return { kind: "marker", severity, ...detail, condition, ...span(), exact: false, elsewhere: true };
}

EndMarker = "/*" _ "///" _ "to"i Blank+ "here"i _ "*/" { return { kind: "end-marker", ...span() }; }

TypeMarker = "/*" _ "///" _ "type"i Blank+ "here"i !Letter typeStart:Here TypeMarkerText "*/" {
  return { kind: "type-marker", typeStart, ...span() };
}
// It may go over several lines, but not into another comment or a directive.
TypeMarkerText = (!"*/" [^\n])* ("\n" !(_ "///") (!("*/" / "/*") [^\n])*)*

EscapedMarker = "\\///" _ ((Severity / "type"i / "to"i) Blank+ "here"i / "NOTE" Blank+ "HERE") { return { kind: "escape", start: offset(), end: offset() + 1 }; }

MarkerText = severity:(@Severity Blank+ "here"i / "NOTE" Blank+ "HERE" { return "note"; }) !Letter detail:Detail condition:(_ @Condition)? {
  return { kind: "marker", severity, ...detail, condition };
}
Severity = "fail"i { return "error"; } / "warn"i { return "warning"; }
Detail
  = _ wording:Wording code:(_ @DiagnosticCode)? { return { code, ...wording }; }
  / code:(_ @DiagnosticCode)? wording:(_ @Wording)? { return { code, message: null, pattern: null, ...wording }; }
Wording
  = message:Quoted { return { message, pattern: null }; }
  / "/" ![/*] source:$PatternPart+ "/" flags:$[a-z]* { return { message: null, pattern: { source, flags } }; }
PatternPart = "\\" [^\n] / "[" ("\\" [^\n] / [^\]\n])* "]" / [^/\n]
Condition = ConditionStart text:$(!("*/" / "//") [^\n])* { return { text, start: offset() }; }
ConditionStart = "if"i Blank+ &("typescript"i / "node"i) / "IF" Blank+ &Letter
DiagnosticCode = !ConditionStart @$([a-z0-9_@(]i ([a-z0-9_@().:#-]i / "/" ![/*])*)

NearMarker
  = opener:$(("/*" "*"? / "//") ("/" / Blank)|..24|)
    first:$[a-z]i|1..12| second:([ \t\u00a0_-]|1..8| @$[a-z]i|1..12|)? !Letter
    alone:(_ ("TS"i [0-9]+ _)? ("*/" / End))?
    &{ return isNearMarker(opener, first, second ?? "", alone !== null); }
    Rest
    { return { kind: "near-marker", ...span() }; }

// ---- Directives

Directive = "///" !("/" / _ ("<" / End)) _ keywordAt:Here node:(FixedForm / FreeForm / Macro / Use) {
  node.keywordAt = keywordAt;
  return node;
}

// Directives with a fixed form: anything left over is a stray word.
FixedForm = node:(Thrown / Case / Package / Bare / File / Expectation) _ (CommentStart Rest)? stray:Stray? {
  node.stray = stray;
  return node;
}
Stray = [^\n]+ { return { text: text(), at: offset() }; }

Case = expect:$("pass"i / "fail"i / "warn"i) !Letter
  first:NoLocation? title:(_ @Quoted)? second:NoLocation? skip:(_ "skip"i !Letter)? third:NoLocation? bug:Bug? {
  return { kind: "case", expect: expect.toLowerCase(), title, skip: skip !== null, bug, noLocation: first ?? second ?? third ?? false };
}
NoLocation = _ "no-location"i !Letter { return true; }

Bug = _ start:Here "bug"i ":"? &(Blank / End) reference:Rest { return { reference: reference.trim(), start }; }

Package = "package"i !Letter name:(_ @PackageName)? before:DontCompile? imports:Imports? after:DontCompile? {
  return { kind: "package", name, imports, dontCompile: (before ?? after) !== null };
}
Imports = _ "import"i !NameEnd @(ImportSeparator* @PackageName)* ImportSeparator*
ImportSeparator = Blank / [,;+]
DontCompile = _ "dontcompile"i !NameEnd
PackageName = !(("import"i / "dontcompile"i) !NameEnd) NamePart ("." NamePart)* { return { text: text(), at: offset() }; }
NamePart = (Letter / [$-])+
NameEnd = Letter / [$.-]

File = "file"i !Letter name:(_ @FileName)? from:(_ @From)? { return { kind: "file", name, from }; }
FileName = !"//" name:(Quoted / Word) { return { text: name, at: offset() }; }

Bare = keyword:$(("toplevel"i / "global"i / "norun"i) !Letter / Unclaimed ("isolate"i / "strict"i / "nomain"i) WholeName) {
  return { kind: keyword.toLowerCase() };
}

// Directives that take the rest of the line.
FreeForm
  = keyword:$(("comment"i / "transformer"i) !Letter / Unclaimed "data"i WholeName) _ textAt:Here rest:Rest {
    return { kind: keyword.toLowerCase(), text: rest.trimEnd(), textAt };
  }
  / keyword:$("requires"i !Letter / Unclaimed ("compiler"i / "timeout"i) WholeName) _ textAt:Here rest:$UpToComment? Rest {
    return { kind: keyword.toLowerCase(), text: rest.trimEnd(), textAt };
  }
  / keyword:$("options"i !Letter / Unclaimed "variant"i WholeName) _ textAt:Here words:(@Argument _)* Rest {
    return { kind: keyword.toLowerCase(), words, text: input.slice(textAt, peg$currPos).trimEnd(), textAt };
  }
Argument = !CommentStart @(["\u201c] @$[^"\u201d\n]* ["\u201d] / "'" @$[^'\n]* "'" / Word)

Macro = "macro"i !Letter _ textAt:Here name:Name? Rest {
  if (name) macros.add(name.toUpperCase());
  return { kind: "macro", text: input.slice(textAt, peg$currPos).trimEnd(), textAt };
}

// TYPE, a macro, or an unknown keyword.
Use = name:$Name? textAt:Here inlines:Inlines { return { kind: "use", name, textAt, inlines }; }

// A keyword that came after the first release stands between these two, so that a macro of its name wins.
Unclaimed = !(name:Name &{ return macros.has(name.toUpperCase()); })
WholeName = !("-"? Letter)

// ---- Expectations. Each has its meaning in a file of src/expectations/.

Expectation
  = keyword:$("output"i !Letter / Unclaimed "stderr"i WholeName) _ at:Here words:OutputWords condition:LineCondition? {
    return expectation(keyword, at, { ...words, condition });
  }
  / keyword:$(Unclaimed "input"i WholeName) _ at:Here words:(!"like"i @(Manner / From) _)* {
    return expectation(keyword, at, blockWords(words));
  }
  / keyword:$"emit"i !Letter _ at:Here operand:(!Without @Subject)? words:OutputWords condition:LineCondition? {
    return expectation(keyword, at, { operand, ...words, condition });
  }
  / keyword:$"throws"i !Letter _ at:Here rest:Rest {
    return expectation(keyword, at, { operand: { text: rest.trimEnd(), at } });
  }
  / keyword:$(Unclaimed ("exit"i / "agree"i) WholeName) _ at:Here operand:UpToComment? {
    return expectation(keyword, at, { operand });
  }
  / keyword:$(Unclaimed "budget"i WholeName) _ at:Here operand:UpToCondition? _ condition:LineCondition? {
    return expectation(keyword, at, { operand, condition });
  }
  / keyword:$(Unclaimed ("fixed"i / "suggestion"i) WholeName) _ at:Here operand:Subject?
    words:(@(Manner / From) _)* condition:LineCondition? {
    return expectation(keyword, at, { operand, ...blockWords(words), condition });
  }
  / keyword:$(Unclaimed "replace"i WholeName) _ at:Here wording:(&"/" @Wording)? _
    operand:(text:Quoted { return { text, at: offset() }; })? _ condition:LineCondition? {
    return expectation(keyword, at, { wording, operand, condition });
  }
  / keyword:$(Unclaimed "symptom"i WholeName) _ at:Here operand:(Name { return { text: text(), at: offset() }; })? wording:Detail {
    return expectation(keyword, at, { operand, wording });
  }
  / keyword:$(Unclaimed "nofix"i WholeName) _ at:Here condition:LineCondition? {
    return expectation(keyword, at, { condition });
  }

// It starts like a case. The other expectations are tried last, since most directives are not one.
Thrown = "fail"i Blank+ "thrown"i !Letter _ at:Here wording:Wording? _ condition:LineCondition? {
  return expectation("FAIL THROWN", at, { wording, condition });
}

Subject = !(Manner / From / LineCondition) @FileName _
OutputWords = words:(@(Manner / Without / From) _)* { return blockWords(words); }
Manner = @$("like"i / "exactly"i) &(Blank / End)
Without = @$"without"i &(Blank / End)
// In small letters and without a path, it is the name of a file or of a suggestion.
From
  = keyword:$"from"i Blank+ !(Manner / Without / LineCondition) path:FileName { return { keyword, ...path }; }
  / keyword:"FROM" &(Blank / End) { return { keyword, text: "", at: offset() }; }
LineCondition = "if"i Blank+ rest:UpToComment { return { text: rest.text, start: offset() }; }

UpToComment = (!CommentStart Word)|1.., Blank+| { return { text: text(), at: offset() }; }
UpToCondition = (!(CommentStart / LineCondition) Word)|1.., Blank+| { return { text: text(), at: offset() }; }

// ---- Tokens

Quoted
  = '"' parts:(QuoteEscape / $[^"\\\n]+ / "\\")* '"' { return parts.join(""); }
  / [\u201c\u201d\u201e"] @$[^\u201c\u201d"\n]* [\u201c\u201d"]
  / "\u2018" @$[^\u2019\n]* "\u2019"
QuoteEscape = "\\" @["\\]

Name = $(Letter ("-"? Letter)*)
Word = $(!Blank [^\n])+
CommentStart = "//" !"/"
Letter = [a-z0-9_]i / !Blank [\u00c0-\u1fff\u2070-\uffff]
Blank = [ \t\v\f\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000\ufeff]
_ = &{ return consume(BLANKS); }
Rest = $&{ return consume(REST_OF_LINE); }
End = _ &"\n"
Here = "" { return offset(); }
