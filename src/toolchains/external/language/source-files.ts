// A case as the files of another language.
import { bareCode } from "../../../suite/bare-code.js";
import { type Code, generated, MappedText, textOf } from "../../../suite/code.js";
import type { Case, Package } from "../../../suite/model.js";
import type { FileToWrite } from "../../../support/scratch.js";
import { RESERVED_NAMES } from "../../../support/temp-names.js";
import type { CompilerEntry } from "./compiler-entry.js";

export interface SourceFile {
  name: string;
  /** The line that opens it stands here. */
  at: number;
  mapped: MappedText;
  /** The bytes that a FILE … FROM has on disk. They need not be UTF-8. */
  bytes?: Buffer;
  /** Whether the file is among `$files`. */
  isCompiled: boolean;
}

/** The file as it is written to a case's folder. */
export function asWritten({ name, bytes, mapped }: SourceFile): FileToWrite {
  return { name, text: bytes ?? mapped.text };
}

export function hasCode(code: Code): boolean {
  return textOf(code).trim() !== "";
}

function inMain(template: string, body: (indent: string) => Code, at: number): Code {
  const index = template.indexOf("$main");
  const [before, after] = [template.slice(0, index), template.slice(index + "$main".length)];
  const line = before.slice(before.lastIndexOf("\n") + 1);
  // Behind other text, the body starts on a line of its own.
  const head = line.trim() === "" ? before.slice(0, before.length - line.length) : `${before}\n`;
  const tail = after.replace(/^[ \t]*\n/, "");
  return [
    generated(head, at),
    ...body(/^[ \t]*/.exec(line)?.[0] ?? ""),
    generated(tail === "" || tail.endsWith("\n") ? tail : `${tail}\n`, at),
  ];
}

/** The package whose file is the case's own: the unnamed one, or else the last if it has a body. */
export function ownPackage({ packages }: Case): Package | undefined {
  const last = packages.at(-1);
  return (
    packages.find(({ name }) => name === "") ?? (last && hasCode(last.main) && !last.dontCompile ? last : undefined)
  );
}

/** `stem`, or as close to it as the names that are taken allow. */
export function freeName(stem: string, extension: string, taken: string[]): string {
  const names = [...taken, ...RESERVED_NAMES].map((name) => name.toLowerCase().split("/", 1)[0]);
  let name = stem;
  while (names.includes((name + extension).toLowerCase())) name += "_";
  return name + extension;
}

/** The case's file, then its packages and its FILEs. */
export function sourceFiles(testCase: Case, language: CompilerEntry): SourceFile[] {
  const section = (code: Code, indent = ""): Code => bareCode(testCase, code, indent);
  const own = ownPackage(testCase) ?? {
    name: "",
    at: testCase.at,
    imports: [],
    dontCompile: false,
    main: [],
    topLevel: [],
  };
  const others = testCase.packages.filter((other) => other !== own);
  const named = testCase.packages.filter(({ name }) => name !== "").map(({ name }) => name + language.extension);
  const files = testCase.files.map(({ name, at, code, from }) => ({
    name,
    at,
    bytes: from?.bytes,
    mapped: new MappedText(section(code)),
    isCompiled: name.endsWith(language.extension),
  }));

  if (testCase.settings.noMain)
    return files.map((file, index) => ({ ...file, isCompiled: file.isCompiled || index === 0 }));

  const packages = [own, ...others].map((entry): SourceFile => {
    const { name, at, imports, main, topLevel, dontCompile } = entry;
    // An import that fails is the case's error, at its PACKAGE line.
    const line = (template: string | undefined, value: string): Code =>
      template ? [{ kind: "expanded", text: `${template.replaceAll("$name", () => value)}\n`, origin: at }] : [];
    const wrapper = entry === own || hasCode(main) ? language.main : undefined;
    const code = [
      ...(name === "" ? [] : line(language.package, name)),
      ...imports.flatMap((other) => line(language.import, other)),
      ...(testCase.global?.blocks() ?? []).flatMap((block) => section(block)),
      ...section(topLevel),
      ...(wrapper === undefined ? section(main) : inMain(wrapper, (indent) => section(main, indent), at)),
    ];
    const fileName =
      name === ""
        ? freeName("main", language.extension, [...named, ...files.map((file) => file.name)])
        : name + language.extension;
    return {
      name: fileName,
      at,
      mapped: new MappedText(code.filter(({ text }) => text !== "")),
      isCompiled: !dontCompile,
    };
  });
  return [...packages, ...files];
}
