// The tables below the figures of a system: out propagations, budgets, components and causes with no value.

import type { Budget, Headline, Results, SolvedIteration } from "../src/protocol";
import { type Child, html, table } from "./dom";
import { number } from "./figures";

type Figures = Headline["figures"];

const MOST_ROWS = 200;

export function labelsOf(all: Figures[]): string[] {
  return [...new Set(all.flat().map(({ label }) => label))];
}

export function figureCells(labels: string[], figures: Figures): string[] {
  return labels.map((label) => figures.find((it) => it.label === label)?.text ?? "");
}

function section(title: string, isOpen: boolean, head: string[], rows: Child[][]): Child {
  return (
    rows.length > 0 &&
    html(
      "details",
      { open: isOpen ? "" : undefined },
      html("summary", {}, title),
      table(head, rows.slice(0, MOST_ROWS)),
      rows.length > MOST_ROWS && html("p", {}, `and ${rows.length - MOST_ROWS} more; faultnet solve lists all`),
    )
  );
}

function figureSection(title: string, isOpen: boolean, subjects: Record<string, Figures>): Child {
  const labels = labelsOf(Object.values(subjects));
  const rows = Object.entries(subjects).map(([name, figures]) => [name, ...figureCells(labels, figures)]);
  return section(title, isOpen, ["", ...labels], labels.length > 0 ? rows : []);
}

function budgetRow({ name, allowed, computed, bounds, exceeded, basis }: Budget): Child[] {
  const shown = (value: number | null): string => (value === null ? "" : number(value));
  const figure = bounds ? `between ${number(bounds[0])} and ${shown(bounds[1]) || "∞"}` : shown(computed);
  const verdict = exceeded ? "exceeded" : bounds && exceeded === null && "undecided";
  return [name, shown(allowed), figure, basis, verdict && html("span", { class: "warning" }, verdict)];
}

function timeSpent({ components, component_measures: measures }: Results): Child[][] {
  const shares = (law: Record<string, number>): string =>
    Object.entries(law)
      .filter(([, share]) => share > 0)
      .map(([state, share]) => `${state} ${number(share, 7)}`)
      .join(", ");
  return Object.entries(components)
    .filter(([name, law]) => measures[name]?.failed_states.length === 0 && shares(law) !== "")
    .map(([name, law]) => [name, shares(law)]);
}

export function details({ results, figures }: SolvedIteration): Child[] {
  if (!results || !figures) {
    return [];
  }
  const unvalued = results.unvalued.map((it) => [it.name, it.is_repair ? "repair" : "cause"]);
  return [
    section("With no value", results.headline.kind === "not-quantified", ["name", "kind"], unvalued),
    figureSection("Out propagations", true, figures.outlets),
    section("Budgets", true, ["", "allowed", "computed", "figure", ""], results.budgets.map(budgetRow)),
    figureSection("Components", false, figures.components),
    section("Components with no failed state", false, ["", "states in the long run"], timeSpent(results)),
  ];
}
