// The messages between the extension and its webview.

import type { Estimate, Net, Position, Results, Sensitivity, SolvedIteration, Source, Target, Trace } from "./protocol";
import type { SafetyRequests, Top } from "./safety-protocol";

/** The requests that the webview may send, with their results. */
export interface Requests extends SafetyRequests {
  "faultnet/net": Net;
  "faultnet/traces": { traces: Trace[] };
  "faultnet/measures": { iterations: SolvedIteration[] };
  "faultnet/sensitivities": { measure: "unavailability" | "mttf"; ranking: Sensitivity[] };
  "faultnet/sweep": { results: Results[] };
  "faultnet/simulate": Estimate;
}

export type SafetyView = "tree" | "cutSets" | "fmea" | "fha" | "uncertainty";
export type DiagramKind = "architecture" | "net" | "blocks";
export type View = DiagramKind | "measures" | "simulation" | SafetyView;

export type ToWebview =
  | { type: "show"; target: Target; view: View | ""; top?: Top | null }
  | { type: "changed"; isSame: boolean }
  | { type: "cursor"; uri: string; position: Position }
  | { type: "estimate"; estimate: Estimate }
  | { type: "answer"; id: number; result: unknown };

export type FromWebview =
  | { type: "ready" }
  | { type: "request"; id: number; method: keyof Requests; parameters: object }
  | { type: "cancel"; id: number }
  | { type: "reveal"; source: Source }
  | { type: "save"; name: string; svg: string };
