// Starts `repairlog --lsp`, and again when the setting that names the command changes.

import { execFile } from "node:child_process";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { commands, window, workspace, type ExtensionContext } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { locate } from "./locate";

const SETTING = "repairlog.command";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  // Scripts read their headers from these.
  const files = workspace.createFileSystemWatcher("**/*.{rules,csv,tsv,txt,json,jsonl,gz,xlsx,ods,parquet,sqlite,sqlite3,db}");
  const start = async (): Promise<void> => {
    await deactivate();

    const name = workspace.getConfiguration().get<string>(SETTING) || "repairlog";
    const command = locate(name);
    if (!command || !(await canStart(command))) {
      void offerSetting(name);
      return;
    }

    // A version manager picks the program by files in the working folder, so that must be trusted too.
    const server = { command, args: ["--lsp"], options: workspace.isTrusted ? {} : { cwd: dirname(command) } };
    const options = { documentSelector: [{ language: "repairlog" }], synchronize: { fileEvents: files } };
    client = new LanguageClient("repairlog", "repairlog", server, options);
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

async function canStart(command: string): Promise<boolean> {
  try {
    await promisify(execFile)(command, ["--version"], { cwd: workspace.isTrusted ? undefined : dirname(command) });
    return true;
  } catch {
    return false;
  }
}

async function offerSetting(command: string): Promise<void> {
  const message = `Cannot start "${command}", so scripts are only coloured. Install repairlog, or set its full path.`;
  if (await window.showWarningMessage(message, "Set the path")) {
    await commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}
