// The answer behind the uncertainty view (docs/protocol.md).

import type { Caveat, Source } from "./protocol";
import type { Assessed } from "./safety-protocol";

export type Statistic = "mean" | "p05" | "median" | "p95";

/** A figure that is not finite, such as an endless mean time, is null. */
export interface Spread extends Record<Statistic, number | null> {
  /** With its time or its unit. */
  label: string;
  time: number | null;
  /** The measure with every rate at its median. */
  at_medians: number | null;
  /** The absolute standard errors of sampling. */
  errors: Record<Statistic, number | null>;
}

export interface Histogram {
  /** One more than the counts. */
  edges: number[];
  counts: number[];
  is_logarithmic: boolean;
}

export interface Driver {
  name: string;
  label: string;
  distribution: string;
  /** Its part of the spread, from 0 to 1. */
  share: number;
  /** The leading measure with this rate at its 5th and at its 95th percentile, and the others at their medians. */
  low: number | null;
  high: number | null;
  source: Source | null;
}

export interface Uncertainty extends Assessed {
  root: string;
  samples: number;
  seed: number;
  time: number | null;
  time_unit: string;
  /** The key of the measure that the histogram and the drivers are about. */
  leading: string;
  measures: Record<string, Spread>;
  /** Why each of the other measures is not there. */
  missing: Record<string, string>;
  histogram: Histogram | null;
  drivers: Driver[];
  caveats: Caveat[];
}

/** No rate has a spread. */
export interface Certainty extends Partial<Assessed> {
  is_certain: true;
}
