// The webview's line to the extension.

import type { FromWebview, Requests, ToWebview } from "../src/messages";
import type { Answer, Message, Source } from "../src/protocol";
import { button, html } from "./dom";

const api = acquireVsCodeApi();
const waiting = new Map<number, (result: unknown) => void>();
let requests = 0;

export function post(message: FromWebview): void {
  api.postMessage(message);
}

export function listen(receive: (message: ToWebview) => void): void {
  window.addEventListener("message", ({ data }: MessageEvent<ToWebview>) => {
    if (data.type === "answer") {
      waiting.get(data.id)?.(data.result);
      waiting.delete(data.id);
    } else {
      receive(data);
    }
  });
}

/** Requests of one method, of which only the latest counts. */
export class Channel<M extends keyof Requests> {
  private latest = 0;

  constructor(private readonly method: M) {}

  /** Null if a later request or an edit has overtaken this one. */
  async ask(parameters: object): Promise<Answer<Requests[M]> | null> {
    this.cancel();
    const id = (this.latest = ++requests);
    const result = await new Promise((resolve) => {
      waiting.set(id, resolve);
      post({ type: "request", id, method: this.method, parameters });
    });
    return id === this.latest ? (result as Answer<Requests[M]> | null) : null;
  }

  cancel(): void {
    if (waiting.has(this.latest)) {
      post({ type: "cancel", id: this.latest });
    }
    this.latest = 0;
  }
}

/** Whether a finding or a caveat may come from the editor's small limits. */
export function isOverBudget({ code }: { code?: string }): boolean {
  return code === "limit" || code === "bounded";
}

export function reveal(source: Source | null): void {
  if (source) {
    post({ type: "reveal", source });
  }
}

/** A message that leads to its place in the source. */
export function linked({ message, source }: Message): HTMLElement {
  return source ? button(message, () => reveal(source), { class: "link" }) : html("span", {}, message);
}
