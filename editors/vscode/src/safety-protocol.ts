// The answers behind the fault tree, the cut sets, the FMEA and the FHA (docs/protocol.md).

import type { Caveat, Message, Net, Source, Trace } from "./protocol";
import type { Certainty, Uncertainty } from "./uncertainty-protocol";

/** What stands at the top of a tree. With no key, it is the failure of the system. */
export interface Top {
  component?: string | null;
  failed?: string[];
  /** A title or a number. */
  hazard?: string | null;
}

export interface Assessed {
  iteration: number;
  iterations: Net["iterations"];
  findings: Message[];
}

export interface Heading extends Assessed {
  root: string;
  top: string;
  time: number | null;
  time_unit: string;
  caveats: Caveat[];
}

export interface Probability {
  /** The upper end, if there are bounds. */
  probability: number | null;
  bounds?: [number, number];
}

export interface TopProbability extends Heading, Probability {
  measure: string;
}

export type NodeKind =
  | "or"
  | "and"
  | "vote"
  | "priority-and"
  | "inhibit"
  | "not"
  | "behaviour"
  | "basic"
  | "external"
  | "undeveloped"
  | "condition"
  | "always"
  | "never";

export interface TreeNode {
  name: string;
  label: string;
  kind: NodeKind;
  inputs: number[];
  at_least?: number;
  probability: number | null;
  source: Source | null;
}

export interface FaultTree extends TopProbability {
  exact: boolean;
  inexact: string[];
  probability_of_gates: number | null;
  /** The top is the first, and inputs come after all their gates. */
  nodes: TreeNode[];
}

export interface CutSet {
  events: string[];
  probability: number | null;
  ordered: boolean | null;
}

export interface Importance {
  birnbaum: number | null;
  fussell_vesely: number | null;
  raw: number | null;
  rrw: number | null;
  probability: number | null;
  source: Source | null;
}

export interface CutSets extends TopProbability {
  orders: number[];
  complete_up_to: number | null;
  cut_sets: CutSet[];
  importance: Record<string, Importance>;
}

export interface FailureMode {
  event: string;
  component: string;
  occurrence: string | null;
  probability: number | null;
  local_effects: string[];
  path: string[];
  system_effects: string[];
  hazards: string[];
  ends: { kind: string; text: string }[];
  detected_by: string[];
  single_point: boolean;
  source: Source | null;
}

export interface Hazard extends Probability {
  number: number;
  component: string;
  element: string;
  title: string;
  severity: string | null;
  likelihood: string | null;
  objective: number | null;
  objective_from: string;
  met: boolean | null;
  /** The probability that the objective is met, if some rate is uncertain. */
  probability_met?: number | null;
  missed: boolean;
  verdict: string;
  single_points: string[];
  unvalued: string[];
  property: string;
  fields: Record<string, string>;
  source: Source | null;
}

export interface SafetyRequests {
  "faultnet/tree": FaultTree;
  "faultnet/cutSets": CutSets;
  "faultnet/fmea": Heading & { modes: FailureMode[] };
  "faultnet/fha": Heading & { hazards: Hazard[] };
  "faultnet/uncertainty": Uncertainty | Certainty;
  "faultnet/playCutSet": Assessed & { net: Omit<Net, "iterations">; trace: Trace };
}
