// Starts `repairlog --lsp`, and again when the setting that names the command changes.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { commands, window, workspace, type ExtensionContext } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const SETTING = "repairlog.command";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  // Scripts read their headers from these.
  const files = workspace.createFileSystemWatcher("**/*.{rules,csv,tsv,txt,json,jsonl,gz,xlsx,ods,parquet,sqlite,sqlite3,db}");
  const start = async (): Promise<void> => {
    await deactivate();
    const command = workspace.getConfiguration().get<string>(SETTING) || "repairlog";
    try {
      await promisify(execFile)(command, ["--version"]);
    } catch {
      void offerSetting(command);
      return;
    }
    const options = { documentSelector: [{ language: "repairlog" }], synchronize: { fileEvents: files } };
    client = new LanguageClient("repairlog", "repairlog", { command, args: ["--lsp"] }, options);
    await client.start();
  };
  const onChange = workspace.onDidChangeConfiguration((change) => (change.affectsConfiguration(SETTING) ? start() : undefined));
  context.subscriptions.push(files, onChange);
  await start();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.stop();
}

async function offerSetting(command: string): Promise<void> {
  const message = `Cannot start "${command}", so scripts are only coloured. Install repairlog, or set its path.`;
  if (await window.showWarningMessage(message, "Set the path")) {
    await commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}
