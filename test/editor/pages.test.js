import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { editing, some } from "./editing.js";

const PAGE = "# Sums\n\n```js\n1 + 1; //=> 3\n```\n\n- ```js\n  (1).nothing;\n  ```\n";

test("a page that failhere.json names has verdicts and tests, and its examples run only on request", async () => {
  const { open, connection, dir } = await editing(
    { "README.md": PAGE, "NOTES.md": PAGE },
    { config: { examples: true } },
  );
  const [page, other] = [open("README.md", PAGE), open("NOTES.md", PAGE)];
  expect(await page.diagnostics()).toMatchObject([{ code: "TS2339", range: { start: page.at("‸nothing") } }]);
  expect(await other.diagnostics()).toEqual([]);
  expect(await connection.sendRequest("failhere/suites", { uri: pathToFileURL(dir).href })).toEqual(["README.md"]);
  const outline = ({ uri }) => connection.sendRequest("failhere/outline", { uri, text: PAGE });
  expect([(await outline(page)).cases.map(({ name }) => name), await outline(other)]).toEqual([["Sums", "Sums"], null]);
  await connection.sendRequest("workspace/executeCommand", { command: "failhere.runFile", arguments: [page.uri] });
  expect((await page.diagnostics((all) => all.length === 2))[0].message).toMatch(/^The value is 2, not 3/);
});

test("a TYPE line is underlined whole, a failed assert is named, and the list behind slashes is asked for again", async () => {
  const { open, connection } = await editing();
  const suite = open(
    "a.testsuite",
    "/// PASS\n  /// TYPE 1 EQUALS 2\n/// PASS\nassert(Number(1) === 2);\nassert(false);\n",
  );
  expect(await suite.diagnostics(some)).toMatchObject([
    { range: { start: suite.at("‸/// TYPE"), end: suite.at("EQUALS 2‸") } },
  ]);
  await connection.sendRequest("workspace/executeCommand", { command: "failhere.runFile", arguments: [suite.uri] });
  expect((await suite.diagnostics((all) => all.length === 2))[1].message).toMatch(/^1 === 2 does not hold/);
  expect(await suite.ask("completion", "///‸ PASS")).toMatchObject({ isIncomplete: true });
});
