import assert from "node:assert/strict";
import { test } from "node:test";
import snippets from "../snippets.json";
import { strandc } from "./support";

/** The text that accepting every default gives, with the `pick`th of each list of choices. */
function expand(body: string[], pick: number): string {
  const values = new Map<string, string>();
  const stop = /\$(\d)|\$\{(\d):([^}]*)\}|\$\{\d\|([^|]*)\|\}/g;
  return body
    .join("\n")
    .replace(stop, (_, copy?: string, id?: string, value?: string, list?: string) => {
      if (id && value) values.set(id, value);
      const choices = list?.split(",") ?? [];
      return value ?? choices[pick % choices.length] ?? values.get(copy ?? "") ?? "";
    });
}

const DECLARATIONS = `protocol Snippets;
const N = 2;
message m, request, reply;
role Initiator(a: Agent, b: Agent) { fresh key: Key; send m; }
agent A { send request; }
`;

/** A program that has the text where it belongs, and declares the names that it uses. */
function program(text: string): string {
  if (/^protocol \w+;/.test(text)) return text;
  const declaration = /^(protocol|expect|message|function|agent|attacker|role|property)/;
  if (declaration.test(text)) return DECLARATIONS + text;
  if (/^(replicated|thread)/.test(text)) return `${DECLARATIONS}agent B { ${text} }`;
  const group = `protocol p(a, b) { role a { fresh key: Key; ${text} } role b { } }`;
  return `${DECLARATIONS}${group} agent B { run p.a(self, A); }`;
}

for (const [name, { body }] of Object.entries(snippets)) {
  test(`the snippet "${name}" compiles`, () => {
    for (const text of new Set([0, 1, 2, 3].map((pick) => expand(body, pick)))) {
      const { stdout, stderr } = strandc("check", program(text));
      assert.doesNotMatch(stderr, /^error(?!\[unmet-expect\])/m);
      assert.match(stdout, / is (plain|extended|system)/);
    }
  });
}
