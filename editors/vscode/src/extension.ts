import { existsSync } from "node:fs";
import * as vscode from "vscode";
import { LanguageClient, type StaticFeature } from "vscode-languageclient/node";
import type { View } from "./messages";
import { Preview } from "./preview";
import type { Estimate, Target } from "./protocol";
import type { Top } from "./safety-protocol";

let client: LanguageClient | undefined;

/** Tells the server that nets can be shown here. */
const previewFeature: StaticFeature = {
  fillClientCapabilities: (capabilities) => {
    capabilities.experimental = { faultnetPreview: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

function serverPath(context: vscode.ExtensionContext): string {
  const configured = vscode.workspace.getConfiguration("faultnet").get<string>("server.path", "");
  const bundled = context.asAbsolutePath(process.platform === "win32" ? "bin/faultnet.exe" : "bin/faultnet");
  return configured !== "" ? configured : existsSync(bundled) ? bundled : "faultnet";
}

async function chooseRoot(server: LanguageClient): Promise<Target | undefined> {
  const document = vscode.window.activeTextEditor?.document;
  const uri = document && server.code2ProtocolConverter.asUri(document.uri);
  const roots = uri ? ((await server.sendRequest<Target[] | null>("faultnet/roots", { uri })) ?? []) : [];
  if (roots.length === 0) {
    void vscode.window.showInformationMessage("No system with an error model uses this file.");
  }
  if (roots.length <= 1) {
    return roots[0];
  }
  const items = roots.map((target) => ({ label: target.root ?? "", target }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "Which system?" }))?.target;
}

/** The file and the name of a symbol, with the value that the user gives it. Nothing if the user declines. */
async function withValue(given: unknown[]): Promise<unknown[] | undefined> {
  const isValue = (text: string): boolean =>
    /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) && Number.isFinite(Number(text));
  const text = await vscode.window.showInputBox({
    prompt: "The value of the symbol: a rate in the project's time unit, or a probability",
    title: String(given[1]),
    placeHolder: "1.0e-4",
    validateInput: (text) => (isValue(text) ? undefined : "Give a number that is not negative, such as 1.0e-4."),
  });
  return text === undefined ? undefined : [...given, Number(text)];
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const executable = { command: serverPath(context), args: ["lsp"] };
  const server = new LanguageClient("faultnet", "faultnet", executable, {
    documentSelector: [{ language: "aadl" }, { language: "slim" }, { pattern: "**/faultnet.toml" }],
    markdown: { isTrusted: { enabledCommands: ["faultnet.previewRoot"] } },
    middleware: {
      executeCommand: async (command: string, given: unknown[], next): Promise<unknown> => {
        const all = command === "faultnet.setParameter" && given.length === 2 ? await withValue(given) : given;
        return all && (next(command, all) as unknown);
      },
    },
  });
  client = server;
  server.registerFeature(previewFeature);
  const preview = new Preview(context, server);
  const show = async (view: View | ""): Promise<void> => {
    const target = await chooseRoot(server);
    if (target) {
      preview.show(target, view);
    }
  };
  const restart = (): Promise<void> => {
    executable.command = serverPath(context);
    return server.isRunning() ? server.restart() : server.start();
  };
  context.subscriptions.push(
    preview,
    vscode.commands.registerCommand("faultnet.showPreview", () => show("")),
    vscode.commands.registerCommand("faultnet.showMeasures", () => show("measures")),
    vscode.commands.registerCommand("faultnet.showFaultTree", () => show("tree")),
    vscode.commands.registerCommand("faultnet.showCutSets", () => show("cutSets")),
    vscode.commands.registerCommand("faultnet.showFmea", () => show("fmea")),
    vscode.commands.registerCommand("faultnet.showFha", () => show("fha")),
    vscode.commands.registerCommand("faultnet.showUncertainty", () => show("uncertainty")),
    vscode.commands.registerCommand("faultnet.simulate", () => show("simulation")),
    vscode.commands.registerCommand("faultnet.restartServer", restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("faultnet.server") && restart()),
    server.onNotification(
      "faultnet/showPreview",
      ({ view, top, ...target }: Target & { view: View | ""; top?: Top | null }) => preview.show(target, view, top),
    ),
    server.onNotification("faultnet/changed", ({ is_same }: { is_same?: boolean }) =>
      preview.post({ type: "changed", isSame: is_same === true }),
    ),
    server.onNotification("faultnet/estimate", (estimate: Estimate) => preview.post({ type: "estimate", estimate })),
  );
  await server.start();
}

export function deactivate(): Promise<void> | undefined {
  return client?.stop();
}
