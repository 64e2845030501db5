// The measures of all iterations, and what moves those of the chosen one.

import type { Headline, Message, Results, Sensitivity, SolvedIteration, Target } from "../src/protocol";
import { button, type Child, fill, html, table, withCode } from "./dom";
import { number, shortened } from "./figures";
import { Channel, isOverBudget, linked } from "./host";
import { plot, type Series } from "./plot";
import { details, figureCells, labelsOf } from "./result-tables";

const SWEEP_POINTS = 13;
const MOST_CURVES = 10;
const MOST_RANKED = 60;

function notes(title: string, messages: Message[]): Child[] {
  return messages.length === 0
    ? []
    : [html("h3", {}, title), html("ul", {}, ...messages.map((it) => html("li", {}, linked(it))))];
}

function reliabilityCurve(results: Results): Pick<Series, "points" | "otherEnds"> {
  const { reliability_curve: points = [], reliability_curve_bounds: bounds } = results;
  return { points, otherEnds: bounds && points.map(([time, low], index) => [time, bounds[index]?.[1] ?? low]) };
}

export class MeasuresView {
  private readonly status = html("p", { class: "status" });
  private readonly summary = html("div");
  private readonly ranking = html("div", { class: "ranking" });
  private readonly curve = html("div", { class: "sweep" });
  readonly element = html("section", { class: "measures" }, this.status, this.summary, this.ranking, this.curve);
  private readonly channels = [
    new Channel("faultnet/measures"),
    new Channel("faultnet/sensitivities"),
    new Channel("faultnet/sweep"),
  ] as const;
  private varied: string | undefined;

  /** Going past the budget holds for one solution only, so that later edits stay cheap. */
  async show(target: Target, unlimited = false): Promise<void> {
    this.stop();
    this.element.classList.add("outdated");
    fill(this.status, "Solving… ", unlimited && button("Stop", () => void this.show(target)));
    const answer = await this.channels[0].ask({ ...target, unlimited });
    if (!answer) {
      return;
    }
    fill(this.status);
    if ("errors" in answer) {
      return;
    }
    this.element.classList.remove("outdated");
    const chosen = answer.iterations.findLast((it) => it.number <= (target.iteration ?? Infinity));
    const canGoOn = !unlimited && answer.iterations.some(({ findings }) => findings.some(isOverBudget));
    fill(
      this.status,
      canGoOn && "Some iterations need more states or time than the editor spends unasked. ",
      canGoOn && button("Solve anyway", () => void this.show(target, true), { class: "primary" }),
    );
    this.renderSummary(answer.iterations, chosen);
    fill(this.ranking);
    fill(this.curve);
    if (chosen?.results && chosen.results.unavailability !== null) {
      await this.rank({ ...target, unlimited }, chosen.number, chosen.results.headline.kind);
    }
  }

  stop(): void {
    this.channels.forEach((channel) => channel.cancel());
  }

  private renderSummary(iterations: SolvedIteration[], chosen: SolvedIteration | undefined): void {
    const labels = labelsOf([chosen, ...iterations].map((it) => it?.results?.headline.figures ?? []));
    const row = (it: SolvedIteration): Child[] => {
      const label = html(it === chosen ? "strong" : "span", {}, `${it.number}. ${it.title}`);
      const flags = [...new Set(it.findings.map(({ code }) => (code === "limit" ? "over budget" : code)))].join(", ");
      return [
        label,
        ...figureCells(labels, it.results?.headline.figures ?? []),
        String(it.results?.tangible_states ?? ""),
        html("span", { class: "warning" }, flags),
      ];
    };
    const curves = iterations.flatMap((it): Series[] =>
      it.results?.reliability_curve && it.results.headline.kind !== "probabilities"
        ? [{ label: `iteration ${it.number}`, isMain: it === chosen, ...reliabilityCurve(it.results) }]
        : [],
    );
    const unit = iterations.find(({ results }) => results)?.results?.time_unit ?? "h";
    fill(
      this.summary,
      table(["iteration", ...labels, "states", ""], iterations.map(row)),
      ...(chosen?.results?.headline.caveats ?? []).map((it) =>
        html("p", { class: "warning" }, ...withCode(it.message)),
      ),
      ...notes(
        `Findings in iteration ${chosen?.number ?? ""}`,
        chosen?.findings.filter(
          ({ code }) => code !== "limit" || chosen.results !== null || this.status.childElementCount === 0,
        ) ?? [],
      ),
      curves.length > 0 && plot(curves, { title: `time (${unit})` }, { title: "reliability R(t)" }),
      ...(chosen ? details(chosen) : []),
      ...notes("Assumed", chosen?.assumptions ?? []),
    );
  }

  private async rank(parameters: object, iteration: number, kind: Headline["kind"]): Promise<void> {
    fill(this.ranking, html("p", {}, "Ranking the rates…"));
    const answer = await this.channels[1].ask(parameters);
    if (!answer) {
      return;
    }
    if ("errors" in answer) {
      fill(this.ranking, ...notes("No ranking", answer.errors));
      return;
    }
    const longRun = kind === "repairable" ? "unavailability" : "probability of failure";
    const measure = answer.measure === "mttf" ? "MTTF" : longRun;
    const ranked = answer.ranking.slice(0, MOST_RANKED);
    const more = answer.ranking.length - ranked.length;
    const largest = Math.max(...ranked.map(({ elasticity }) => Math.abs(elasticity)), 1e-9);
    const row = (it: Sensitivity): Child[] => [
      linked({ message: shortened(it.label, 60), source: it.source }),
      number(it.value),
      `${it.elasticity < -0.0005 ? "−" : "+"}${Math.abs(it.elasticity).toFixed(3)} %`,
      html("meter", { value: Math.abs(it.elasticity) / largest }),
      button("Plot", () => void this.sweep(parameters, it, measure)),
    ];
    fill(
      this.ranking,
      html("h3", {}, `What moves the ${measure} of iteration ${iteration}`),
      table(["Rate or probability", "Value", "Effect of +1 %", "", ""], ranked.map(row)),
      more > 0 && html("p", {}, `and ${more.toLocaleString("en")} more`),
    );
    const first = answer.ranking.find(({ name }) => name === this.varied) ?? answer.ranking[0];
    if (first) {
      await this.sweep(parameters, first, measure);
    }
  }

  /** A rate goes from a tenth of its value to ten times it; a probability stays within 0 and 1. */
  private async sweep(parameters: object, varied: Sensitivity, measure: string): Promise<void> {
    this.varied = varied.name;
    const [low, high] = [
      varied.value / 10,
      varied.is_probability ? Math.min(varied.value * 10, (1 + varied.value) / 2) : varied.value * 10,
    ];
    const values = Array.from(
      { length: SWEEP_POINTS },
      (_, index) => low * (high / low) ** (index / (SWEEP_POINTS - 1)),
    );
    const answer = await this.channels[2].ask({ ...parameters, vary: varied.name, values });
    if (!answer) {
      return;
    }
    if ("errors" in answer) {
      fill(this.curve, ...notes("No plot", answer.errors));
      return;
    }
    const points = (pick: (results: Results) => number | null | undefined): [number, number][] =>
      answer.results.map((it, index) => [values[index] ?? 0, pick(it) ?? NaN]);
    const failing = Object.entries(answer.results[0]?.component_measures ?? {}).filter(
      ([, it]) => it.unavailability !== null,
    );
    const names = measure === "MTTF" ? [] : failing.slice(0, MOST_CURVES).map(([name]) => name);
    const series: Series[] = names.map((label) => ({
      label,
      points: points((it) => it.component_measures[label]?.unavailability),
    }));
    const otherEnd = ({ bounds }: Results): number | null | undefined =>
      measure === "MTTF" ? bounds?.["mttf"]?.[1] : bounds?.["unavailability"]?.[0];
    const main = (it: Results): number | null | undefined => (measure === "MTTF" ? it.mttf : it.unavailability);
    const isBounded = answer.results.some((it) => otherEnd(it) !== undefined);
    series.push({
      label: "system",
      isMain: true,
      points: points(main),
      otherEnds: isBounded ? points((it) => otherEnd(it) ?? main(it)) : undefined,
    });
    fill(
      this.curve,
      plot(
        series,
        { title: shortened(varied.label, 70), isLogarithmic: true },
        { title: measure, isLogarithmic: true },
      ),
    );
  }
}
