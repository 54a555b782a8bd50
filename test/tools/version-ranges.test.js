import fc from "fast-check";
import { expect, test } from "vitest";
import { satisfies } from "../../src/support/versions.ts";
import { nightliesBetween, releasesFrom } from "../../src/tools/bisect/release-range.ts";
import { rangeOf } from "../../src/tools/update/version-range.ts";
import { SEED } from "../helpers.js";

const RELEASES = ["5.4.2", "5.4.5", "5.5.2", "5.9.3", "5.10.1", "6.0.3", "7.1.2"];
const PUBLISHED = [...RELEASES, "5.5.0-beta", "5.5.0-dev.20240402", "5.5.0-dev.20240301", "7.2.0-dev.20261201.1"];

test("the range for a marker holds the wanted versions of a matrix, and no other", () => {
  const matrices = fc.shuffledSubarray(RELEASES, { minLength: 2 });
  const splits = matrices.chain((all) =>
    fc.tuple(fc.constant(all), fc.subarray(all, { minLength: 1, maxLength: all.length - 1 }), fc.boolean()),
  );
  fc.assert(
    fc.property(splits, ([all, wanted, closed]) => {
      expect(all.filter((version) => satisfies(version, rangeOf(wanted, all, closed)))).toEqual(wanted);
    }),
    { seed: SEED },
  );
});

test("bisect looks at releases in order, and takes a partial version for its newest", () => {
  expect(releasesFrom("5.4", "latest", PUBLISHED)).toEqual(RELEASES.slice(1));
  expect(nightliesBetween("5.4.5", "5.5.2", PUBLISHED)).toEqual(["5.5.0-dev.20240301", "5.5.0-dev.20240402"]);
  expect(() => releasesFrom("6", "5", PUBLISHED)).toThrow("must be older");
});
