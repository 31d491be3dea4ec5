// The first screen, the switch, the graph, `why`, `step` and the prompt.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { dist, open, site } from "./browser.js";

const rows = (playground) => playground.results.locator("[role=rowgroup] [role=row]");

test("it opens on an example that has run, beside its graph, in under 2.5 MB compressed", async (t) => {
  site.packedBytes = 0;
  const playground = await open(t);
  await playground.shows(/4 rows: 2 certain, 2 merely possible/);
  assert.equal(await playground.graph.locator(".node").count(), 4);
  assert.ok(site.packedBytes < 2_500_000, `${site.packedBytes} bytes`);
});

test("the single file runs from disk", async (t) => {
  const playground = await open(t, { url: pathToFileURL(join(dist, "repairlog.html")).href, offline: true });
  await playground.run("r(1). raw r(X), Y = X + 41.");
  await playground.shows("42");
});

test("the switch changes the answers and the graph", async (t) => {
  const playground = await open(t);
  await playground.page.getByRole("radio", { name: "none" }).check();
  await playground.shows(/5 rows: 1 certain, 4 merely possible/);
  await playground.shows("kept by some repairs", playground.graph);
  await playground.run("r(1). prefer global. ?- r(X).");
  assert.ok(await playground.page.getByRole("radio", { name: "global" }).isChecked());
  await playground.page.getByRole("radio", { name: "completion" }).check();
  await playground.shows("chooses its own family");
  await playground.ask("?- r(Y)");
  await playground.shows("(prefer completion)");
});

test("a click on a row or a fact asks why, of the program as it was at that question", async (t) => {
  const playground = await open(t);
  await playground.press("lives(ada, oslo, 2019)", playground.graph);
  await playground.shows("lives(ada, oslo, 2019) is always removed");
  await playground.run("relation r(k, v). r(a, 1). r(a, 2). r(b, null). key r(k). ?- r(K, V). conflicts. apply higher(r, v). certain r. ?- r(K, _V), _V > 1.");
  const reason = playground.results.locator(".reason").last();
  await rows(playground).first().click();
  await playground.shows(/why r\(a, 1\)\.\s*undetermined/, reason);
  await rows(playground).nth(2).click();
  await playground.shows(/V = null.*true/, reason);
  await playground.press("r(a, 2)", playground.results);
  await playground.shows(/why r\(a, 2\)\.\s*undetermined/, reason);
  await rows(playground).nth(3).click();
  await playground.shows(/why r\(a, 2\)\.\s*true/, reason);
  await rows(playground).last().click();
  await playground.shows(/K = a.*true/, reason);
});

test("the repairs can be clicked through, and one can be built by `step`", async (t) => {
  const playground = await open(t);
  await playground.choose("paper/managers.rules");
  await playground.press("Repair 2:");
  await playground.shows(/Repair 2 is Pareto-optimal only.*Not globally optimal/, playground.graph);
  const marked = (name) => playground.graph.locator(`.node.${name}`);
  assert.deepEqual(await Promise.all(["kept", "removed", "leaving", "entering"].map((name) => marked(name).count())), [3, 3, 2, 2]);
  await playground.press("Step");
  assert.equal(await marked("winnow").count(), 3);
  await playground.graph.locator(".node:not(.winnow)").first().click();
  await playground.shows("is not in the winnow", playground.graph);
  for (let taken = 0; taken < 6; taken++) {
    await marked("winnow").first().click();
    await playground.idle();
  }
  await playground.shows(/That is a repair.*drop\s+mgr/, playground.graph);
  assert.equal(await marked("kept").count(), 3);
});

test("the prompt asks, defines, undoes and helps", async (t) => {
  const playground = await open(t);
  await playground.ask("count repairs");
  await playground.shows("2 Pareto-optimal repairs");
  await playground.ask("lives(cy, oslo, 2021).");
  assert.equal(await playground.graph.locator(".node").count(), 6);
  await playground.ask("undo");
  assert.equal(await playground.graph.locator(".node").count(), 4);
  await playground.ask("help winnow");
  await playground.shows("no other fact outranks");
  await playground.ask("?- livs(X)");
  await playground.shows("did you mean `lives`?");
  await playground.ask("graph plain");
  assert.equal(await playground.results.locator("svg .node").count(), 4);
  await playground.page.keyboard.press("ArrowUp");
  assert.equal(await playground.page.getByRole("searchbox").inputValue(), "graph plain");
});

test("a table of 100,000 rows holds few elements, and reaches its last row", async (t) => {
  const playground = await open(t);
  await playground.run("n(N, N * 3) :- N in 1..100000. ?- n(N, Triple).");
  assert.ok((await rows(playground).count()) < 50);
  await playground.results.getByRole("grid").press("End");
  await playground.shows("300000", rows(playground).last());
  await playground.page.keyboard.press("Enter");
  await playground.shows("n(100000, 300000) follows by");
});

test("exercises are marked, and progress is remembered", async (t) => {
  const playground = await open(t);
  await playground.choose("course/01-facts.rules");
  await playground.press("Go to the exercise");
  await playground.page.keyboard.insertText("commuter(P) :- works(P, _).");
  await playground.press("Run");
  await playground.shows(/Not yet.*expected\s+no rows/);
  await playground.editor.press("ArrowLeft");
  await playground.page.keyboard.insertText(", works(P, C), lives(P, H), C != H");
  await playground.press("Run");
  await playground.shows("Solved");
  await playground.press("Next lesson");
  await playground.page.reload();
  await playground.shows("Constraints and conflicts", playground.editor);
  assert.match(await playground.page.locator("option", { hasText: "1. Facts" }).textContent(), /✓/);
});
