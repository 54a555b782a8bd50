// A test that lies in its own file and format, as a suite. Only its directives go through the grammar.
import path from "node:path";
import { written } from "../../suite/code.js";
import type { Case, CaseKind, DiskFile, Expectation, Suite } from "../../suite/model.js";
import type { Line } from "../../suite/syntax.js";
import { messageOf } from "../../support/errors.js";
import type { Evidence, TakenSnapshot } from "../../verdict/evidence.js";
import { buildSuite, linesOf } from "../parse.js";
import type { Reader } from "../reader.js";
import { asSuite } from "./as-suite.js";
import type { CaseData } from "./case-data.js";
import { Collage, LINE_BREAK, type Stretch } from "./collage.js";
import type { Corpus, SnapshotResult } from "./corpus-types.js";
import { markerOf, type PlacedSource, snapshotDiagnostics } from "./data-markers.js";

/** A source whose text has been read. */
export interface ReadSource extends Stretch {
  name: string;
  /** The source's file, if the source is a whole file on disk. */
  from?: DiskFile;
}

/** One case of a test, with all that it needs from the disk. */
export interface TestCase {
  corpus: Corpus;
  data: CaseData;
  sources: ReadSource[];
  /** Asks the loader for the case's snapshots. With `lacksRun`, one that looks at the run is not taken. */
  takeSnapshots(result: SnapshotResult, lacksRun: boolean): Promise<Record<string, TakenSnapshot>>;
}

export interface Test {
  /** The absolute path. */
  file: string;
  text: string;
  cases: TestCase[];
  /** What is wrong with the test, or with what a loader has made of it. */
  faults: string[];
}

/** A word that has to stay one gets quotes. */
function withName(line: string, name: string): string {
  const needsQuotes = /\s/.test(name) && /^\s*\/\/\/(?!\s*(throws|comment))/i.test(line);
  return line.replace(/"[^"]*"|[^\s"]*\$name[^\s"]*/g, (word) => {
    const filled = word.replaceAll("$name", () => name);
    return needsQuotes && !word.startsWith('"') ? `"${filled}"` : filled;
  });
}

function directivesOf({ corpus, data }: TestCase, name: string): string {
  const split = (texts: readonly string[] = []): string[] => texts.flatMap((text) => text.split(LINE_BREAK));
  // A loader's block holds the test's own text, which may well say $name.
  const own = split(data.directives).map((line) => (/^\s*\/\/\//.test(line) ? withName(line, name) : line));
  return [...split(corpus.directives).map((line) => withName(line, name)), ...own].map((line) => `${line}\n`).join("");
}

function expectOf({ corpus, data }: TestCase): CaseKind {
  const has = (wanted: string): boolean | undefined =>
    data.diagnostics?.some(({ severity = "error" }) => severity === wanted);
  return data.expect ?? corpus.expect ?? (has("error") ? "fail" : has("warning") ? "warn" : "pass");
}

/** The first line, the directives and the FILE lines of a case whose stretch of directives lies between `start` and `end`. */
function caseLines(test: TestCase, collage: Collage, start: number, end: number): Line[] {
  const { title, skip, bug } = test.data;
  const placed = (at: number) => ({ start: at, at, end: at, keywordAt: at, stray: null });
  const head: Line = {
    ...placed(start),
    kind: "case",
    expect: expectOf(test),
    title: title || null,
    skip: Boolean(skip),
    noLocation: false,
    bug: bug ? { reference: bug === true ? "" : bug, start } : null,
  };
  const files = test.sources.map(
    ({ name }): Line => ({ ...placed(end), kind: "file", name: { text: name, at: end }, from: null }),
  );
  return [head, ...linesOf(collage.text, start + 1, end), ...files];
}

function snapshotOf(path: string, at: number): Expectation {
  const from = { path, at, file: "", name: path };
  const block = { at, isLike: false, margin: undefined, lines: [], from, isSnapshot: true };
  return { keyword: "SNAPSHOT", at, condition: null, needs: ["emitted files", "all emitted files"], block };
}

/** The test's text from a line on, as reports show it. */
function textFrom(text: string, line: number, nextLine = Infinity): string {
  const bare = text.replace(/^\ufeff/, "");
  if (line === 1 && nextLine === Infinity && !bare.includes("\r")) return bare;
  return bare
    .split(LINE_BREAK)
    .slice(line - 1, nextLine - 1)
    .join("\n");
}

const NO_CODE = "The directives of a corpus hold no code, and start no case, GLOBAL or MACRO. Each begins with ///.";

/** The first line that is neither a directive nor its text. A comment counts, since it may be a directive that lacks a slash. */
function codeAmong(lines: Line[], text: string, { expectations }: Case): Line | undefined {
  const inBlocks = new Set(expectations.flatMap(({ block }) => block?.lines.map(({ start }) => start) ?? []));
  let isInFile = false;
  return lines.find((line) => {
    if (line.kind === "file") isInFile = !line.from;
    const isCode = line.kind === "code" && line.at < line.end && !text.startsWith("///", line.at);
    return isCode && !isInFile && !inBlocks.has(line.start);
  });
}

class TestReader {
  readonly suite: Suite;
  readonly #collage: Collage;
  /** For each case: its directives, its first line in the test's file, and the index of its first stretch. */
  readonly #layouts: { directives: string; line: number; first: number }[] = [];

  constructor(
    private readonly test: Test,
    allowsFile: (name: string) => boolean,
  ) {
    const { name } = path.parse(test.file);
    const stretches: Stretch[] = [];
    for (const own of test.cases) {
      const directives = directivesOf(own, name);
      const line = own.sources.find(({ file }) => file === undefined)?.line ?? 1;
      this.#layouts.push({ directives, line, first: stretches.length });
      stretches.push({ text: `\n${directives}`, line, isDirectives: true }, ...own.sources);
    }
    this.#collage = new Collage(stretches.length > 0 ? stretches : [{ text: "", line: 1 }]);
    const errors = test.faults.map((message) => ({ at: 0, message }));
    this.suite = { source: this.#collage, cases: [], shared: [], macros: new Map(), comments: [], errors };
    for (const index of test.cases.keys()) this.#addCase(index, allowsFile);
  }

  snapshotsOf(
    { index }: Case,
    { diagnostics, allEmitted = [], run }: Evidence,
    lacksRun: boolean,
  ): Promise<Record<string, TakenSnapshot>> {
    const result = {
      diagnostics: snapshotDiagnostics(diagnostics, this.#sourcesOf(index), this.#collage),
      outputs: allEmitted,
      stdout: run?.stdout ?? "",
      stderr: run?.stderr ?? "",
      status: run?.status ?? null,
    };
    return (this.test.cases[index] as TestCase).takeSnapshots(result, lacksRun);
  }

  #sourcesOf(index: number): PlacedSource[] {
    const first = this.#layouts[index]?.first ?? 0;
    return (this.test.cases[index]?.sources ?? []).map(({ name, text, from }, nth) => {
      const start = this.#collage.starts[first + 1 + nth] as number;
      return { name, file: from?.file, start, end: start + text.length };
    });
  }

  #addCase(index: number, allowsFile: (name: string) => boolean): void {
    const [collage, own, placed] = [this.#collage, this.test.cases[index] as TestCase, this.#sourcesOf(index)];
    const { directives = "", line = 1, first = 0 } = this.#layouts[index] ?? {};
    const start = collage.starts[first] as number;
    const lines = caseLines(own, collage, start, start + 1 + directives.length);
    const end = (placed.at(-1)?.end ?? start) + 1;
    const {
      cases: [built],
      errors,
      comments,
    } = buildSuite(collage, lines, end, allowsFile);
    const complain = (at: number, message: string): void => void this.suite.errors.push({ at, message });
    const hasPackages = Boolean(built?.packages.length);
    // The lines below a directive that is refused are no code, and that directive's own error says more.
    const stray =
      lines.slice(1).find(({ kind }) => kind === "case" || kind === "global" || kind === "macro") ??
      (built && (hasPackages || errors.length === 0) ? codeAmong(lines, collage.text, built) : undefined);
    if (!built || stray || (hasPackages && errors.length === 0)) {
      complain(stray?.at ?? start + 1, NO_CODE);
      return;
    }
    this.suite.comments.push(...comments);
    for (const { at, message } of errors) complain(at, message);
    if (errors.length > 0) return;

    const others = built.files.slice(0, -placed.length);
    const sources = built.files.slice(-placed.length).map((file, nth) => {
      const { text, from } = own.sources[nth] as ReadSource;
      return { ...file, from, code: [{ ...written(text, placed[nth]?.start ?? 0), isVerbatim: true }] };
    });
    const { data, skip, snapshots = [] } = own.data;
    const later = this.#layouts.map((layout) => layout.line).filter((other) => other > line);
    // A report would otherwise repeat a whole specification for each of its hundreds of cases.
    const isCutOut = this.test.cases.length > 1 && own.sources.every(({ file, from }) => file !== undefined && !from);
    const testCase: Case = {
      ...built,
      index,
      gap: end,
      settings: { ...built.settings, noMain: true, ...(data !== undefined && { data }) },
      files: [...sources, ...others],
      markers: [...built.markers, ...this.#markersOf(own, placed, built.expect, (message) => complain(start, message))],
      expectations: [...built.expectations, ...snapshots.map((name) => snapshotOf(name, start))],
      corpus: {
        text: isCutOut
          ? textFrom(own.sources.map(({ text }) => text).join("\n"), 1)
          : textFrom(this.test.text, line, Math.min(...later)),
        sources: sources.length,
        skipReason: typeof skip === "string" ? skip : undefined,
        asSuite: () => asSuite(testCase, directives, collage.text),
      },
    };
    this.suite.cases.push(testCase);
  }

  #markersOf(
    { data, sources }: TestCase,
    placed: PlacedSource[],
    expect: CaseKind,
    complain: (message: string) => void,
  ): Case["markers"] {
    const whole = sources.findIndex(({ name }) => name === path.basename(this.test.file));
    const own = placed[Math.max(0, whole)] as PlacedSource;
    try {
      const markers = data.diagnostics?.map((each) => markerOf(each, placed, own, this.#collage)) ?? [];
      const odd = markers.find(({ severity }) =>
        severity === "error" ? expect !== "fail" : severity === "warning" && expect === "pass",
      );
      if (odd) complain(`A case whose "expect" is "${expect}" cannot have ${odd.severity}s among its "diagnostics".`);
      return markers;
    } catch (error) {
      complain(messageOf(error));
      return [];
    }
  }
}

/** The reader takes no text, since the test has been read already. */
export function testReader(test: Test): Reader {
  return (_text, allowsFile) => {
    const reader = new TestReader(test, allowsFile);
    return { suite: reader.suite, takeSnapshots: (...taken) => reader.snapshotsOf(...taken) };
  };
}
