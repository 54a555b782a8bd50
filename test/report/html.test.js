import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { EVERY_OUTCOME, MISPLACED, NATIVE, onEach, PASSES, project, SWEEP, TS54 } from "../helpers.js";

const candidates = (process.env.PATH ?? "")
  .split(path.delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => path.join(folder, name)));
const executablePath = process.env.CHROMIUM ?? candidates.find((file) => fs.existsSync(file));
if (!executablePath) {
  if (process.env.REQUIRE_TOOLS) throw new Error("REQUIRE_TOOLS is set, but there is no chromium on PATH.");
  process.stderr.write(
    "Skipped the tests of the HTML report: there is no chromium on PATH, and CHROMIUM names none.\n",
  );
}

describe.skipIf(!executablePath)("the HTML report", () => {
  let browser;
  beforeAll(async () => {
    const { chromium } = await import("playwright-core");
    browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  });
  afterAll(() => browser?.close());

  /** `trouble` collects script errors and any request beyond the page itself. */
  async function open(file, options) {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(120_000);
    const trouble = [];
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("request", (request) => request.isNavigationRequest() || trouble.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    return { page, trouble, badges: () => page.locator(".badge").allTextContents() };
  }

  async function render(text, flags = []) {
    const { check, at } = project({ "a.testsuite": text });
    await check("--reporter", "html=report.html", ...flags);
    return at("report.html");
  }

  test("shows the totals of coverage, and links to its pages", SWEEP, async () => {
    const { check, at } = project({
      "a.ts": "export function sign(n: number) {\n  if (n < 0) return -1;\n  return 1;\n}\n",
      "a.testsuite": '/// PASS\nimport { sign } from "./a.js";\nsign(-1);\n',
    });
    await check("--min-coverage", "90", "--reporter", "html=out/report.html");
    const { page, trouble } = await open(at("out/report.html"));
    expect(await page.locator(".coverage").textContent()).toMatch(
      /^Coverage: 50.0% of lines.*below the minimum of 90%/,
    );
    expect(trouble).toEqual([]);
    await page.getByRole("link", { name: "Coverage" }).click();
    await page.getByRole("link", { name: "a.ts" }).click();
    await page.locator(".cstat-no", { hasText: "return 1;" }).waitFor();
  });

  test("of mutate shows each mutant in its source, and asks nothing of the network", SWEEP, async () => {
    const { run, at } = project({
      "package.json": { types: "index.d.ts" },
      "index.d.ts": 'export type Tag = "</script><img src=x>" | "<!--";\n',
      "a.testsuite": '/// PASS\nimport type { Tag } from "./index.js";\nconst tag: Tag = "<!--";\n',
    });
    await run("mutate", "--reporter", "html=mutants.html");
    const { page, trouble } = await open(at("mutants.html"));
    await page.getByRole("link", { name: "index.d.ts" }).click();
    await page.locator("mte-file code").waitFor();
    expect(await page.locator("mte-file code").textContent()).toContain('"</script><img src=x>"');
    expect(await page.locator("mte-file .mutant-dot.Survived").count()).toBe(2);
    expect(trouble).toEqual([]);
  });

  test("shows totals, marked positions, diffs and known bugs; filters and searches by keyboard", async () => {
    const { page, trouble, badges } = await open(
      await render(`${EVERY_OUTCOME}/// PASS\nconsole.log("got");\n/// OUTPUT\nwanted`),
    );
    expect(await badges()).toEqual(["failed", "failed", "misplaced", "fixed", "known bug", "skipped", "passed"]);
    expect(await page.locator(".totals strong").allTextContents()).toEqual(["7", "1", "2", "1", "1", "1", "1"]);
    const misplaced = page.locator(".case").nth(2);
    expect([
      await misplaced.locator("mark.reported").textContent(),
      await misplaced.locator("mark.expected").textContent(),
    ]).toEqual(["a", '"']);
    expect(await page.locator("del, ins").allTextContents()).toEqual(["-wanted\n", "+got\n"]);

    await page.getByRole("button", { name: "known bugs" }).press("Enter");
    expect(await page.locator("summary").allTextContents()).toEqual([expect.stringContaining("tracker#1")]);
    await page.getByRole("button", { name: "all" }).press("Space");
    await page.keyboard.type("/ASSERT(1");
    expect(await badges()).toEqual(["passed"]);
    for (const next of ["List", "By file", "passes"]) {
      await page.keyboard.press("Tab");
      expect(await page.evaluate(() => document.activeElement.textContent)).toContain(next);
    }
    await page.keyboard.press("Enter");
    expect(await page.locator(".listing").textContent()).toContain("assert(1 < 2);");
    expect(trouble).toEqual([]);
  });

  test("opens misplaced cases, and wraps a long trace", async () => {
    const { page } = await open(await render(`${MISPLACED}/// PASS\nthrow new Error("x".repeat(2000));\n`));
    expect(await page.locator("details[open] > summary .badge").allTextContents()).toEqual(["failed", "misplaced"]);
    const overflows = (blocks) => blocks.map((block) => block.scrollWidth > block.clientWidth);
    expect(new Set(await page.locator("pre, html").evaluateAll(overflows))).toEqual(new Set([false]));
  });

  test("keeps text as text", async () => {
    const attack = "</script><img src=x onerror=alert(1)><!--<script>";
    const { page, trouble } = await open(
      await render(`/// PASS "${attack}"\nconsole.log("${attack}"); throw "${attack}";`),
    );
    expect(await page.locator(".title, pre").allTextContents()).toEqual([attack, `${attack}\n`]);
    expect([await page.locator("img").count(), trouble]).toEqual([0, []]);
  });

  test("follows the system's colours, and has a switch", async () => {
    const { page } = await open(await render(PASSES), { colorScheme: "dark" });
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect(await background()).toBe("rgb(20, 22, 26)");
    await page.getByRole("button", { name: "Light / dark" }).click();
    expect(await background()).toBe("rgb(246, 247, 249)");
  });

  test("has a grid for a matrix, with disagreements first", async () => {
    const text = `${PASSES}/// PASS\nconst s: string[] = [1, "a"].filter((x) => typeof x === "string");`;
    const { page, badges } = await open(await render(text, onEach([TS54, NATIVE])));
    await page.getByRole("button", { name: "Compiler grid" }).click();
    expect(await badges()).toEqual(["failed", "passed", "passed", "passed"]);
    await page.locator(".grid button").first().click();
    expect(await page.locator(".remark").textContent()).toContain("TS2322");
  });

  test("builds only a page of 20,000 cases at a time, and searches them all", SWEEP, async () => {
    const text = Array.from({ length: 20_000 }, (_, n) => `/// PASS "case number ${n}." skip\n${n};\n`).join("");
    const { page, badges } = await open(await render(text));
    expect(await badges()).toHaveLength(100);
    await page.getByRole("button", { name: "Show more" }).click();
    expect(await badges()).toHaveLength(200);
    await page.getByRole("searchbox").fill("19999.");
    expect(await page.locator(".title").allTextContents()).toEqual(["case number 19999."]);
  });
});
