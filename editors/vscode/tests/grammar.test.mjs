// The grammar, read by the libraries that VS Code reads it with.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const source = readFileSync(new URL("../syntaxes/repairlog.tmLanguage.json", import.meta.url), "utf8");
const registry = new textmate.Registry({ onigLib: Promise.resolve(oniguruma), loadGrammar: async () => JSON.parse(source) });
const grammar = await registry.loadGrammar("source.repairlog");

function coloured(text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const named = tokens.filter((token) => token.scopes.length > 1);
    return named.map((token) => `${token.scopes[1].split(".")[0]} ${line.slice(token.startIndex, token.endIndex)}`);
  });
}

test("a keyword that names a relation or a column is a name", () => {
  assert.deepEqual(coloured("key key(from: Ä, 1_000.5). % not"), [
    "keyword key",
    "entity key",
    "entity from",
    "variable Ä",
    "constant 1_000.5",
    "comment % not",
  ]);
});

test("part of a word is no keyword, number or variable", () => {
  assert.deepEqual(coloured("keys éin a1 mcDonald"), []);
});

test("text hides a comment and ends with its line, and a block comment does not", () => {
  assert.deepEqual(coloured('"5%\nnot /*\nnot */'), [
    'string "',
    "string 5%",
    "keyword not",
    "comment /*",
    "comment not ",
    "comment */",
  ]);
});
