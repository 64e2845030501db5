// What an iteration adds and removes, as a line that unfolds.

import type { Net } from "../src/protocol";
import { type Child, html } from "./dom";
import { counted } from "./figures";
import { isAdded } from "./scene";

const MOST_LISTED = 200;

function list(texts: string[], kind: string): HTMLElement {
  const all = [...new Set(texts)];
  const rest = all.length > MOST_LISTED ? [`and ${all.length - MOST_LISTED} more`] : [];
  return html("ul", { class: kind }, ...[...all.slice(0, MOST_LISTED), ...rest].map((it) => html("li", {}, it)));
}

export function changes(net: Net): Child[] {
  if (net.iteration === 1) {
    return [html("summary", {}, "Iteration 1 is what the others add to")];
  }
  const subnets = net.subnets.filter((it) => isAdded(net, it));
  const transitions = net.transitions.filter((it) => isAdded(net, it) && !it.bookkeeping);
  // The cases of one guard count once, as in the code lens.
  const steps = new Set(transitions.map(({ origin, id }) => origin ?? id));
  const changed = new Set([...subnets, ...transitions.map((it) => net.subnets[it.subnet])].map((it) => it?.component));
  const removals = net.removed.length > 0 ? `, and removes ${net.removed.length}` : "";
  const additions = `${counted(steps.size, "transition")} in ${counted(changed.size, "component")}`;
  const components = subnets.filter(({ kind }) => kind !== "dependency").map(({ title }) => title);
  return [
    html("summary", {}, `Iteration ${net.iteration} adds ${additions}${removals}`),
    list(net.removed_descriptions, "removed"),
    list([...components, ...transitions.map(({ description }) => description)], "new"),
  ];
}
