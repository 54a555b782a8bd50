// A real VS Code in Chromium, on 127.0.0.1, with a home of its own and nothing that reaches the network.
import { execFileSync, spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { installCodeServer } from "./install.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000);

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "typescript.disableAutomaticTypeAcquisition": true,
  "git.enabled": false,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "testing.automaticallyOpenTestResults": "neverOpen",
};

/** For a step that is tried again if it has had no effect. */
export const appears = (locator) =>
  locator
    .first()
    .waitFor({ timeout: 3000 })
    .then(
      () => true,
      () => false,
    );

export async function startWorkbench(home, folder) {
  const entry = installCodeServer();
  const env = { PATH: process.env.PATH, HOME: home, EXTENSIONS_GALLERY: "{}" };
  const own = [entry, "--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")];
  fs.mkdirSync(path.join(home, "data/User"), { recursive: true });
  fs.writeFileSync(path.join(home, "data/User/settings.json"), JSON.stringify(SETTINGS));
  const vsix = path.join(home, "failhere.vsix");
  execFileSync(process.execPath, [path.join(ROOT, "scripts/pack-extension.js"), vsix]);
  execFileSync(process.execPath, [...own, "--install-extension", vsix], { env });

  const flags = ["--disable-telemetry", "--disable-update-check", "--disable-proxy", "--disable-workspace-trust"];
  const server = spawn(process.execPath, [...own, ...flags, "--auth", "none", "--bind-addr", "127.0.0.1:0"], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const stop = () => server.exitCode === null && process.kill(-server.pid, "SIGKILL");
  process.on("exit", stop);
  const address = await new Promise((resolve, reject) => {
    let printed = "";
    server.stdout.on("data", (chunk) => {
      printed += chunk;
      const found = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(printed);
      if (found) resolve(found[1]);
    });
    server.on("exit", () => reject(new Error(`code-server has ended:\n${printed}`)));
  });

  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  const page = await browser.newPage({ viewport: { width: 1200, height: 720 } });
  page.setDefaultTimeout(PATIENCE_MS);
  await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
  await page.waitForSelector(".explorer-folders-view .monaco-list-row");

  /** Tries until it holds. */
  async function until(what, attempt) {
    for (const deadline = Date.now() + PATIENCE_MS; !(await attempt()); await page.waitForTimeout(250))
      if (Date.now() > deadline) throw new Error(`Gave up waiting for: ${what}`);
  }
  async function pick(typed, label) {
    const row = page.locator(".quick-input-list .monaco-list-row .label-name", { hasText: label }).first();
    await until(label, async () => {
      await page.keyboard.press("F1");
      await page.locator(".quick-input-box input").fill(typed);
      return appears(row);
    });
    await row.click();
  }
  return {
    page,
    until,
    command: (title) => pick(`>${title}`, title),
    // Quick open needs ripgrep, which would be a download.
    async open(name) {
      await pick(">File: Focus on Files Explorer", "File: Focus on Files Explorer");
      const row = (text) => page.locator(`.explorer-folders-view .monaco-list-row[aria-label^="${text}"]`);
      // The list may still be moving.
      await until(name, async () => {
        if ((await row("suites").getAttribute("aria-expanded")) !== "true") await row("suites").click();
        await row(name).dblclick();
        return appears(page.locator(`.monaco-editor.focused[data-uri$="${name}"]`));
      });
    },
    async goToLine(line) {
      await pick(`:${line}`, `line ${line}`);
      await page.keyboard.press("End");
    },
    close: () => browser.close(),
  };
}
