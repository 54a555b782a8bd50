import { kindOf } from "../expectations/table.js";
import { type Code, skipComments, textOf } from "../suite/code.js";
import { namesIn } from "../suite/conditions.js";
import type { Case, DiskFile, ExpectedText, Global, Marker, Requirement, Settings } from "../suite/model.js";
import type { CaseLine, Complain, ExpectationLine, FromNode, NamedLine, PackageLine, Word } from "../suite/syntax.js";
import { cleanFileName } from "../support/paths.js";
import type { Source } from "../support/source.js";
import { didYouMean } from "../support/spelling.js";
import { readBug } from "./bug.js";
import { readExpectation } from "./read-expectation.js";
import { Section } from "./section.js";

const EXTENSIONS = [".ts", ".tsx", ".mts", ".cts", ".js", ".jsx", ".mjs", ".cjs", ".json"];

interface OpenPackage {
  at: number;
  imports: Word[];
  dontCompile: boolean;
  main: Section;
  topLevel: Section;
}

function fileNameError(name: string): string | undefined {
  if (/^([\\/]|[a-z]:)/i.test(name)) return "A FILE's name cannot be absolute.";
  if (name.split(/[\\/]/).includes("..")) return 'A FILE\'s name cannot hold "..".';
  if (/[<>:"|?*\p{Cc}]/u.test(name)) return "A FILE's name cannot hold < > : \" | ? * or a control character.";
  return cleanFileName(name) === "" ? "FILE needs a name, as in FILE helper.ts." : undefined;
}

function extensionError(name: string): string | undefined {
  if (EXTENSIONS.some((extension) => name.endsWith(extension))) return undefined;
  const advice = didYouMean(name.slice(name.lastIndexOf(".")), EXTENSIONS, 2);
  return `A FILE's name must end in one of ${EXTENSIONS.join(" ")}.${advice}`;
}

const isWord = (word: string) => (given: string) => given.toUpperCase() === word;

/** Gathers the sections of one case, and checks at the end that they fit together. */
export class CaseBuilder {
  title: string | null;
  readonly #packages = new Map<string, OpenPackage>();
  readonly #files = new Map<string, { name: string; nameAt: number; section: Section; from?: DiskFile }>();
  readonly #expectationLines: ExpectationLine[] = [];
  #current: OpenPackage;
  #header: Code = [];

  constructor(
    readonly head: CaseLine,
    public settings: Settings,
    private readonly complain: Complain,
    private readonly allowsFile: (name: string) => boolean,
    private readonly source: Source,
  ) {
    this.title = head.title;
    this.#current = this.#package("", head.at);
  }

  get main(): Section {
    return this.#current.main;
  }

  get topLevel(): Section {
    return this.#current.topLevel;
  }

  openPackage(line: PackageLine): Section {
    if (!line.name) this.complain(line.keywordAt, "PACKAGE needs a name, as in PACKAGE b IMPORT a.");
    else if (line.imports?.length === 0) this.complain(line.keywordAt, "IMPORT needs the name of a package.");
    this.#current = this.#package(line.name?.text ?? "", line.at);
    for (const name of line.imports ?? []) this.#current.imports.push(name);
    this.#current.dontCompile ||= line.dontCompile;
    return this.main;
  }

  openFile(line: NamedLine): Section {
    const section = new Section(line.at);
    const name = cleanFileName(line.name?.text ?? "");
    const error = line.name ? fileNameError(line.name.text) : "FILE needs a name, as in FILE helper.ts.";
    // Without regard to letter case, so that a suite means the same on every file system.
    const twice = this.#files.has(name.toLowerCase()) ? `This case already has a FILE ${name}.` : undefined;
    const message = error ?? twice;
    const from = this.#diskFile(line.from);
    if (message) this.complain(line.name?.at ?? line.keywordAt, message);
    else this.#files.set(name.toLowerCase(), { name, nameAt: line.name?.at ?? line.at, section, from });
    return section;
  }

  /** Returns its block, if it has one, for the caller to fill. */
  expect(line: ExpectationLine): ExpectedText | undefined {
    const { keyword, start, at, manners } = line;
    const { form, repeats } = kindOf(line);
    const has = (manner: string): boolean => manners.some(isWord(manner));
    const isTwin = (other: ExpectationLine): boolean =>
      other.keyword === keyword && other.condition?.text === line.condition?.text && !other.block?.isAbsent;
    if (manners.filter(isWord("FROM")).length > 1) this.complain(at, `${keyword} takes only one FROM.`);
    if (!repeats && !has("WITHOUT") && this.#expectationLines.some(isTwin))
      this.complain(at, `This case already has ${/^[AEIOU]/.test(keyword) ? "an" : "a"} ${keyword}.`);
    const margin = has("EXACTLY") ? this.source.text.slice(start, at) : undefined;
    const manner = { isLike: has("LIKE"), isAbsent: has("WITHOUT"), margin, from: this.#diskFile(line.from) };
    const block = form === "block" ? { at, lines: [], ...manner } : undefined;
    this.#expectationLines.push({ ...line, block });
    return block;
  }

  finish(place: Pick<Case, "index" | "line" | "gap" | "end">, global: Global | null): Case {
    const { head, settings } = this;
    const files = [...this.#files.values()];
    for (const { name, nameAt } of settings.compiler ? [] : files) {
      const error = this.allowsFile(name) ? undefined : extensionError(name);
      if (error) this.complain(nameAt, error);
    }
    const packages = this.#finishPackages();
    if (settings.noMain && (packages.length > 0 || global))
      this.complain(head.at, "Under NOMAIN a case has only FILEs, so this code, or GLOBAL, would not be compiled.");
    const markers: Marker[] = [];
    const sections = files.map(({ section }) => section);
    for (const { main, topLevel } of this.#packages.values()) sections.push(main, topLevel);
    for (const section of sections) for (const marker of section.markers()) markers.push(marker);
    const expectations = this.#finishExpectations();
    for (const { marker, condition } of expectations) if (marker) markers.push({ ...marker, condition });
    markers.sort((a, b) => a.target - b.target);
    if (head.noLocation && head.expect !== "fail") this.complain(head.at, "no-location belongs on a FAIL case.");
    for (const { severity, range, target, condition, elsewhere, isThrown } of markers) {
      const at = range?.start ?? target;
      if (isThrown && head.expect !== "fail") this.complain(at, "An error that is thrown belongs in a FAIL case.");
      if (isThrown) continue;
      this.#checkNames(at, condition);
      if (elsewhere && !settings.compiler)
        this.complain(at, "ELSEWHERE is for other compilers. TypeScript's errors have places.");
      if (severity === "error" && head.expect !== "fail") this.complain(at, "FAIL HERE belongs in a FAIL case.");
      if (severity === "warning" && head.expect === "pass")
        this.complain(at, "WARN HERE belongs in a WARN or FAIL case.");
    }
    return {
      index: place.index,
      line: place.line,
      start: head.start,
      gap: place.gap,
      end: place.end,
      at: head.at,
      expect: head.expect,
      title: this.title,
      skip: head.skip,
      noLocation: head.noLocation,
      bug: readBug(head, expectations, this.#wayNames(), this.complain),
      settings,
      global,
      packages,
      header: this.#header,
      files: files.map(({ name, section, from }) => ({
        name,
        at: section.at,
        code: section.code,
        ...(from && { from }),
      })),
      markers,
      expectations,
    };
  }

  #diskFile(from: FromNode | null): DiskFile | undefined {
    if (from?.text === "") this.complain(from.at, "FROM needs a path, as in FROM ./expected.txt.");
    return from?.text ? { path: from.text, at: from.at, file: "", name: from.text } : undefined;
  }

  #package(name: string, at: number): OpenPackage {
    const open = this.#packages.get(name) ?? {
      at,
      imports: [],
      dontCompile: false,
      main: new Section(at),
      topLevel: new Section(at),
    };
    this.#packages.set(name, open);
    return open;
  }

  #wayNames(): string[] {
    const { variants, compilers } = this.settings;
    return [...variants, ...(compilers.length > 0 ? compilers : [{ name: "typescript" }])].map(({ name }) => name);
  }

  /** A name that is none of the case's would leave the marker absent for good. */
  #checkNames(at: number, condition: Requirement | null): void {
    const known = this.#wayNames();
    for (const name of condition ? namesIn(condition).filter((each) => !known.includes(each)) : [])
      this.complain(
        at,
        `IF needs typescript or node and a range, or a variant or a compiler of this case, which "${name}" is not.${didYouMean(name, known)}`,
      );
  }

  #finishExpectations(): Case["expectations"] {
    const { head, settings, complain } = this;
    const files = [...this.#files.values()].map(({ name }) => name);
    const own = this.#expectationLines.flatMap((line) =>
      readExpectation(line, { complain, files, isExternal: settings.compiler !== null }),
    );
    const all = [...settings.expectations, ...own];
    for (const { at, condition } of all) if (at > head.at) this.#checkNames(at, condition);
    const neverRuns = head.expect === "fail" ? "a FAIL case" : settings.noRun && "a case under NORUN";
    for (const { at, keyword, needs } of own)
      if (neverRuns && needs.includes("run"))
        complain(at, `${keyword} would never be checked: ${neverRuns} does not run.`);
    return all;
  }

  #finishPackages(): Case["packages"] {
    const declared = [...this.#packages.keys()].filter((name) => name !== "");
    const packages: Case["packages"] = [];
    for (const [name, { at, imports, dontCompile, main, topLevel }] of this.#packages) {
      if (name === "" && declared.length + this.#files.size > 0) {
        const text = textOf(main.code) + textOf(topLevel.code);
        // A `/// <reference>` alone makes no package, which would keep the last FILE from being run.
        const rest = declared.length > 0 ? text : text.replace(/^[ \t]*\/\/\/[ \t]*<.*/gm, "");
        const hasTypeMarker = [...main.code, ...topLevel.code].some(({ assertion }) => assertion);
        if (skipComments(rest, 0) === rest.length && !hasTypeMarker) {
          if (rest !== text) this.#header = [...main.code, ...topLevel.code];
          continue;
        }
      }
      for (const { text, at } of imports) {
        if (this.#packages.has(text)) continue;
        const advice = didYouMean(text, [...declared.filter((other) => other !== name), "DONTCOMPILE"], text.length);
        this.complain(at, `This case declares no package "${text}".${advice}`);
      }
      const names = [...new Set(imports.map((word) => word.text))].filter((other) => other !== name);
      packages.push({ name, at, imports: names, dontCompile, main: main.code, topLevel: topLevel.code });
    }
    return packages;
  }
}
