import path from "node:path";
import { test } from "vitest";
import { NATIVE, SWEEP, TS54, TS59, TS60 } from "../helpers.js";

/** Defines a test on the native compiler and on 5.9, and a sweep on each of the `others`. */
export function onBothKinds(title, body, others = [TS54, TS60]) {
  for (const compiler of [NATIVE, TS59, ...others])
    test(`on ${path.basename(compiler)}, ${title}`, others.includes(compiler) ? SWEEP : {}, () => body(compiler));
}
