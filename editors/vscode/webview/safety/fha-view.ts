// The FHA: each hazard record with all its fields, its figure, and whether that meets its objective.

import type { Hazard, SafetyRequests } from "../../src/safety-protocol";
import { fill, html } from "../dom";
import { counted, number, percent } from "../figures";
import { linked } from "../host";
import { AssessedView, probabilityText } from "./assessed-view";
import type { Session } from "./session";
import { type Column, filterFor, SortableTable } from "./sortable-table";

/** The labels of ARP4761 and MIL-STD-882, the gravest first. */
const SEVERITIES = [/catastrophic/i, /hazardous|severe|critical/i, /major|marginal/i, /minor|negligible/i, /noeffect/i];

function gravity({ severity }: Hazard): number | null {
  const index = SEVERITIES.findIndex((label) => label.test(severity ?? ""));
  return severity === null ? null : index >= 0 ? index + 1 : Number(severity) || SEVERITIES.length + 1;
}

function titleOf(hazard: Hazard): string {
  return hazard.title || `hazard ${hazard.number}`;
}

/** The instances of one record have one title, so the component stands below it. */
function titleCell(hazard: Hazard): HTMLElement {
  return html(
    "span",
    {},
    linked({ message: titleOf(hazard), source: hazard.source }),
    html("div", { class: "where" }, hazard.component && `in ${hazard.component}`),
  );
}

const PROBABILITY_MET: Column<Hazard> = {
  title: "P(met)",
  hint: "The probability that the objective is met, given the spread of the rates",
  value: (it) => (typeof it.probability_met === "number" ? percent(it.probability_met) : null),
  rank: (it) => it.probability_met ?? null,
};

const COLUMNS: Column<Hazard>[] = [
  { title: "No.", value: (it) => it.number },
  { title: "Hazard", value: titleOf, cell: titleCell },
  { title: "Severity", value: (it) => it.severity, rank: gravity },
  { title: "Per hour", value: (it) => it.probability, cell: probabilityText },
  { title: "Objective", hint: "The most that is allowed, per hour", value: (it) => it.objective },
  {
    title: "Verdict",
    isNarrow: true,
    value: (it) => it.verdict,
    cell: (it) => html("span", { class: it.missed ? "missed" : it.met ? "met" : undefined }, it.verdict),
    rank: (it) => (it.missed ? 0 : it.met ? 2 : 1),
  },
  PROBABILITY_MET,
  { title: "Component", value: (it) => it.component || "system" },
  { title: "Element", value: (it) => it.element },
  { title: "Likelihood", value: (it) => it.likelihood },
  { title: "Objective from", value: (it) => it.objective_from },
  { title: "Single points", value: (it) => it.single_points },
  { title: "Causes with no value", value: (it) => it.unvalued },
  { title: "Property", value: (it) => it.property },
];

/** A column for each field of the records, unless the column of that name already says the same. */
function fieldColumns(hazards: Hazard[]): Column<Hazard>[] {
  const names = new Map(hazards.flatMap((it) => Object.keys(it.fields)).map((name) => [name.toLowerCase(), name]));
  return [...names].flatMap(([key, name]) => {
    const value = (it: Hazard): string | null =>
      Object.entries(it.fields).find(([own]) => own.toLowerCase() === key)?.[1] ?? null;
    const twin = COLUMNS.find(({ title }) => title.toLowerCase() === key.replace(/^hazardtitle$/, "hazard"));
    const isRepeated = twin && hazards.every((it) => value(it) === null || value(it) === twin.value(it));
    return isRepeated ? [] : [{ title: twin ? `${name} (record)` : name, value }];
  });
}

export class FhaView extends AssessedView<"faultnet/fha"> {
  private readonly table = new SortableTable<Hazard>({
    name: "FHA",
    key: (it) => JSON.stringify([it.component, it.element, it.title]),
    open: (it) => this.session.openTop({ hazard: this.nameOf(it) }),
  });
  private readonly tally = html("span", { class: "tally" });
  private hazards: Hazard[] = [];

  constructor(session: Session) {
    super("faultnet/fha", session, "fha");
    const tools = html("div", { class: "row" }, filterFor(this.table), this.tally);
    fill(this.body, tools, html("div", { class: "scroller" }, this.table.element));
  }

  protected override parameters(): object {
    return {};
  }

  protected override subjectNow(): string {
    return "";
  }

  protected override isPartial(answer: SafetyRequests["faultnet/fha"]): boolean {
    return answer.hazards.some(({ verdict }) => verdict.endsWith("too large")) || super.isPartial(answer);
  }

  /** A title still names the hazard when an edit adds another before it, which its number does not. */
  private nameOf({ title, number }: Hazard): string {
    const namesakes = this.hazards.filter((it) => it.title.toLowerCase() === title.toLowerCase());
    return namesakes.length === 1 && /\p{L}/u.test(title) ? title : String(number);
  }

  protected render({ hazards, time, time_unit: unit }: SafetyRequests["faultnet/fha"]): void {
    const verdicts = hazards.map((it) =>
      it.missed ? "missed" : it.met ? "met" : it.objective === null ? "with no objective" : "undecided",
    );
    const counts = (["missed", "met", "undecided", "with no objective"] as const)
      .filter((verdict) => verdicts.includes(verdict))
      .map((verdict) => `${verdicts.filter((it) => it === verdict).length} ${verdict}`);
    this.hazards = hazards;
    fill(
      this.title,
      html("strong", {}, counted(hazards.length, "hazard"), counts.length > 0 && `: ${counts.join(", ")}`),
      time !== null && html("span", { class: "figure" }, `mission of ${number(time)} ${unit}`),
    );
    fill(
      this.tally,
      hazards.length > 0
        ? "A click on a row opens its fault tree."
        : "Hazards are the records of EMV2::Hazards, ARP4761::Hazards and MILSTD882::Hazards.",
    );
    const isUncertain = hazards.some((it) => PROBABILITY_MET.value(it) !== null);
    const columns = COLUMNS.filter((it) => it !== PROBABILITY_MET || isUncertain);
    this.table.show([...columns, ...fieldColumns(hazards)], hazards);
  }
}
