import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import { INITIAL, Registry, parseRawGrammar } from "vscode-textmate";
import manifest from "../package.json";
import { PACKAGE, ROOT, read, strandc } from "./support";

const wasm = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const file = path.join(PACKAGE, manifest.contributes.grammars[0]?.path ?? "");
const loading = new Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: () => Promise.resolve(parseRawGrammar(read(file), file)),
}).loadGrammar("source.strand");

/** Each token with its innermost scope. Line ends are tokens too. */
async function tokenize(source: string): Promise<{ text: string; scope: string }[]> {
  const grammar = await loading;
  assert.ok(grammar);
  let state = INITIAL;
  const result = source.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const scoped = tokens.map(({ startIndex, endIndex, scopes }) => ({
      text: line.slice(startIndex, endIndex),
      scope: scopes.at(-1)?.replace(/\.strand$/, "") ?? "",
    }));
    return [...scoped, { text: "\n", scope: "source" }];
  });
  assert.equal(state.depth, 1, "a rule is still open at the end");
  return result.slice(0, -1);
}

/** Checks that the keywords are exactly the words marked with §. */
async function assertKeywords(marked: string): Promise<void> {
  const tokens = await tokenize(marked.replaceAll("§", ""));
  const keyword = /^(keyword\.control|storage|constant\.language)/;
  assert.equal(
    tokens.map(({ text, scope }) => (keyword.test(scope) ? "§" : "") + text).join(""),
    marked,
  );
}

test("keywords that are used as names are highlighted as names", async () => {
  const marked = read("editors/samples/keywords.txt").replace(/.*\n/, "");
  const { status, stderr } = strandc("check", marked.replaceAll("§", ""));
  assert.equal(status, 0, stderr);
  await assertKeywords(marked);
});

test("the sample has every keyword of the compiler", async () => {
  const lexer = read("compiler/syntax/token.rs");
  const marked: string[] = read("editors/samples/keywords.txt").match(/(?<=§)\w+/g) ?? [];
  const missing = lexer.match(/(?<=#\[token\(")[a-z]+/g)?.filter((it) => !marked.includes(it));
  // A file expects only one form, and `self` is shown as a variable.
  assert.deepEqual(missing, ["extended", "system", "self"]);
  await assertKeywords("§expect §extended; §expect §system;");
});

test("a half-typed statement does not spoil the next ones", async () => {
  await assertKeywords("§agent A {\n§send a\n§recv f(b;\n§claim c\n}\n§message m(;\n§const N = 1;");
});

test("every word of every example has a scope", async () => {
  const names = readdirSync(path.join(ROOT, "protocols")).filter((name) => name.endsWith(".proto"));
  const blocks = read("docs/language.md").match(/(?<=```proto\n)[^`]*/g) ?? [];
  assert.ok(names.length > 0 && blocks.length > 0);
  for (const source of [...names.map((name) => read(`protocols/${name}`)), ...blocks]) {
    const bare = (await tokenize(source)).filter(
      ({ text, scope }) => scope === "source" && /\w/.test(text),
    );
    assert.deepEqual(bare, []);
  }
});

const SCOPES: Record<string, Record<string, string>> = {
  'include "a//b.strand";': { '"a//b.strand"': "string.quoted.double" },
  "const N = 4 / 2; // send": {
    "4": "constant.numeric",
    "/": "keyword.operator",
    "// send": "comment.line.double-slash",
  },
  "send a /* ; */ when sent b;": { " ; ": "comment.block", b: "variable.other" },
  "message vote(Int): Colour;": {
    vote: "entity.name.function",
    Int: "support.type",
    Colour: "entity.name.type",
  },
  "recv f(?x: Nonce, pk(self));": {
    f: "entity.name.function",
    x: "variable.parameter",
    Nonce: "support.type",
    pk: "support.function",
    self: "variable.language",
  },
  "property p: always forall n: Nonce, i in 1..N: W[i] sent n;": {
    Nonce: "support.type",
    W: "variable.other",
  },
};

for (const [source, expected] of Object.entries(SCOPES)) {
  test(`the scopes of: ${source}`, async () => {
    const tokens = await tokenize(source);
    for (const [text, scope] of Object.entries(expected)) {
      assert.equal(tokens.find((token) => token.text === text)?.scope, scope, text);
    }
  });
}
