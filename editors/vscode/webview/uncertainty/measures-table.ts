// The mean and the percentiles of each measure, with their errors of sampling.

import type { Statistic, Uncertainty } from "../../src/uncertainty-protocol";
import { type Child, html, table, withCode } from "../dom";
import { number } from "../figures";

/** They say no more than the unavailability and the unreliability do. */
const COMPLEMENTS = ["availability", "reliability"];
const STATISTICS: [Statistic, string][] = [
  ["mean", "Mean"],
  ["p05", "5 %"],
  ["median", "Median"],
  ["p95", "95 %"],
];

function shown<T>(measures: Record<string, T>): [string, T][] {
  return Object.entries(measures).filter(([key]) => !COMPLEMENTS.includes(key));
}

function nameOf(key: string): string {
  return key === "mttf" ? "MTTF" : key.replaceAll("_", " ");
}

function cell(value: number | null, error: number | null = null): Child {
  const below = error !== null && error > 0 && html("div", { class: "error" }, `± ${number(error, 1)}`);
  return value !== null && html("div", {}, number(value, 3), below);
}

export function measuresTable({ measures, missing, leading }: Uncertainty): Child[] {
  const rows = shown(measures)
    .sort(([one], [other]) => Number(other === leading) - Number(one === leading))
    .map(([key, it]) => [
      html(key === leading ? "strong" : "span", {}, it.label),
      ...STATISTICS.map(([statistic]) => cell(it[statistic], it.errors[statistic])),
      cell(it.at_medians),
    ]);
  return [
    table(["Measure", ...STATISTICS.map(([, title]) => title), "At medians"], rows),
    html("p", { class: "tally" }, "± is the standard error of sampling. At medians, every rate is at its median."),
    ...shown(missing).map(([key, reason]) =>
      html("p", { class: "tally" }, `There is no ${nameOf(key)}: `, ...withCode(reason)),
    ),
  ];
}
