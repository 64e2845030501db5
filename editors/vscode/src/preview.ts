// The panel around the webview. It passes requests on to the server, and joins the drawing to the editors.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { type LanguageClient, LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import type { FromWebview, ToWebview, View } from "./messages";
import type { Source, Target } from "./protocol";
import type { Top } from "./safety-protocol";

export class Preview implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private shown: ToWebview | undefined;
  private readonly running = new Map<number, vscode.CancellationTokenSource>();
  private readonly cursor = vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
    const { line, character } = textEditor.selection.active;
    this.post({
      type: "cursor",
      uri: this.client.code2ProtocolConverter.asUri(textEditor.document.uri),
      position: { line, character },
    });
  });

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly client: LanguageClient,
  ) {}

  show(target: Target, view: View | "", top?: Top | null): void {
    this.shown = { type: "show", target, view, top };
    const panel = (this.panel ??= this.create());
    panel.title = `faultnet: ${target.root?.split("::").at(-1) ?? ""}`;
    panel.reveal(undefined, true);
    this.post(this.shown);
  }

  post(message: ToWebview): void {
    void this.panel?.webview.postMessage(message);
  }

  dispose(): void {
    this.cursor.dispose();
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const dist = vscode.Uri.joinPath(this.context.extensionUri, "dist");
    const panel = vscode.window.createWebviewPanel(
      "faultnet.preview",
      "faultnet",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [dist] },
    );
    const address = (name: string): string => panel.webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
    const nonce = randomUUID();
    const scripts = `'nonce-${nonce}' 'wasm-unsafe-eval'`;
    const policy = `default-src 'none'; style-src ${panel.webview.cspSource}; script-src ${scripts}`;
    panel.webview.html = `<!DOCTYPE html><html lang="en"><head><meta charset="UTF-8">
      <meta http-equiv="Content-Security-Policy" content="${policy}">
      <link rel="stylesheet" href="${address("style.css")}">
      <link rel="stylesheet" href="${address("safety.css")}">
      <link rel="stylesheet" href="${address("uncertainty.css")}"></head>
      <body><script nonce="${nonce}" src="${address("webview.js")}"></script></body></html>`;
    panel.webview.onDidReceiveMessage((message: FromWebview) => this.receive(message));
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.running.forEach((request) => request.cancel());
    });
    return panel;
  }

  private async receive(message: FromWebview): Promise<void> {
    switch (message.type) {
      case "ready":
        if (this.shown) {
          this.post(this.shown);
        }
        break;
      case "request":
        this.post({
          type: "answer",
          id: message.id,
          result: await this.ask(message.id, message.method, message.parameters),
        });
        break;
      case "cancel":
        this.running.get(message.id)?.cancel();
        break;
      case "reveal":
        await this.reveal(message.source);
        break;
      case "save":
        await save(message.name, message.svg);
    }
  }

  /** Null if the request was cancelled, by the webview or by an edit. */
  private async ask(id: number, method: string, parameters: object): Promise<unknown> {
    const request = new vscode.CancellationTokenSource();
    this.running.set(id, request);
    try {
      return await this.client.sendRequest(method, parameters, request.token);
    } catch (error) {
      const cancellations: number[] = [LSPErrorCodes.ContentModified, LSPErrorCodes.RequestCancelled];
      const isCancelled = error instanceof ResponseError && cancellations.includes(error.code);
      return isCancelled
        ? null
        : { errors: [{ message: error instanceof Error ? error.message : String(error), source: null }] };
    } finally {
      this.running.delete(id);
    }
  }

  private async reveal(source: Source): Promise<void> {
    const { uri, range } = this.client.protocol2CodeConverter.asLocation(source);
    const editors = vscode.window.visibleTextEditors;
    const editor = editors.find((it) => it.document.uri.toString() === uri.toString()) ?? editors[0];
    await vscode.window.showTextDocument(uri, {
      selection: range,
      viewColumn: editor?.viewColumn ?? vscode.ViewColumn.Beside,
    });
  }
}

async function save(name: string, svg: string): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
  const defaultUri = folder && vscode.Uri.joinPath(folder, `${name.replace(/[^\p{L}\d._-]+/gu, ".")}.svg`);
  const uri = await vscode.window.showSaveDialog({ defaultUri, filters: { SVG: ["svg"] } });
  if (uri) {
    await vscode.workspace.fs.writeFile(uri, new TextEncoder().encode(svg));
  }
}
