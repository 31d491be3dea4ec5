// The editor, files, and the page at other sizes and by other means.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { open, root } from "./browser.js";

test("the editor colours, completes, helps and underlines", async (t) => {
  const playground = await open(t);
  const { page, editor } = playground;
  await playground.write('relation städte(name). städte("😀 a").\nkey städte(name).\n?- städte("😀"), stadte(X).\n');
  assert.equal(await editor.locator(".cm-lintRange-error").textContent(), "stadte");
  assert.deepEqual(await editor.locator(".keyword").allTextContents(), ["relation", "key", "?-"]);
  await editor.locator(".keyword", { hasText: "key" }).hover();
  await playground.shows("Two different facts conflict", page.locator(".cm-tooltip"));
  await page.keyboard.type("certain stä");
  await page.getByRole("option", { name: "städte(" }).waitFor();
  await page.waitForFunction(() => new Promise((done) => setTimeout(() => done(true), 200)));
  await page.keyboard.press("Tab");
  await playground.shows("certain städte(", editor);
  await playground.write("p(1). p(2). deny p(1), p(2). priority p() > p().\n?- p(X).");
  await page.keyboard.press("Control+Enter");
  await playground.shows("the priority has a cycle");
  await playground.shows("priority", editor.locator(".cm-lintRange-error").first());
});

test("a dropped file gets its load line, and what is written can be downloaded", async (t) => {
  const playground = await open(t);
  await playground.choose("own");
  await playground.drop("Price list.csv", "item;price\ntea;3\ntea;4\n");
  await playground.drop("crm.xlsx", readFileSync(join(root, "examples/cleaning/crm.xlsx")));
  const loads = await playground.editor.innerText();
  assert.match(loads, /load price_list from "Price list.csv"\.\s+load crm from "crm.xlsx"\./);
  await playground.run(`${loads} key price_list(item). apply higher(price_list, price). certain price_list to "sure.csv". repair to "clean/". graph to "g.svg".`);
  assert.equal(await playground.download(playground.results.getByRole("link", { name: "sure.csv" })), "item,price\ntea,4\n");
  assert.equal(await playground.results.getByRole("link").count(), 5);
});

test("what the browser lacks is refused by name", async (t) => {
  const playground = await open(t);
  await playground.choose("own");
  await playground.drop("t.parquet", readFileSync(join(root, "tests/files/samples/gzip.parquet")));
  await playground.shows("the browser version has no support for Parquet");
  await playground.run('r(1). repair to "r.sqlite".');
  await playground.shows("the browser version has no SQLite");
  await playground.run('r(1). raw r to "r.xlsx".');
  await playground.shows("the browser version has no support for writing workbooks");
});

test("it fits 390 pixels, in either theme", async (t) => {
  const playground = await open(t, { viewport: { width: 390, height: 800 }, colorScheme: "dark" });
  const { page } = playground;
  for (const key of ["first.rules", "paper/qbf.rules", "cleaning/customers.rules", "course/08-families.rules"]) {
    await playground.choose(key);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390, key);
  }
  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const dark = await ground();
  await playground.press("Dark");
  await page.reload();
  assert.notEqual(await ground(), dark);
});

test("Tab reaches every control, and Enter works them", async (t) => {
  const playground = await open(t);
  const { page } = playground;
  const reached = [];
  while (reached.at(-1) !== "Ask" && reached.length < 40) {
    await page.keyboard.press("Tab");
    reached.push(await page.evaluate(() => document.activeElement.ariaLabel ?? (document.activeElement.value || document.activeElement.textContent)));
  }
  for (const name of ["Script", "Add a file", "Share", "Run", "Stop", "pareto", "Repair 1", "Step", "lives(ada", "Rows", "Further question", "Ask"]) {
    assert.ok(reached.some((label) => label.startsWith(name)), `${name} is not in ${reached}`);
  }
  // Only now, as an answer adds controls of its own whenever it arrives.
  const fact = reached.findIndex((label) => label.startsWith("lives(bo, oslo"));
  for (let at = reached.length - 1; at > fact; at--) await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Enter");
  await playground.shows(/why lives\(bo, oslo, 2022\)\.\s*undetermined/);
});
