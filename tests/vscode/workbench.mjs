// A real VS Code (code-server, shown in Chromium) with the packaged extension, on a scratch copy of the examples.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const HERE = import.meta.dirname;
const PATIENCE = Number(process.env.PATIENCE ?? 60) * 1000;
const START_UP = 180_000;
const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "chat.disableAIFeatures": true,
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.editor.enablePreview": false,
  "workbench.reduceMotion": "on",
  "git.enabled": false,
  "files.autoSave": "off",
  "files.simpleDialog.enable": true,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  "editor.cursorBlinking": "solid",
  // What a test types must arrive as it is.
  "editor.autoClosingBrackets": "never",
  "editor.quickSuggestions": { other: "off", comments: "off", strings: "off" },
  "editor.suggestOnTriggerCharacters": false,
  // The pointer rests wherever it last clicked, and must not open hovers there.
  "editor.hover.delay": 10_000,
};

/** Repeats `attempt` until it does not throw, and fails with its last error. */
export async function eventually(attempt, patience = PATIENCE) {
  const deadline = Date.now() + patience;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await sleep(150);
    }
  }
}

export class Workbench {
  scratch = mkdtempSync(join(tmpdir(), "faultnet-vscode-"));
  folder = join(this.scratch, "examples");
  /** Uncaught errors of the preview's script. */
  errors = [];
  #server;
  #browser;

  async start() {
    const filter = (path) => basename(path) !== "faultnet-out";
    for (const name of ["brakes", "computer", "air-traffic", "gps", "pumps"]) {
      cpSync(join(HERE, "../../examples", name), join(this.folder, name), { recursive: true, filter });
    }
    cpSync(join(HERE, "models"), this.folder, { recursive: true });
    // With the usual budget, a debug build checks this model's state spaces for minutes, and again after each edit.
    const project = join(this.folder, "air-traffic/faultnet.toml");
    const settings = readFileSync(project, "utf8").replace(/^check_states\b.*\n/m, "");
    const withLimits = /^\[limits\]$/m.test(settings) ? settings : `${settings}\n[limits]\n`;
    writeFileSync(project, withLimits.replace(/^\[limits\]$/m, "[limits]\ncheck_states = 200"));
    const address = await this.#serve();
    const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
    this.#browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
    this.page = await this.#browser.newPage({ viewport: { width: 1600, height: 1000 } });
    this.page.setDefaultTimeout(PATIENCE);
    this.page.on("pageerror", (error) => error.stack?.includes("webview.js") && this.errors.push(error.stack));
    this.preview = this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`, { timeout: START_UP });
    await this.page.getByRole("treeitem", { name: "computer" }).waitFor({ timeout: START_UP });
    await this.command("View: Close Primary Side Bar");
  }

  async #serve() {
    const inside = (name) => join(this.scratch, name);
    ["home", "tmp", "data/User"].forEach((name) => mkdirSync(inside(name), { recursive: true }));
    writeFileSync(inside("config.yaml"), "auth: none\n");
    writeFileSync(inside("data/User/settings.json"), JSON.stringify(SETTINGS));
    const env = { PATH: process.env.PATH, HOME: inside("home"), TMPDIR: inside("tmp"), EXTENSIONS_GALLERY: "{}" };
    const common = [
      join(HERE, "node_modules/code-server/out/node/entry.js"),
      ...["--config", inside("config.yaml"), "--user-data-dir", inside("data")],
      ...["--extensions-dir", inside("extensions"), "--disable-telemetry", "--disable-update-check"],
    ];
    const vsix = join(HERE, "../../editors/vscode/faultnet.vsix");
    execFileSync(process.execPath, [...common, "--install-extension", vsix], { env, timeout: START_UP, stdio: "pipe" });
    const serving = ["--bind-addr", "127.0.0.1:0", "--disable-workspace-trust", "--disable-proxy"];
    // A process group of its own lets the extension host and the language server end with it.
    this.#server = spawn(process.execPath, [...common, ...serving], { env, detached: true });
    process.once("exit", () => this.#endServer());
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.once(signal, () => process.exit(1)));
    let log = "";
    [this.#server.stdout, this.#server.stderr].forEach((stream) => stream.on("data", (text) => (log += text)));
    return eventually(() => {
      const address = /http:\/\/127\.0\.0\.1:\d+\//.exec(log);
      if (!address) {
        throw new Error(`VS Code has not started:\n${log}`);
      }
      return address[0];
    });
  }

  #endServer() {
    if (this.#server?.exitCode === null && this.#server.signalCode === null) {
      process.kill(-this.#server.pid, "SIGKILL");
      return once(this.#server, "exit");
    }
  }

  async stop() {
    await this.#browser?.close();
    await this.#endServer();
    rmSync(this.scratch, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Opens the quick input with the mouse, which works wherever the keyboard's focus is, and fills it. */
  async #ask(text) {
    const input = this.page.locator(".quick-input-box input");
    if (!(await input.isVisible())) {
      await this.page.locator(".command-center-center").click({ timeout: 5000 });
    }
    await input.fill(text, { timeout: 5000 });
  }

  #choice(label) {
    const name = this.page.locator(".label-name").getByText(label, { exact: true });
    return this.page.locator(".quick-input-list .monaco-list-row").filter({ has: name }).first();
  }

  /** The list may be stale or the extension not yet active, so the question is asked until the choice is there. */
  #pick(text, label) {
    return eventually(async () => {
      await this.#ask("?");
      await this.#ask(text);
      await this.#choice(label).click({ timeout: 5000 });
      // Whatever is under the list would show its tooltip.
      await this.page.mouse.move(0, 0);
    });
  }

  command(title) {
    return this.#pick(`>${title}`, title);
  }

  async choose(label) {
    await this.#choice(label).click();
    await this.page.mouse.move(0, 0);
  }

  /** Drops unsaved edits too. */
  async closeEditors() {
    await this.page.keyboard.press("Escape");
    const tabs = this.page.locator(".editor-group-container .tab");
    await eventually(async () => {
      for (let count; (count = await tabs.count()) > 0;) {
        const isDirty = (await tabs.last().getAttribute("class")).includes("dirty");
        if (isDirty) {
          await tabs.last().click();
          await this.command("View: Revert and Close Editor");
        } else {
          await tabs.last().click({ button: "middle", timeout: 5000 });
        }
        await tabs.nth(count - 1).waitFor({ state: "detached", timeout: 5000 });
      }
    });
  }

  async theme(name, kind) {
    await this.command("Preferences: Color Theme");
    await this.page.getByPlaceholder(/Select Color Theme/).fill(name);
    await this.choose(name);
    await this.preview.locator(`body.vscode-${kind}`).waitFor();
  }

  get editor() {
    return this.page.locator(".editor-group-container").first();
  }

  /** Shows a file in the left group, with the cursor at the start of the first `text` in it as it is on disk. */
  async open(path, text = "") {
    const before = readFileSync(join(this.folder, path), "utf8").split(text || "\0");
    if (text && before.length === 1) {
      throw new Error(`${path} does not contain ${text}`);
    }
    const lines = (text ? before[0] : "").split("\n");
    const [line, column] = [lines.length, lines.at(-1).length + 1];
    if ((await this.page.locator(".editor-group-container").count()) > 1) {
      await this.editor.locator(".tab.active").click();
    }
    await this.#pick(`${path}:${line}:${column}`, basename(path));
    await this.editor.locator(`.monaco-editor.focused[data-uri$="/${path}"]`).waitFor();
    await this.page.locator("#status\\.editor\\.selection", { hasText: `Ln ${line}, Col ${column}` }).waitFor();
  }

  /** The file in the left group, and the text of the cursor's line as it is on disk. */
  async cursor() {
    const uri = await this.editor.locator(".editor-instance > .monaco-editor").getAttribute("data-uri");
    const path = uri.split("/examples/").at(-1);
    const status = await this.page.locator("#status\\.editor\\.selection").innerText({ timeout: 5000 });
    const lines = readFileSync(join(this.folder, path), "utf8").split("\n");
    return { path, line: lines[Number(/Ln (\d+)/.exec(status)[1]) - 1].trim() };
  }

  async screenshot(name) {
    await this.page.screenshot({ path: join(HERE, "screenshots", `${name}.png`) });
  }
}
