// Reads a test of a corpus from the disk, asks its loaders, and gives it a reader like any other file's.
import path from "node:path";
import type { CaseData } from "../../reader/corpus/case-data.js";
import type { Corpus, LoadedSource } from "../../reader/corpus/corpus-types.js";
import { type ReadSource, type Test, type TestCase, testReader } from "../../reader/corpus/read-corpus.js";
import type { DiskFile } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { readDiskFile, textOfBytes } from "../../support/disk-file.js";
import { isInside, realPath, relativePath, slashed } from "../../support/paths.js";
import { Loader, type LoaderSetup } from "./loader.js";

/** A test as `discover` has found it. */
interface FoundTest {
  name: string;
  realFile: string;
  corpora?: readonly Corpus[];
}

export interface OpenedTest {
  realFile: string;
  /** The reader has the test's text, so nothing has to be read for it. */
  text: "";
  read: ReturnType<typeof testReader>;
  /** The files that its loaders have read, and all that its cases may have come from. */
  loadedFrom: { read: string[]; all(): string[] };
}

/** It lives for as long as the disk does not change. */
export class TestOpener {
  readonly #loaders = new Map<string, Loader>();

  constructor(private readonly setup: LoaderSetup) {}

  async open({ name, realFile: file, corpora = [] }: FoundTest): Promise<OpenedTest> {
    // A test that is a link keeps its own name and folder, since its expected files lie there.
    const own: DiskFile = {
      path: `./${path.basename(file)}`,
      at: 0,
      file: realPath(file),
      name,
      ...readDiskFile(file, name),
    };
    const test: Test = { file, text: own.bytes ? textOfBytes(own.bytes) : "", cases: [], faults: [] };
    const [read, sought, loaders]: [string[], string[], Loader[]] = [[], [], []];
    if (!own.bytes) test.faults.push(own.fault ?? `${name} is missing.`);
    for (const corpus of own.bytes ? corpora : []) {
      const loader = this.#loaderOf(corpus);
      const answer = loader ? await loader.ask({ file, text: test.text }) : { cases: [{}] };
      if (answer.fault) test.faults.push(`The loader ${corpus.loader} has failed on this file. ${answer.fault}`);
      loaders.push(...(loader ? [loader] : []));
      read.push(...(answer.read ?? []));
      sought.push(...(answer.sought ?? []));
      for (const [index, data] of answer.cases?.entries() ?? []) {
        const sources = (data.files ?? [file]).map((source) => this.#source(source, data, own, test));
        const takeSnapshots: TestCase["takeSnapshots"] = async (result, lacksRun) => {
          const { taken, fault = "" } =
            (await loader?.ask({ file, text: test.text, snapshots: { index, result, lacksRun } })) ?? {};
          return Object.fromEntries(data.snapshots?.map((key) => [key, taken?.[key] ?? { fault }]) ?? []);
        };
        test.cases.push({
          corpus,
          data: withOwnTitle(data, test.cases, corpora.indexOf(corpus)),
          sources,
          takeSnapshots,
        });
      }
    }
    const all = (): string[] => [...read, ...sought, ...loaders.flatMap(({ files }) => [...files])];
    return { realFile: file, text: "", read: testReader(test), loadedFrom: { read, all } };
  }

  stop(): void {
    for (const loader of this.#loaders.values()) loader.stop();
  }

  #loaderOf({ loader }: Corpus): Loader | undefined {
    return loader === undefined ? undefined : remember(this.#loaders, loader, () => new Loader(loader, this.setup));
  }

  #source(source: string | LoadedSource, { skip }: CaseData, own: DiskFile, test: Test): ReadSource {
    const folder = path.dirname(test.file);
    const isPath = typeof source === "string";
    const file = path.resolve(folder, isPath ? source : (source.origin?.file ?? source.name));
    const isOwn = file === test.file;
    const shown = isOwn ? undefined : relativePath(this.setup.cwd, file);
    if (!isPath) return { name: source.name, text: source.text, file: shown, line: source.origin?.line ?? 1 };
    if (isOwn) return { name: path.basename(file), text: test.text, line: 1, from: own };

    const relative = relativePath(folder, file);
    const { bytes, fault } = readDiskFile(file, shown ?? "");
    if (!bytes && !skip) test.faults.push(fault ?? `The loader has named the source ${shown}, which is missing.`);
    return {
      name: isInside(folder, file) ? slashed(relative) : path.basename(file),
      text: bytes ? textOfBytes(bytes) : "",
      file: shown,
      line: 1,
      from: { path: relative, at: 0, file: realPath(file), name: shown ?? "", bytes },
    };
  }
}

/** A file may be in several corpora, whose cases a report and a baseline have to tell apart. */
function withOwnTitle(data: CaseData, others: TestCase[], nth: number): CaseData {
  const isTaken = others.some((other) => other.data.title === data.title);
  return isTaken ? { ...data, title: `${data.title ?? ""} (${nth + 1})`.trimStart() } : data;
}
