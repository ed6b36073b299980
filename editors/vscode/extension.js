// Starts `qifc lsp` for every Qif document.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const command = workspace.getConfiguration("qif").get("command");
  const fileEvents = workspace.createFileSystemWatcher("**/*.{qif,npy,qasm,qpy}");
  const options = { documentSelector: [{ language: "qif" }], synchronize: { fileEvents } };
  context.subscriptions.push(fileEvents);
  client = new LanguageClient("qif", "Qif", { command, args: ["lsp"] }, options);
  return client.start();
};

exports.deactivate = () => client?.stop();
