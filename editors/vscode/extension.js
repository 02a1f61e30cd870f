// Starts `rmsdsl lsp` for .rms files. Highlighting comes from the grammar, and works without it.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async (context) => {
  const command = vscode.workspace.getConfiguration("rmsdsl").get("path");
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.rms");
  context.subscriptions.push(fileEvents);
  client = new LanguageClient(
    "rmsdsl",
    { command, args: ["lsp"] },
    { documentSelector: [{ language: "rms" }], synchronize: { fileEvents } },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot run "${command} lsp". Install rmsdsl[lsp], and set rmsdsl.path if it is not on the PATH.`,
    );
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
