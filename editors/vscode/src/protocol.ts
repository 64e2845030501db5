// The server's own messages (docs/protocol.md).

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
  /** An identifier, the same in every iteration. It is never shown. */
  name: string;
  iteration: number | null;
  source: Source | null;
}

export interface Rule {
  state: string;
  when: string;
  source: Source | null;
}

export interface Subnet extends Element {
  id: number;
  title: string;
  /** The path of the component that it belongs to; empty for the root. */
  component: string;
  /** The state mapping of a derived subnet. The first rule that holds wins. */
  rules?: Rule[];
  detail: string;
  kind: "component" | "modes" | "derived" | "dependency";
}

export interface Place extends Element {
  id: string;
  label: string;
  description: string;
  role: "state" | "signal" | "flag" | "counter";
  subnet: number;
  tokens: number;
}

export interface Transition extends Element {
  id: string;
  label: string;
  description: string;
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
  /** Those with a propagation of EMV2, also if they have no subnet, and the errors that go from one to another. */
  components: { path: string; source: Subnet["source"] }[];
  flows: { from: string; to: string; at: string[] }[];
  removed: string[];
  removed_descriptions: string[];
}

export interface Trace {
  title: string;
  steps: number[];
  rivals: number[];
}

export interface Caveat {
  code: string;
  message: string;
}

/** The figures that suit the model, the most telling one first, as the command line and the lens show them. */
export interface Headline {
  kind: "repairable" | "not-repaired" | "probabilities" | "not-quantified";
  figures: { label: string; text: string }[];
  caveats: Caveat[];
}

/** The ends between which a true value lies. A mean time may have no upper one. */
export type Interval = [number, number | null];

export interface Budget {
  name: string;
  allowed: number | null;
  computed: number | null;
  bounds?: Interval;
  exceeded: boolean | null;
  basis: string;
}

export interface Measures {
  failed_states: string[];
  availability: number | null;
  unavailability: number | null;
  mttf?: number | null;
  reliability_curve?: [number, number][];
  reliability_curve_bounds?: Interval[];
  bounds?: Partial<Record<string, Interval>>;
}

export interface Results extends Measures {
  time_unit: string;
  tangible_states: number;
  headline: Headline;
  components: Record<string, Record<string, number>>;
  component_measures: Record<string, Measures>;
  outlets: Record<string, Measures>;
  budgets: Budget[];
  unvalued: { name: string; is_repair: boolean }[];
}

export interface SolvedIteration {
  number: number;
  title: string;
  results: Results | null;
  /** The figures of each out propagation and of each component that can fail. */
  figures: Record<"outlets" | "components", Record<string, Headline["figures"]>> | null;
  findings: Message[];
  assumptions: Message[];
}

export interface Sensitivity {
  name: string;
  label: string;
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
  caveats?: Caveat[];
}
