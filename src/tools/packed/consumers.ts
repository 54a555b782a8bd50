// The packages that a run packs, and the folders in which cases stand as their users.
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { Children } from "../../processes/children.js";
import type { Config } from "../../run/check-options.js";
import { remember } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { findPackageFolder, readManifest } from "../../support/packages.js";
import { ancestors, realPath, relativePath, slashed, statsOf } from "../../support/paths.js";
import { Scratch } from "../../support/scratch.js";
import { STATE_FOLDER } from "../../support/temp-names.js";
import type { Consumer } from "./consumer.js";
import { EntryLoads } from "./entry-loads.js";
import { linkDependencies, makeConsumer, makeTypeRoot, packageFoldersOf, type Unpacked, unpack } from "./install.js";
import { offersCommonJs } from "./offers-commonjs.js";
import { pack, packageManagerOf } from "./pack.js";
import { publicSpecifiers, type SpecifierOf } from "./public-paths.js";

const WAYS = [
  { way: "nodenext", format: "module", module: "nodenext", moduleResolution: "nodenext" },
  { way: "bundler", format: "module", module: "esnext", moduleResolution: "bundler" },
  { way: "commonjs", format: "commonjs", module: "nodenext", moduleResolution: "nodenext" },
] as const;

const INSTALL_SCRIPTS = ["preinstall", "install", "postinstall"];

export interface Installation {
  name: string;
  /** What a case can import, by name. */
  packages: Map<string, string>;
  specifierOf: SpecifierOf;
  loads: EntryLoads;
  ways: { way: (typeof WAYS)[number]["way"]; consumer: Consumer }[];
}

/** `home` is the folder that the package was packed from, if the project has that. */
type Packed = Unpacked & { home: string | undefined };

const nameIn = (folder: string): unknown => readManifest(path.join(folder, "package.json")).name;

export class Consumers {
  readonly #children = new Children();
  readonly #scratch = new Scratch();
  readonly #unpacked = new Map<string, Promise<Packed>>();
  readonly #installations = new Map<string, Installation>();
  readonly #copies = new Map<Unpacked, string>();
  #packing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly config: Config,
    private readonly note: (text: string) => void,
  ) {}

  /** For a suite in `folder`. Without a `tarball`, the package around it is packed. */
  async installFor(folder: string, tarball: string | undefined): Promise<Installation> {
    const source = tarball ?? ancestors(folder).find((ancestor) => typeof nameIn(ancestor) === "string");
    if (source === undefined)
      throw new UsageError(`--packed: there is no package.json with a name in ${folder} or above it.`);
    const unpacked = await remember(this.#unpacked, source, async () => {
      const made = await (tarball ? this.#takeTarball(tarball, folder) : this.#packInTurn(source));
      for (const script of INSTALL_SCRIPTS.filter((each) => Object(made.manifest.scripts)[each]))
        this.note(`The ${script} script of ${made.name} is not run here, so check that it works for users.`);
      return made;
    });
    const packageFolders = packageFoldersOf(folder);
    return remember(this.#installations, [source, ...packageFolders].join("\n"), () =>
      this.#install(unpacked, packageFolders, tarball),
    );
  }

  async close(): Promise<void> {
    await this.#children.close();
    await this.#scratch.close();
  }

  async #takeTarball(tarball: string, folder: string): Promise<Packed> {
    const shown = relativePath(this.config.cwd, tarball);
    if (!statsOf(tarball)?.isFile()) throw new UsageError(`--tarball ${shown}: there is no such file.`);
    const unpacked = await unpack(tarball, shown, this.#scratch.write([]));
    const { name } = unpacked;
    this.note(`Checking ${name} as it is in ${shown}.`);
    const home = ancestors(folder).find((ancestor) => nameIn(ancestor) === name) ?? findPackageFolder(name, folder);
    linkDependencies(unpacked, realPath(home ?? folder));
    return { ...unpacked, home: home && realPath(home) };
  }

  /** The scripts of one package may build another. */
  #packInTurn(home: string): Promise<Packed> {
    const packed = this.#packing.then(async () => {
      const manager = packageManagerOf(home);
      this.note(`Packing ${nameIn(home)} with ${manager} pack, which runs its pack scripts.`);
      const tarball = await pack(home, manager, this.#scratch.write([]), this.#children);
      const unpacked = await unpack(tarball, path.basename(tarball), this.#scratch.write([]));
      linkDependencies(unpacked, home);
      return { ...unpacked, home };
    });
    this.#packing = packed;
    return packed;
  }

  #install(unpacked: Packed, packageFolders: string[], tarball: string | undefined): Installation {
    const { name } = unpacked;
    const root = this.#scratch.write([]);
    const packages = makeConsumer(root, unpacked, packageFolders);
    const shared = {
      name,
      tarball,
      packedIn: slashed(unpacked.folder),
      typeRoot: (names: string[]) => makeTypeRoot(root, names),
      keep: () => this.#keep(unpacked),
      shorten: shortener(this.config.cwd, [
        path.dirname(unpacked.folder.slice(0, -name.length)),
        ...WAYS.map(({ format }) => path.join(root, format)),
        root,
      ]),
    };
    const hasCommonJs = offersCommonJs(unpacked.folder);
    const ways = WAYS.filter(({ format }) => format === "module" || hasCommonJs).map(({ way, format, ...options }) => ({
      way,
      consumer: { ...shared, folder: path.join(root, format), options },
    }));
    const specifierOf = unpacked.home ? publicSpecifiers(unpacked.home, unpacked) : () => undefined;
    const loads = new EntryLoads(unpacked, root, this.#children, this.config.timeout * 1000);
    return { name, packages, specifierOf, loads, ways };
  }

  /** One copy serves all the saved cases of a run. */
  #keep(unpacked: Unpacked): string {
    return remember(this.#copies, unpacked, () => {
      const copy = path.join(this.config.temp, STATE_FOLDER, "packed", "node_modules", unpacked.name);
      fs.rmSync(copy, { recursive: true, force: true });
      fs.cpSync(unpacked.folder, copy, { recursive: true });
      return copy;
    });
  }
}

/** Takes the folders off the paths in a text, so that these read as in a user's project. */
function shortener(cwd: string, folders: string[]): (text: string) => string {
  const prefixes = folders.flatMap((folder) => [
    `${pathToFileURL(folder).href}/`,
    `${relativePath(cwd, folder)}/`,
    `${slashed(folder)}/`,
    folder + path.sep,
  ]);
  const longestFirst = [...new Set(prefixes)].sort((a, b) => b.length - a.length);
  return (text) => longestFirst.reduce((rest, prefix) => rest.replaceAll(prefix, ""), text);
}
