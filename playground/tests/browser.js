// Chromium on the built site, which a server of our own offers under a path.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { after, before } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const dist = join(root, "playground", "dist");
export const site = { url: "", packedBytes: 0 };
const PATH = "/some/course/";
let browser;
let server;

before(async () => {
  server = createServer((request, response) => {
    const file = join(dist, request.url.slice(PATH.length) || "index.html");
    if (!request.url.startsWith(PATH) || !existsSync(file)) return response.writeHead(404).end();
    const bytes = readFileSync(file);
    site.packedBytes += gzipSync(bytes).length;
    const type = { html: "text/html", js: "text/javascript" }[file.replace(/.*\./, "")] ?? "application/octet-stream";
    response.writeHead(200, { "content-type": type }).end(bytes);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  site.url = `http://127.0.0.1:${server.address().port}${PATH}`;
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-gpu", "--disable-quic"],
  });
});

after(async () => {
  await browser.close();
  server.close();
});

/** Opens the page in a fresh profile. The test fails on any error in it, and on any request to another host. */
export async function open(test, { url = site.url, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, serviceWorkers: "block", ...options });
  const faults = [];
  context.on("weberror", (error) => faults.push(String(error.error())));
  context.on("request", (request) => /^(blob|data|file):/.test(request.url()) || request.url().startsWith(site.url) || faults.push(request.url()));
  context.on("console", (message) => message.type() === "error" && !message.text().includes("ERR_INTERNET") && faults.push(message.text()));
  context.on("dialog", (dialog) => faults.push(`dialog: ${dialog.type()}`) && dialog.accept());
  context.setDefaultTimeout(60_000);
  test.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  const playground = new Playground(await context.newPage());
  await playground.page.goto(url);
  await playground.idle();
  return playground;
}

class Playground {
  constructor(page) {
    this.page = page;
    this.editor = page.getByRole("textbox");
    this.results = page.getByRole("region", { name: "Results" });
    this.graph = page.getByRole("region", { name: "Conflict graph" });
  }

  idle() {
    return this.page.locator("#cards[aria-busy=false]").waitFor({ state: "attached" });
  }

  async press(name, within = this.page) {
    await within.getByRole("button", { name }).click();
    await this.idle();
  }

  async write(text) {
    await this.editor.focus();
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(text);
  }

  async run(text) {
    await this.write(text);
    await this.press("Run");
  }

  async ask(text) {
    await this.page.getByRole("searchbox").fill(text);
    await this.page.keyboard.press("Enter");
    await this.idle();
  }

  async choose(key) {
    await this.page.getByRole("combobox", { name: "Script" }).selectOption(key);
    await this.idle();
  }

  async shows(pattern, within = this.results) {
    await within.filter({ hasText: pattern }).waitFor();
  }

  async download(press) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), press.click()]);
    return readFileSync(await download.path(), "utf8");
  }

  async json() {
    return this.download(this.page.getByRole("button", { name: "Save as JSON" }));
  }

  async drop(name, bytes) {
    const dataTransfer = await this.page.evaluateHandle(([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], name));
      return transfer;
    }, [name, Buffer.from(bytes).toString("base64")]);
    await this.editor.dispatchEvent("drop", { dataTransfer });
    await this.shows(name, this.editor);
    await this.idle();
  }
}
