// Stop, limits, links from strangers, and text that is never lost.

import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { open, site } from "./browser.js";

const ENDLESS = "raw X in 1..900000, Y in 1..900000, X * Y mod 7 = 9.";
const HUNGRY = 't("aa", 0). t(concat(T, T), K + 1) :- t(T, K), K < 22. raw t(_T, 22), J in 1..900, W = concat(_T, J).';
const link = (text) => `${site.url}#script=${deflateSync(text).toString("base64url")}`;

async function startAndStop(playground, start) {
  await start();
  await playground.page.locator("#cards[aria-busy=true]").waitFor({ state: "attached" });
  await playground.press("Stop");
  await playground.shows("Stopped.");
}

test("Stop works, and so do the prompt and the next Run, with no network", async (t) => {
  const playground = await open(t);
  const { page } = playground;
  await page.context().setOffline(true);
  await playground.write(`r(1). ?- r(X). r(2). ${ENDLESS}`);
  await page.keyboard.press("Control+Enter");
  await startAndStop(playground, () => playground.shows("1 row"));
  await playground.results.locator("[role=rowgroup] [role=row]").click();
  await playground.shows("r(1) is in no conflict");
  await playground.run("r(7). raw r(X).");
  await playground.ask("r(8).");
  await startAndStop(playground, () => page.getByRole("searchbox").fill(ENDLESS).then(() => page.keyboard.press("Enter")));
  await playground.ask("raw T = sum X { r(X) }");
  await playground.shows("15");
});

test("the site opens again with no network", async (t) => {
  const playground = await open(t, { serviceWorkers: "allow" });
  await playground.page.evaluate(() => navigator.serviceWorker.ready);
  await playground.page.context().setOffline(true);
  await playground.page.reload();
  await playground.shows("2 certain");
});

test("running out of memory or stack gives a message, and the text outlives it and a reload", async (t) => {
  const playground = await open(t);
  const deep = `p(1). raw ${"not (p(1), ".repeat(490)}p(1)${")".repeat(490)}.`;
  await playground.run(deep);
  await playground.shows(/out of stack|true/);
  await playground.run(HUNGRY);
  await playground.shows("ran out of memory");
  await playground.write("mine(1). raw mine(X).");
  await playground.page.reload();
  await playground.shows("1 row");
  await playground.choose("paper/sat.rules");
  await playground.choose("first.rules");
  assert.equal(await playground.editor.innerText(), "mine(1). raw mine(X).");
});

test("Share copies a link that opens the same script elsewhere", async (t) => {
  const playground = await open(t, { permissions: ["clipboard-read", "clipboard-write"] });
  await playground.write('größe("東京 😀"). raw größe(X).');
  await playground.page.getByRole("radio", { name: "global" }).check();
  await playground.press("Share");
  await playground.shows("copied", playground.page.getByRole("status"));
  const url = await playground.page.evaluate(() => navigator.clipboard.readText());
  assert.equal(url, playground.page.url());
  const other = await open(t, { url });
  await other.shows("東京 😀");
  assert.ok(await other.page.getByRole("radio", { name: "global" }).isChecked());
});

test("a link overwrites nothing, gets none of the user's files, and its text stays text", async (t) => {
  const playground = await open(t);
  const { page } = playground;
  await playground.choose("own");
  await playground.drop("secret.csv", "a\nhidden\n");
  const markup = '<img src=x onerror=alert(1)></text></svg><script>alert(2)</script>';
  await page.goto(link(`relation t(k, v). t(1, "${markup}"). t(1, b). key t(k). ?- t(_, V). conflicts. graph. load s from "secret.csv". % ${markup}`));
  await playground.shows("cannot read secret.csv");
  await playground.ask("compare");
  await playground.ask("lines(1)");
  await playground.shows(markup, playground.results.getByRole("gridcell").first());
  assert.equal(await page.locator("main img:not(.cm-widgetBuffer), main script").count(), 0);
  await playground.write("edited(1).");
  await page.reload();
  await playground.shows("edited(1)", playground.editor);
  await playground.choose("own");
  await playground.shows('load secret from "secret.csv"', playground.editor);
});

test("a link runs under limits of time, memory and size", async (t) => {
  const playground = await open(t, { url: link(ENDLESS) });
  await playground.shows("time limit of 10 seconds");
  await playground.page.goto(link(HUNGRY));
  await playground.shows("ran out of memory");
  await playground.page.goto(link(" ".repeat(200_000_000)));
  await playground.shows("more than 1 MiB", playground.page.getByRole("status"));
  await playground.page.goto(link("r(1). r(2). r(3).").slice(0, -6));
  await playground.shows("damaged", playground.page.getByRole("status"));
});
