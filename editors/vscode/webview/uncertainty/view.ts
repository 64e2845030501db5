// How uncertain rates spread the measures of the system, and which rates do it most.

import type { Certainty, Uncertainty } from "../../src/uncertainty-protocol";
import { type Child, fill, html, withCode } from "../dom";
import { counted, percent } from "../figures";
import { AssessedView } from "../safety/assessed-view";
import type { Session } from "../safety/session";
import { histogram } from "./histogram";
import { measuresTable } from "./measures-table";
import { hasSwing, tornado } from "./tornado";

const ERROR_FACTORS = [3, 10];
const WAYS_TO_A_SPREAD = [
  "Choose an error factor above. It is the ratio of a rate's 95th percentile to its median.",
  'Add an `[uncertain]` table to `faultnet.toml`, with lines such as `"cpu.Failure" = "lognormal(1e-5, 3)"`.',
  "Write a `StandardDeviation` in an EMV2 `OccurrenceDistribution`.",
];

function charts(answer: Uncertainty): Child[] {
  const { histogram: bins, drivers } = answer;
  const leading = answer.measures[answer.leading];
  if (!leading) {
    return [];
  }
  const title = leading.label;
  const [drawn, others] = [drivers.filter(hasSwing), drivers.filter((it) => !hasSwing(it))];
  const rest = others.reduce((sum, it) => sum + it.share, 0);
  const spread = bins?.counts.length ? [html("h3", {}, "The samples"), histogram(bins, leading, title)] : [];
  if (drawn.length === 0 || leading.at_medians === null) {
    return spread;
  }
  return [
    ...spread,
    html("h3", {}, "What drives the spread"),
    tornado(drawn, leading.at_medians, title, bins?.is_logarithmic ?? false),
    others.length > 0 &&
      html(
        "p",
        { class: "tally" },
        `Not drawn: ${counted(others.length, "rate")}, with ${percent(rest)} of the spread.`,
      ),
  ];
}

export class UncertaintyView extends AssessedView<"faultnet/uncertainty"> {
  private readonly factor = html(
    "select",
    { "aria-label": "Error factor" },
    html("option", { value: "" }, "none"),
    ...ERROR_FACTORS.map((it) => html("option", { value: it }, String(it))),
  );
  private readonly scroller = html("div", { class: "scroller" });

  constructor(session: Session) {
    super("faultnet/uncertainty", session, "uncertainty");
    // It stands outside the content, so that it can be changed back when there is no answer.
    this.notes.before(html("label", { class: "row" }, "Error factor of each rate with no spread", this.factor));
    this.factor.addEventListener("change", () => this.askAgain());
    fill(this.body, this.scroller);
  }

  protected override parameters(): object {
    return this.factor.value === "" ? {} : { error_factor: Number(this.factor.value) };
  }

  protected override subjectNow(): string {
    return this.factor.value;
  }

  protected render(answer: Uncertainty | Certainty): void {
    if ("measures" in answer) {
      fill(
        this.title,
        html("strong", {}, counted(answer.drivers.length, "uncertain rate")),
        html("span", { class: "figure" }, `${counted(answer.samples, "sample")}, seed ${answer.seed}`),
      );
      fill(this.scroller, ...measuresTable(answer), ...charts(answer));
    } else {
      fill(this.title, html("strong", {}, "No rate is uncertain"));
      fill(
        this.scroller,
        html("p", {}, "There are three ways to give a rate a spread:"),
        html("ul", {}, ...WAYS_TO_A_SPREAD.map((it) => html("li", {}, ...withCode(it)))),
      );
    }
  }
}
