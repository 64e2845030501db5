// Starts a simulation, and shows its estimate as it converges.

import type { Estimate, Target } from "../src/protocol";
import { button, fill, html } from "./dom";
import { number } from "./figures";
import { Channel, linked } from "./host";
import { plot } from "./plot";

export class SimulationView {
  private readonly reach = html("input", { name: "reach", placeholder: "the failed class", size: 28 });
  private readonly within = html("input", { name: "within", value: "1000", size: 10 });
  private readonly strategy = html(
    "select",
    { name: "strategy" },
    ...["progressive", "asap", "local", "maxtime"].map((it) => html("option", {}, it)),
  );
  private readonly epsilon = html("input", { name: "epsilon", value: "0.002", size: 6 });
  private readonly rare = html("input", { name: "rare", type: "checkbox" });
  private readonly output = html("div", { class: "estimate" });
  private readonly channel = new Channel("faultnet/simulate");
  private estimates: Estimate[] = [];
  private target: Target | undefined;
  private runs = 0;
  private isRunning = false;

  readonly element = html(
    "section",
    { class: "measures" },
    html("div", { class: "row" }, html("label", {}, "Reach ", this.reach), html("label", {}, "within ", this.within)),
    html(
      "div",
      { class: "row" },
      html("label", {}, "Strategy ", this.strategy),
      html("label", {}, "Error ", this.epsilon),
      html("label", {}, this.rare, "Rare event"),
    ),
    html(
      "div",
      { class: "row" },
      button("Simulate", () => void this.start(), { class: "primary" }),
      button("Stop", () => this.channel.cancel()),
    ),
    this.output,
  );

  /** An estimate from before an edit is no longer about this model. */
  show(target: Target): void {
    this.target = target;
    this.output.classList.add("outdated");
  }

  receive(estimate: Estimate): void {
    if (this.isRunning) {
      this.estimates.push(estimate);
      this.render("Running…");
    }
  }

  private async start(): Promise<void> {
    const run = ++this.runs;
    [this.estimates, this.isRunning] = [[], true];
    this.output.classList.remove("outdated");
    this.render("Running…");
    const [reach, within, strategy] = [this.reach.value.trim() || null, this.within.value, this.strategy.value];
    const answer = await this.channel.ask({
      ...this.target,
      reach,
      within,
      strategy,
      epsilon: Number(this.epsilon.value) || 0,
      rare: this.rare.checked,
    });
    if (run !== this.runs) {
      return;
    }
    this.isRunning = false;
    if (answer && "errors" in answer) {
      fill(this.output, ...answer.errors.map((it) => html("p", { class: "warning" }, linked(it))));
    } else {
      this.estimates.push(...(answer ? [answer] : []));
      this.render(answer ? "Done." : "Stopped.");
    }
  }

  private render(state: string): void {
    const last = this.estimates.at(-1);
    const text =
      last &&
      `Probability ${number(last.probability ?? NaN)}, between ${number(last.low)} and ${number(last.high)}, from ${last.runs} runs. `;
    const series = (label: string, pick: (it: Estimate) => number): { label: string; points: [number, number][] } => ({
      label,
      points: this.estimates.map((it) => [it.runs, pick(it)]),
    });
    const curves = [
      series("lower bound", (it) => it.low),
      series("upper bound", (it) => it.high),
      { ...series("estimate", (it) => it.probability ?? NaN), isMain: true },
    ];
    fill(
      this.output,
      html("p", {}, text, state),
      ...(last?.caveats ?? []).map((it) => html("p", { class: "warning" }, it.message)),
      this.estimates.length > 1 &&
        plot(
          curves,
          { title: "runs", isLogarithmic: true },
          { title: "probability", isLogarithmic: this.rare.checked },
        ),
    );
  }
}
