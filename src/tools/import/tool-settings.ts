// The settings under which tsd, TSTyche and vitest check a file, as far as they differ from those that its suite would get.
import fs from "node:fs";
import path from "node:path";
import { parse } from "jsonc-parser";
import { findPackageFolder, readManifest } from "../../support/packages.js";
import { ancestors, findUp, statsOf } from "../../support/paths.js";
import type { Original } from "./original.js";

type Options = Record<string, unknown>;

export interface TstycheRules {
  rejectsAny: boolean;
  /** Whether the text after `@ts-expect-error` must be in the error's message. */
  checksWording: boolean;
  options: string[];
  /** A setting that a suite cannot follow. */
  obstacle: string | undefined;
}

/** The settings that change no verdict, or that the rules follow. `target` is `--typescript` here. */
const TSTYCHE_SETTINGS =
  /^(\$schema|checkDeclarationFiles|checkSourceFiles|checkSuppressedErrors|failFast|fixtureFileMatch|quiet|rejectAnyType|rejectNeverType|reporters|rootPath|target|testFileMatch|verbose)$/;

/** As OPTIONS spells them, without those that the project has already. */
function flagsOf(wanted: Options, project: Options): string[] {
  return Object.entries(wanted)
    .filter(([name, value]) => value !== undefined && value !== project[name] && String(value) !== "")
    .filter(([, value]) => Array.isArray(value) || typeof value !== "object")
    .map(([name, value]) => (value === true ? `--${name}` : `--${name} ${value}`));
}

/** What compilers before 6.0, such as tsd's, load when `types` is not set. */
function visibleTypes(folder: string): string[] {
  const names = [...ancestors(folder)].flatMap((each) => {
    const root = path.join(each, "node_modules", "@types");
    const isTyped = (name: string): boolean => readManifest(path.join(root, name, "package.json")).typings !== null;
    return statsOf(root)?.isDirectory() ? fs.readdirSync(root).filter((name) => name[0] !== "." && isTyped(name)) : [];
  });
  return [...new Set(names)].sort();
}

function tsdSettings(folder: string): Options {
  return Object(Object(readManifest(findUp(folder, "package.json")).tsd).compilerOptions);
}

/** The packages of `@types` that tsd loads though nothing names them. */
export function tsdTypes({ config }: Original, folder: string): string[] {
  const { types, typeRoots } = { ...config?.options, ...tsdSettings(folder) };
  return types === undefined && typeRoots === undefined ? visibleTypes(folder) : [];
}

export function tsdOptions({ config }: Original, folder: string): string[] {
  const own = tsdSettings(folder);
  const project = config?.options ?? { strict: true };
  const defaults = {
    strict: true,
    lib: ["es2020", "dom", "dom.iterable", "esnext.disposable"],
  };
  const unset = Object.entries(defaults).filter(([name]) => project[name] === undefined);
  const checksDeclarations = project.skipLibCheck ? { skipLibCheck: false } : {};
  return flagsOf({ ...Object.fromEntries(unset), ...own, ...checksDeclarations }, project);
}

/** Vitest loads tests as ES modules and resolves as a bundler does, whatever the project's `module` is. */
export const AS_MODULES = "--module esnext --moduleResolution bundler";
const NEEDS_EXTENSION = [2834, 2835];

/** A test that no tsconfig.json includes need not have heeded its rules for imports. */
export function vitestOptions(original: Original): string[] {
  const errors = original.config?.covers === false ? original.errorsIn({ start: 0, end: original.text.length }) : [];
  return errors.some((code) => NEEDS_EXTENSION.includes(code)) ? [AS_MODULES] : [];
}

export function tstycheRules({ config }: Original, folder: string): TstycheRules {
  const file = findUp(folder, "tstyche.json") ?? findUp(folder, "tstyche.config.json");
  const settings: Options = Object(file && parse(fs.readFileSync(file, "utf8")));
  const installed = findPackageFolder("tstyche", folder);
  const isOld = /^[0-4]\./.test(String(readManifest(installed && path.join(installed, "package.json")).version));
  const { tsconfig = "findup", ...others } = settings;
  const isFollowed = tsconfig === "findup" || path.resolve(path.dirname(file ?? ""), String(tsconfig)) === config?.file;
  const unknown = Object.keys(others).find((name) => !TSTYCHE_SETTINGS.test(name)) ?? (isFollowed ? "" : "tsconfig");
  const project = config?.options ?? { strict: true };
  // TSTyche has options of its own for a file that no tsconfig.json includes.
  const baseline = config?.covers
    ? {}
    : { strict: true, exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true };
  const checksDeclarations = project.skipLibCheck && settings.checkDeclarationFiles !== false;
  const advice = unknown === "tsconfig" ? "; name that file with --tsconfig" : "";
  return {
    rejectsAny: settings.rejectAnyType !== false || settings.rejectNeverType !== false,
    checksWording: Boolean(settings.checkSuppressedErrors ?? !isOld),
    options: flagsOf({ ...baseline, ...(checksDeclarations ? { skipLibCheck: false } : {}) }, project),
    obstacle: unknown ? `"${unknown}" in ${path.basename(file ?? "")} has no translation${advice}` : undefined,
  };
}
