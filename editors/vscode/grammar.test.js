// Runs the grammar in the engine that VS Code uses.
const assert = require("node:assert");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const wasm = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require("./qif.tmLanguage.json"),
});

const CASES = {
  "def f'(iffy: qbit -o 'a) = qif |+> { H iffy } // if": {
    def: "storage.type",
    "f'": "entity.name.function",
    iffy: "variable.other",
    qbit: "support.type",
    "-o": "keyword.operator",
    "'a": "support.type.variable",
    qif: "keyword.control",
    "|+>": "constant.character.ket",
    H: "support.function",
    "// if": "comment.line.double-slash",
  },
  'λx. x ⊗ q2[0..1.5e3] /* let */ "a//b"': {
    λ: "keyword.operator",
    x: "variable.other",
    q2: "variable.other",
    "..": "keyword.operator",
    "1.5e3": "constant.numeric",
    " let ": "comment.block",
    '"a//b"': "string.quoted.double",
  },
};

for (const [line, expected] of Object.entries(CASES)) {
  test(line, async () => {
    const { tokens } = (await registry.loadGrammar("source.qif")).tokenizeLine(line, textmate.INITIAL);
    const found = new Map(tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]));
    for (const [text, scope] of Object.entries(expected)) assert.equal(found.get(text), `${scope}.qif`, text);
  });
}
