// The page answers as the command does.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { open, root } from "./browser.js";

const binary = process.env.REPAIRLOG ?? join(process.env.CARGO_TARGET_DIR ?? join(root, "target"), "debug", "repairlog");

function printed(args, options) {
  const { stdout, error } = spawnSync(binary, [...args, "--format", "json"], { encoding: "utf8", maxBuffer: 1 << 28, ...options });
  assert.ifError(error);
  assert.notEqual(stdout, "");
  return stdout;
}

const scripts = (folder) => readdirSync(join(root, folder), { recursive: true }).filter((path) => path.endsWith(".rules"));

test("every example gives the same JSON as the command", async (t) => {
  const playground = await open(t);
  const paths = scripts("examples");
  assert.ok(paths.length > 40);
  for (const path of paths) {
    const file = join(root, "examples", path);
    await playground.choose(path.replace("solutions/", ""));
    if (path.includes("solutions/")) await playground.run(readFileSync(file, "utf8"));
    assert.equal(await playground.json(), printed([basename(file)], { cwd: dirname(file) }), path);
    if (path.includes("solutions/")) await playground.press("Restore the original");
  }
});

test("so do the cases that exhaustive search has solved, and counts past 32 bits", async (t) => {
  const playground = await open(t);
  await playground.choose("own");
  const cases = ["answers", "repairs", "extensions", "regressions"].map((folder) => join("tests", "cases", folder));
  const texts = cases.flatMap((folder) => scripts(folder).map((path) => readFileSync(join(root, folder, path), "utf8")));
  const cluster = "store r(k: 1, v: V) :- V in 1..100000. key r(k). summary. count repairs. apply higher(r, v). certain r. raw X = pow(7, 40).";
  for (const text of [...texts, cluster]) {
    await playground.run(text);
    assert.equal(await playground.json(), printed([], { input: text }).replaceAll("stdin:", "script.rules:"), text);
  }
});
