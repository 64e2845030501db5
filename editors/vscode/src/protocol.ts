// The server's own messages (docs/protocol.md), and those between the extension and its webview.

export interface Position {
  line: number;
  character: number;
}

export interface Source {
  uri: string;
  range: { start: Position; end: Position };
}

export interface Target {
  uri: string;
  root: string | null;
  iteration: number | null;
}

export interface Message {
  code?: string;
  message: string;
  source: Source | null;
}

export type Answer<T> = T | { errors: Message[] };

interface Element {
  name: string;
  iteration: number | null;
  source: Source | null;
}

export interface Subnet extends Element {
  id: number;
  detail: string;
  kind: "component" | "modes" | "derived" | "dependency";
}

export interface Place extends Element {
  id: string;
  label: string;
  role: "state" | "signal" | "flag" | "counter";
  subnet: number;
  tokens: number;
}

export interface Transition extends Element {
  id: string;
  label: string;
  kind: "timed" | "immediate";
  priority: number;
  annotation: string;
  value: number | null;
  bookkeeping: boolean;
  origin: number | null;
  subnet: number;
}

export interface Arc {
  place: string;
  transition: string;
  kind: "input" | "output" | "test" | "inhibitor";
  weight: number;
}

export interface Net {
  root: string;
  iteration: number;
  iterations: { number: number; title: string }[];
  subnets: Subnet[];
  places: Place[];
  transitions: Transition[];
  arcs: Arc[];
  influences: { from: number; to: number }[];
  removed: string[];
}

export interface Trace {
  title: string;
  steps: number[];
  rivals: number[];
}

export interface Measures {
  availability: number | null;
  unavailability: number | null;
  mttf?: number | null;
  reliability_curve?: [number, number][];
}

export interface Results extends Measures {
  time_unit: string;
  tangible_states: number;
  component_measures: Record<string, Measures>;
}

export interface SolvedIteration {
  number: number;
  title: string;
  results: Results | null;
  findings: Message[];
  assumptions: Message[];
}

export interface Sensitivity {
  name: string;
  value: number;
  is_probability: boolean;
  elasticity: number;
  source: Source | null;
}

export interface Estimate {
  probability: number | null;
  low: number;
  high: number;
  runs: number;
}

/** The requests that the webview may send, with their results. */
export interface Requests {
  "faultnet/net": Net;
  "faultnet/traces": { traces: Trace[] };
  "faultnet/measures": { iterations: SolvedIteration[] };
  "faultnet/sensitivities": { measure: "unavailability" | "mttf"; ranking: Sensitivity[] };
  "faultnet/sweep": { results: Results[] };
  "faultnet/simulate": Estimate;
}

export type View = "net" | "blocks" | "measures" | "simulation";

export type ToWebview =
  | { type: "show"; target: Target; view: View | "" }
  | { type: "changed" }
  | { type: "cursor"; uri: string; position: Position }
  | { type: "estimate"; estimate: Estimate }
  | { type: "answer"; id: number; result: unknown };

export type FromWebview =
  | { type: "ready" }
  | { type: "request"; id: number; method: keyof Requests; parameters: object }
  | { type: "cancel"; id: number }
  | { type: "reveal"; source: Source }
  | { type: "save"; name: string; svg: string };
